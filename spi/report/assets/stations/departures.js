// The entries of a station's poster: a train, on all the dates on which it is the same from here on.

const MOST_VIA = 4;

// Each way on from the station that passengers may take, by the train that they board.
function boardingsAt(station, period) {
  const boardings = publicCourses().flatMap((course) =>
    course.halts.flatMap((halt, place) => {
      if (halt.at !== station || !halt.boards) return [];
      const onward = course.halts.slice(place + 1).filter(({ alights }) => alights);
      return (onward.length ? journeysIn(course, period) : []).map((journey) => ({
        train: journey.parts[halt.departure.part],
        later: journey.parts.slice(halt.departure.part),
        time: departureAt(journey, halt),
        dates: journey.dates & period.dates,
        halt,
        onward,
      }));
    }),
  );
  const key = ({ train, halt }) => [train.run.index, train.recurrence, halt.departure.stop].join();
  return groupsOf(boardings, key);
}

// Groups the dates on which a train has the same ways on.
function kindsOfWays(ways) {
  let kinds = [allOf(ways.map(({ dates }) => dates))];
  for (const { dates } of ways) {
    kinds = kinds.flatMap((kind) => [kind & dates, kind & ~dates]).filter(Boolean);
  }
  return kinds.map((dates) => [dates, ways.filter((way) => way.dates & dates)]);
}

// The last station that all portions share, if the train divides on the way.
function dividingStation(ways) {
  const shared = ways[0].later.findLast((train) =>
    ways.every(({ later }) => later.includes(train)),
  );
  return (
    ways.some(({ later }) => later.at(-1) !== ways[0].later.at(-1)) && destinationOf(shared.run)
  );
}

function departureOf(dates, ways, period) {
  const [{ train, time, halt }] = ways;
  const [{ run, recurrence }, { stop }] = [train, halt.departure];
  const ends = stationNames(unique(ways.map(({ onward }) => onward.at(-1).at)));
  const to = run.headsign || ends.join(" / ");
  const divides = dividingStation(ways);
  const state = printedState(train, period);
  const usual = state && time - (run.moved?.[recurrence]?.[2 * stop] ?? 0);
  const remarks = [
    run.road && "bus",
    !ends.every((end) => folded(to).includes(folded(end))) && `ends at ${ends.join(" / ")}`,
    divides && `divides at ${divides}`,
    halt.isOnRequest && "stops here on request",
    usual && minuteDown(usual) !== minuteDown(time) && `usually ${publicClock(usual)}`,
  ];
  const onTheWay = ways.flatMap(({ onward }) => onward.slice(0, -1));
  return {
    train,
    dates,
    time: minuteDown(time),
    state,
    to,
    onTheWay: onTheWay.filter(({ at }, n) => onTheWay.findIndex((each) => each.at === at) === n),
    remarks: remarks.filter(Boolean).join("; "),
    notes: unique(ways.flatMap(({ later }) => later.map((each) => each.run.note)).filter(Boolean)),
    tracks: [{ name: state === "cancelled" ? "" : trackOf(run, stop, recurrence), dates }],
  };
}

// Only the calls that it makes on all its dates are promised.
function mergedDeparture(one, other) {
  const isCommon = ({ at, isOnRequest }) =>
    other.onTheWay.some((halt) => halt.at === at && !halt.isOnRequest === !isOnRequest);
  return {
    ...one,
    train: holdsOn(one.train.run, chosenDate) ? one.train : other.train,
    dates: one.dates | other.dates,
    onTheWay: one.onTheWay.filter(isCommon),
    tracks: [...one.tracks, ...other.tracks],
  };
}

function departuresFrom(station, period) {
  const all = boardingsAt(station, period).flatMap((ways) =>
    kindsOfWays(ways).map(([dates, own]) => departureOf(dates, own, period)),
  );
  const key = ({ train, time, to, remarks, notes }) =>
    JSON.stringify([time, numberOf(train), namedLines([train.run.line]), to, remarks, notes]);
  const merged = groupsOf(all, key).flatMap((alike) => {
    const kept = [];
    for (const each of alike) {
      const place = kept.findIndex(({ dates }) => !(dates & each.dates));
      if (place < 0) kept.push(each);
      else kept[place] = mergedDeparture(kept[place], each);
    }
    return kept;
  });
  return merged.sort((a, b) => a.time - b.time || countOf(b.dates) - countOf(a.dates));
}

// One fewer, where that keeps it to a line.
function viaOf({ onTheWay }) {
  const name = ({ at, isOnRequest }) => stations[at].name + (isOnRequest ? " (on request)" : "");
  function via(count) {
    const main = mainStationsOn(
      onTheWay.map(({ at }) => at),
      count,
    );
    return onTheWay
      .filter(({ at }) => main.includes(at))
      .map(name)
      .join(", ");
  }
  const most = via(MOST_VIA);
  return most.length > 48 ? via(MOST_VIA - 1) : most;
}

// The usual one first.
function tracksOfDeparture({ tracks }) {
  return groupsOf(tracks, ({ name }) => name)
    .map((same) => ({ name: same[0].name, dates: allOf(same.map(({ dates }) => dates)) }))
    .sort((a, b) => countOf(b.dates) - countOf(a.dates));
}

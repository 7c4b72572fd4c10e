// The columns of a corridor: a train in one direction, on all the dates on which it is the same there.

// A train that only touches the corridor would be a column of blanks, so a note stands for it.
function isOfCorridor({ own, showsAll }, known, course, halts) {
  if (showsAll || own.has(course)) return true;
  const route = routeOf(course, halts);
  const along = route.filter((at) => known.has(at)).length;
  if (2 * along <= route.length) return false; // it takes another way between two of the stations
  return 4 * (along - 1) >= known.size || 2 * halts.length > course.halts.length;
}

// A leg is the part of a course that one of the corridor's two tables shows.
function legsIn(corridor, period, isWorking) {
  const [known, found] = [new Set(corridor.way), new Map()];
  return corridor.courses.flatMap((course) => {
    const within = course.halts.filter(({ at }) => known.has(at));
    const journeys = within.length > 1 ? journeysIn(course, period) : [];
    if (!journeys.length) return [];
    const own = within.map(({ at }) => at);
    if (!found.has(own.join())) found.set(own.join(), stretchesAlong(own, corridor.way));
    return found.get(own.join()).flatMap(({ isUp, first, last }) => {
      const stretch = within.slice(first, last + 1);
      const halts = isWorking ? stretch : publicHalts(stretch);
      if (!halts.length) return [];
      return {
        course,
        journeys,
        halts,
        isUp,
        isShown: isOfCorridor(corridor, known, course, halts),
      };
    });
  });
}

function markOf(halt, isBetween) {
  if (halt.passes) return "p";
  if (!halt.boards && !halt.alights) return "o";
  const only = isBetween && halt.boards !== halt.alights ? (halt.boards ? "u" : "s") : "";
  return only + (halt.isOnRequest ? "x" : "");
}

function callsOfLeg({ halts, rows }, journey, isWorking) {
  const [up, down] = isWorking ? [Number, Number] : [minuteUp, minuteDown];
  return halts.map((halt, place) => {
    const [isFirst, isLast] = [place === 0, place === halts.length - 1];
    const { part, stop } = isLast ? halt.arrival : halt.departure;
    return {
      row: rows[place],
      arrival: isFirst ? null : up(arrivalAt(journey, halt)),
      departure: isLast ? null : down(departureAt(journey, halt)),
      mark: markOf(halt, !isFirst && !isLast),
      track: isWorking ? trackOfTrain(journey.parts[part], stop) : "",
    };
  });
}

function columnOf(leg, journey, period, isWorking) {
  const { halts, course } = leg;
  const parts = journey.parts.slice(halts[0].departure.part, halts.at(-1).arrival.part + 1);
  const whole = course.whole ?? course.halts;
  const dates = journey.dates & period.dates;
  const end = (halt, own) => ({ at: halt.at, dates, isBeyond: halt !== own });
  return {
    parts,
    dates,
    calls: callsOfLeg(leg, journey, isWorking),
    lines: unique(parts.map(({ run }) => run.line)),
    numbers: unique(parts.map(numberOf).filter(Boolean)),
    remarks: unique(parts.map(({ run }) => run.note).filter(Boolean)),
    isBus: parts.some(({ run }) => run.road),
    state: isOneDate(period) ? (parts.map(stateOf).find(Boolean) ?? "") : "",
    from: [end(whole[0], halts[0])],
    to: [end(whole.at(-1), halts.at(-1))],
  };
}

const callKey = ({ row, arrival, departure, mark, track }, since = 0) =>
  [
    row.place,
    arrival == null || arrival - since,
    departure == null || departure - since,
    mark,
    track,
  ].join();
const namedLines = (own) => own.filter((line) => lines[line].isNamed);

function mergeInto(column, other) {
  if (!holdsOn(column.parts[0].run, chosenDate)) column.parts = other.parts;
  column.dates |= other.dates;
}

// Two trains with no number may look alike on one date, and still be two.
function mergedOverDates(columns) {
  const key = ({ calls: own, lines: ownLines, numbers, remarks, isBus, state }) =>
    JSON.stringify([
      own.map((call) => callKey(call)),
      namedLines(ownLines),
      numbers,
      remarks,
      isBus,
      state,
    ]);
  return groupsOf(columns, key).flatMap((alike) => {
    const kept = [];
    for (const column of alike) {
      const isSame = (other) => !(other.dates & column.dates) || other.trains.has(column.parts[0]);
      const same = kept.find(isSame);
      if (!same) kept.push({ ...column, trains: new Set(column.parts) });
      else {
        mergeInto(same, column);
        same.trains.add(column.parts[0]);
        for (const side of ["from", "to"]) same[side] = [...same[side], ...column[side]];
      }
    }
    return kept;
  });
}

// A portion that leaves the table, or comes into it, needs no second column for the trunk.
function withoutTrunks(columns) {
  const kept = new Set(columns);
  const having = groupsOf(
    columns.flatMap((column) => column.parts.map((part) => ({ part, column }))),
    ({ part }) => part,
  );
  for (const sharing of having.filter((own) => own.length > 1)) {
    for (const { column } of sharing) {
      const holds = ({ column: other }) =>
        kept.has(other) &&
        other.parts.length > column.parts.length &&
        !(column.dates & ~other.dates) &&
        column.parts.every((part) => other.parts.includes(part));
      const whole = kept.has(column) && sharing.find(holds)?.column;
      if (!whole) continue;
      kept.delete(column);
      for (const side of ["from", "to"])
        whole[side].push(...column[side].filter((end) => end.isBeyond));
    }
  }
  return [...kept];
}

const timeOfCall = ({ arrival, departure }) => departure ?? arrival;

// By row, how long a train takes to get there from the top. Each column extends what is known.
function elapsedByRow(columns) {
  const elapsed = new Map();
  let waiting = [...columns].sort((a, b) => b.calls.length - a.calls.length);
  while (waiting.length) {
    const isAnchored = ({ calls: own }) => own.some(({ row }) => elapsed.has(row));
    const { calls: own } = waiting.find(isAnchored) ?? waiting[0];
    const anchor = own.find(({ row }) => elapsed.has(row)) ?? own[0];
    const start = timeOfCall(anchor) - (elapsed.get(anchor.row) ?? 0);
    for (const call of own)
      if (!elapsed.has(call.row)) elapsed.set(call.row, timeOfCall(call) - start);
    waiting = waiting.filter((column) => column.calls.some(({ row }) => !elapsed.has(row)));
  }
  return elapsed;
}

// How much later a train is than another at the first station that they share; null with none.
function laterBy(column, other) {
  const shared = column.calls.filter(({ row }) => other.byRow.has(row));
  const bothLeave = (call) => call.departure != null && other.byRow.get(call.row).departure != null;
  const call = shared.find(bothLeave) ?? shared[0];
  return call ? timeOfCall(call) - timeOfCall(other.byRow.get(call.row)) : null;
}

// By when each would have left the top, and then so that no row goes back in time but by overtaking.
function inOrder(columns) {
  const elapsed = elapsedByRow(columns);
  for (const column of columns) {
    column.start = timeOfCall(column.calls[0]) - elapsed.get(column.calls[0].row);
    column.byRow = new Map(column.calls.map((call) => [call.row, call]));
  }
  const ordered = [];
  const byDates = (a, b) => countOf(b.dates) - countOf(a.dates);
  for (const column of columns.sort((a, b) => a.start - b.start || byDates(a, b))) {
    let place = ordered.length;
    for (let other = place - 1; other >= 0 && column.start - ordered[other].start < 7200; other--) {
      const later = laterBy(column, ordered[other]);
      if (later === null) continue;
      if (later >= 0) break;
      place = other;
    }
    ordered.splice(place, 0, column);
  }
  return ordered;
}

// The rows and the columns of one direction.
function directionOf(way, legs, period, isWorking) {
  const rows = way.map((at) => ({ at }));
  for (const same of groupsOf(legs, ({ halts }) => halts.map(({ at }) => at).join())) {
    const own = placeInRows(
      same[0].halts.map(({ at }) => at),
      rows,
    );
    for (const leg of same) leg.rows = own;
  }
  rows.forEach((row, place) => (row.place = place));
  const columns = legs.flatMap((leg) =>
    leg.journeys.map((journey) => columnOf(leg, journey, period, isWorking)),
  );
  return { rows, columns: inOrder(withoutTrunks(mergedOverDates(columns))) };
}

// Where weekdays and weekends have few trains in common, each gets a table of its own. A holiday
// goes with the days whose trains it has.
function partsOfWeek(columns, period) {
  const weekend = calendar ? weeklyDates(96, period) : 0n;
  const [ofWeekend, ofWeek] = [weekend, period.dates & ~weekend].map((days) =>
    columns.filter(({ dates }) => countOf(dates & days) > 0.75 * countOf(dates)),
  );
  if (ofWeekend.length + ofWeek.length < 0.8 * columns.length) return [period.dates];
  const running = (own, date) => own.filter(({ dates }) => hasDate(dates, date)).length;
  const isRestDay = (date) =>
    hasDate(weekend, date) || running(ofWeekend, date) > running(ofWeek, date);
  const rest = allOf(period.each.filter(isRestDay).map((date) => 1n << BigInt(date)));
  const parts = [period.dates & ~rest, rest];
  const counts = parts.map((days) => columns.filter(({ dates }) => dates & days).length);
  const isWorthIt = smallest(counts) >= 8 && sum(counts) < 1.25 * columns.length;
  return isWorthIt ? parts : [period.dates];
}

// Each has a direction's `ends`, `rows`, `columns`, and the `dates` that it is for.
function tablesOf(corridor, period, isWorking) {
  const legs = legsIn(corridor, period, isWorking);
  const directions = [false, true].map((isUp) => {
    const turned = (items) => (isUp ? reversed(items) : items);
    const own = legs.filter((leg) => leg.isUp === isUp);
    const shown = own.filter(({ isShown }) => isShown);
    const others = own.filter(({ isShown }) => !isShown);
    const { rows, columns } = directionOf(turned(corridor.way), shown, period, isWorking);
    return { ends: turned(corridor.ends), rows, columns, others };
  });
  const parts = partsOfWeek(
    directions.flatMap(({ columns }) => columns),
    period,
  );
  const within = (dates, columns) =>
    columns.map((each) => ({ ...each, dates: each.dates & dates })).filter((each) => each.dates);
  return parts
    .flatMap((dates) =>
      directions.map((each) => ({ ...each, dates, columns: within(dates, each.columns) })),
    )
    .filter(({ columns }) => columns.length);
}

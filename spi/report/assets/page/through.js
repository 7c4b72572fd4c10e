// Single trains, how they turn into each other, and what passengers make of those that run through.
const knownTrains = [];

// The same object each time. `before` and `after` are the trains that passengers stay aboard for.
function trainOf(run, recurrence) {
  const known = (knownTrains[run.index] ??= new Map());
  if (!known.has(recurrence)) known.set(recurrence, { run, recurrence, before: [], after: [] });
  return known.get(recurrence);
}

const timeOfTrain = ({ run, recurrence }, event) => timeOf(run, recurrence, event);
const numberOf = ({ run, recurrence }) => run.numbers?.[recurrence] || "";
// A rotation, or an exception, gives some trains other tracks than the run's first.
const tracksOf = (run, recurrence) => run.ownTracks?.[recurrence] ?? run.tracks;
const trackOf = (run, stop, recurrence) =>
  tracksOf(run, recurrence)?.[stop] ?? run.platforms?.[stop] ?? "";

function stateOf({ run, recurrence }) {
  if (run.cancelled?.includes(recurrence)) return "cancelled";
  return run.moved?.[recurrence] ? "moved" : "";
}
const tag = (text, kind = text) => text && html("span", { class: `tag ${kind}` }, text);

function turnsOf({ from, to, pairs, through, assumed }) {
  return pairs.map(([one, other]) => {
    const [arriving, leaving] = [trainOf(runs[from], one), trainOf(runs[to], other)];
    return { arriving, leaving, through, assumed };
  });
}

for (const { arriving, leaving } of data.turns.filter((each) => each.through).flatMap(turnsOf)) {
  // A turn that is not owed may have been moved out of reach.
  const leaves = timeOfTrain(leaving, 0);
  const isInReach = timeOfTrain(arriving, -1) <= leaves && timeOfTrain(arriving, 0) < leaves;
  if (!isInReach || arriving.after.includes(leaving)) continue;
  arriving.after.push(leaving);
  leaving.before.push(arriving);
}

// A train and those `before` or `after` it, nearest first. On a ring, that is one lap.
function linkedTrains(train, direction, isWanted = () => true) {
  const found = new Map([[train.run, train]]);
  for (const each of found.values()) {
    for (const next of each[direction].filter(isWanted)) {
      if (!found.has(next.run)) found.set(next.run, next);
    }
  }
  return [...found.values()];
}

function wholeTrain(train) {
  const parts = unique([...linkedTrains(train, "before"), ...linkedTrains(train, "after")]);
  return parts.sort((a, b) => timeOfTrain(a, 0) - timeOfTrain(b, 0));
}

const isPublic = ({ run }) => !run.notPublic;
const isCall = (run, stop) => !run.notPublic && !run.passes.includes(stop);
const takesUp = (run, stop) =>
  stop < run.stops.length - 1 && isCall(run, stop) && !run.noBoarding?.includes(stop);
const setsDown = (run, stop) => stop > 0 && isCall(run, stop) && !run.noAlighting?.includes(stop);

const carriesNobody = (run) =>
  !run.stops.some((_, stop) => takesUp(run, stop) || setsDown(run, stop));

// Freight carries nobody either, but does not get its units from passenger trains or give them any.
const runsWithPassengerUnits = once(() => {
  const ends = page.turns.flatMap(({ from, to }) => [
    [runs[from], runs[to]],
    [runs[to], runs[from]],
  ]);
  return new Set(ends.filter(([, other]) => !other.notPublic).map(([run]) => run.key));
});
const isEmptyRun = (run) => carriesNobody(run) && runsWithPassengerUnits().has(run.key);

// For each portion, the calls at which those who board at a stop may alight, as { train, stop }.
function onwardCalls(train, stop, seen = new Set()) {
  seen.add(train.run);
  const own = range(stop + 1, train.run.stops.length)
    .filter((later) => setsDown(train.run, later))
    .map((later) => ({ train, stop: later }));
  const onward = train.after.filter((next) => isPublic(next) && !seen.has(next.run));
  const ways = onward.flatMap((next) => onwardCalls(next, 0, seen));
  if (ways.length) return ways.map((way) => [...own, ...way]);
  return own.length ? [own] : [];
}

const stationOfCall = ({ train, stop }) => train.run.stops[stop];
const stationNames = (numbers) => numbers.map((station) => stations[station].name);
const lastStations = (ways) => unique(ways.map((way) => stationOfCall(way.at(-1))));

// Where the passengers of each portion first boarded.
function firstStations(train) {
  const earlier = linkedTrains(train, "before", isPublic);
  const firsts = earlier.filter((each) => !each.before.some((other) => earlier.includes(other)));
  const stops = firsts.map(({ run }) => run.stops.find((_, stop) => takesUp(run, stop)));
  return unique(stops.map((at) => at ?? train.run.stops[0]));
}

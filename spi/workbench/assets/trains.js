// How an edit names trains, and which times it counts from.
export const day = () => window.spiReport.day;

export const MINUTE = 60;
export const DAY = 24 * 3600;
export const asDuration = (seconds) => (seconds % MINUTE ? `${seconds}s` : seconds / MINUTE);
export const stationOf = ({ run }, stop) => day().stations[run.stops[stop]];
export const stopsOf = ({ run }) => run.stops.map((_, stop) => stop);
export const isInner = ({ run }, stop) => stop > 0 && stop < run.stops.length - 1;
export const isPassed = ({ run }, stop) => run.passes.includes(stop);
export const innerCalls = (train) =>
  stopsOf(train).filter((stop) => isInner(train, stop) && !isPassed(train, stop));

export const trainsOf = (runs) =>
  runs.flatMap((run) => run.running.map((recurrence) => day().trainOf(run, recurrence)));
const onSameDate = (train) =>
  trainsOf(
    train.run.shift
      ? day().nightRuns.filter((run) => run.shift === train.run.shift)
      : day().ownRuns,
  );

export const select = (train) => window.spiReport.select(day().idOf(train), train.run.shift);

export function selectedTrain() {
  const selected = window.spiReport.selected();
  return selected && day().findTrain(selected.id, selected.shift);
}

// Closures are bridged after all edits, so no edit can name their buses.
export const whyFixed = ({ run }) =>
  run.isBusOfClosure && "This bus follows its train. Change that train, or the closure.";

export function nameOf(train) {
  const { lines, numberOf, timeOfTrain, shortClock } = day();
  const own = numberOf(train) || `of ${shortClock(timeOfTrain(train, 0))}`;
  return `${lines[train.run.line].name} ${own}`;
}

const runsByName = new WeakMap(); // by day

// spi's messages name runs, but a planner knows a train by its number.
export function withNumbers(message) {
  const { ownRuns, trainOf, numberOf, shortClock } = day();
  if (!runsByName.has(day()))
    runsByName.set(
      day(),
      Map.groupBy(ownRuns, (run) => run.key),
    );
  return message
    .replaceAll("`", "")
    .replace(/([^\s,;()]*[^\s,;().:])(?: of (\d+:\d\d))?/g, (words, name, time) => {
      const trains = (runsByName.get(day()).get(name) ?? []).flatMap((run) =>
        run.running
          .filter((each) => !time || shortClock(run.first + each * run.every) === time)
          .map((each) => trainOf(run, each)),
      );
      return trains.length === 1 && numberOf(trains[0]) && /[-@+]/.test(name)
        ? nameOf(trains[0])
        : words;
    });
}

// A train that has given way is not where edits count from.
export function askedTime(train, event) {
  const [time, change] = [day().timeOfTrain(train, event), day().changeOf(train)];
  if (!change?.fromPreferred) return time - (train.run.moved?.[train.recurrence]?.[event] ?? 0);
  const events = Object.keys(change.offsets).map(Number);
  return time - change.offsets[events.findLast((each) => each <= event) ?? events[0]];
}

// A closure's bridge cuts a train only after all edits, so they know its first half alone.
const wholeId = (train) => day().idOf(train).replace(/~2$/, "");
export const firstHalf = (train) =>
  (wholeId(train) !== day().idOf(train) && day().findTrain(wholeId(train), train.run.shift)) ||
  train;

// With the trains that it runs through into, all their portions, and its other half.
export function movingWith(train) {
  const portions = day().wholeTrain(train).flatMap(day().wholeTrain);
  // On a ring, one lap is enough.
  const whole = [
    ...new Map([...portions, ...day().wholeTrain(train)].map((each) => [each.run, each])).values(),
  ];
  const ids = new Set(whole.map(wholeId));
  return day().unique([...whole, ...onSameDate(train).filter((each) => ids.has(wholeId(each)))]);
}

// The trains that it runs through into, where `side` is 1; or those that run through into it.
export function throughOn(side, train) {
  const { timeOfTrain, wholeTrain } = day();
  const isBeyond = (each) => {
    const [first, second] = side > 0 ? [train, each] : [each, train];
    return timeOfTrain(first, first.run.times.length - 1) <= timeOfTrain(second, 0);
  };
  const whole = wholeTrain(train);
  return movingWith(train).filter(
    (each) =>
      each.run !== train.run &&
      whole.includes(each) &&
      wholeId(each) !== wholeId(train) &&
      isBeyond(each),
  );
}

// By their numbers, where no other train has them.
export function pickOf(trains) {
  const ids = new Set(trains.map(wholeId));
  const others = onSameDate(trains[0]).filter((each) => !ids.has(wholeId(each)));
  const taken = new Set(others.map(day().numberOf));
  const name = (train) => {
    const number = day().numberOf(train);
    return number && !taken.has(number) && !number.includes("+") ? number : wholeId(train);
  };
  return { trains: day().unique(trains.map(name)) };
}

const statedId = (run) => run.statedId ?? run.id;

// The keys that pick a train, its whole run, or its line in the direction of a leg; and who they pick.
export function scopeOf(kind, train, leg = 0) {
  const whole = movingWith(train);
  if (kind === "train") return { keys: pickOf(whole), trains: whole };
  if (kind === "run") {
    const runs = day().unique(whole.map(({ run }) => statedId(run)));
    const trains = onSameDate(train).filter(({ run }) => runs.includes(statedId(run)));
    return { keys: { runs }, trains };
  }
  const [from, to] = train.run.stops.slice(leg, leg + 2);
  const goes = ({ stops }) => stops.includes(from) && stops.includes(to, stops.indexOf(from));
  const way = [from, to].map((at) => day().stations[at].id);
  const trains = onSameDate(train).filter(
    ({ run }) => run.line === train.run.line && goes(run) && !run.isBusOfClosure,
  );
  return { keys: { line: day().lines[train.run.line].name, way }, trains };
}

// What the panel's switches say.
export const settings = { mode: "train", dates: "all" };
export const daysOf = (run = {}, dates = settings.dates) =>
  day().date && dates === "one" ? { days: day().dateOf(run) } : {};

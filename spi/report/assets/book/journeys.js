// The trains of all dates as passengers see them: joined wherever they stay aboard.
// A journey has its `parts`, which are trains, and its `dates`. Those of the same runs share a course.

const MOST_JOURNEYS = 64; // through one train: portions that divide and join double them each time
const datesOrOne = (item) => (calendar ? datesOf(item) : 1n);
const allOf = (sets) => sets.reduce((all, dates) => all | dates, 0n);
const countOf = (dates) => dates.toString(2).replaceAll("0", "").length;

// By train, those that run through into it, and on which dates.
function feedingTrains() {
  const feeding = new Map();
  for (const turn of page.turns.filter(({ through, nextDay }) => through && !nextDay)) {
    for (const { arriving, leaving } of turnsOf(turn)) {
      if (timeOfTrain(arriving, -1) > timeOfTrain(leaving, 0)) continue;
      feeding.set(leaving, [...(feeding.get(leaving) ?? []), [arriving, datesOrOne(turn)]]);
    }
  }
  return feeding;
}

// A journey ends before a train that would take it back to where it has been.
const goesBack = ({ parts }, { run }) =>
  parts.some((part) => part.run.stops.includes(run.stops.at(-1)));

function joinedJourneys(trains) {
  const [feeding, endingIn] = [feedingTrains(), new Map()];
  for (const train of trains.sort((a, b) => timeOfTrain(a, 0) - timeOfTrain(b, 0))) {
    const own = [];
    for (const [arriving, turnDates] of feeding.get(train) ?? []) {
      for (const earlier of endingIn.get(arriving) ?? []) {
        const dates = earlier.dates & turnDates;
        if (!dates || own.length >= MOST_JOURNEYS || goesBack(earlier, train)) continue;
        own.push({ parts: [...earlier.parts, train], dates, continued: 0n });
        earlier.continued |= dates;
      }
    }
    const dates = datesOrOne(train.run) & ~allOf(own.map((journey) => journey.dates));
    endingIn.set(train, [...own, { parts: [train], dates, continued: 0n }]);
  }
  return [...endingIn.values()]
    .flat()
    .map(({ parts, dates, continued }) => ({ parts, dates: dates & ~continued }))
    .filter(({ dates }) => dates);
}

// Where one run hands over to the next, their two stops make one halt. Its `arrival` and its
// `departure` are each a part of the course, and a stop of that part.
function haltsOf(ownRuns) {
  const halts = [];
  ownRuns.forEach((run, part) => {
    run.stops.forEach((at, stop) => {
      if (stop || !part) halts.push({ at, place: halts.length, passes: run.passes.includes(stop) });
      const halt = halts.at(-1);
      if (stop) Object.assign(halt, { arrival: { part, stop }, alights: setsDown(run, stop) });
      if (stop + 1 in run.stops) halt.departure = { part, stop };
      halt.boards = takesUp(run, stop);
      halt.isOnRequest ||= run.onRequest?.includes(stop);
    });
  });
  return halts;
}

// The stations from the first of these halts to the last, those that it passes included.
const routeOf = ({ way }, halts) => way.slice(halts[0].place, halts.at(-1).place + 1);

// From where passengers first board to where they last alight.
function publicHalts(halts) {
  const first = halts.findIndex(({ boards }) => boards);
  const last = halts.findLastIndex(({ alights }) => alights);
  if (first < 0 || last <= first) return [];
  return halts.slice(first, last + 1).filter(({ boards, alights }) => boards || alights);
}

function coursesOf(isWorking) {
  const own = page.runs.filter((run) => run.times.length && (isWorking || !run.notPublic));
  const trains = (kind) => own.flatMap((run) => (run[kind] ?? []).map((k) => trainOf(run, k)));
  const cancelled = (train) => ({
    parts: [train],
    dates: datesOrOne(train.run),
    isCancelled: true,
  });
  const journeys = [...joinedJourneys(trains("running")), ...trains("cancelled").map(cancelled)];
  const courses = groupsOf(journeys, ({ parts }) => parts.map(({ run }) => run.index).join());
  return courses
    .map((same) => {
      const ownRuns = same[0].parts.map(({ run }) => run);
      const all = haltsOf(ownRuns);
      return {
        runs: ownRuns,
        journeys: same,
        way: all.map(({ at }) => at),
        halts: isWorking ? all : publicHalts(all),
        trains: sum(same.map(({ dates }) => countOf(dates))) / (calendar?.length ?? 1),
      };
    })
    .filter(({ halts }) => halts.length);
}

const publicCourses = once(() => coursesOf(false));
const workingCourses = once(() => coursesOf(true));

// A cancelled train is shown, struck through, on a single date. A longer period just lacks it.
const journeysIn = ({ journeys }, period) =>
  journeys.filter(
    ({ dates, isCancelled }) => dates & period.dates && (!isCancelled || isOneDate(period)),
  );

// A train with slack has no usual times from which passengers would see it moved.
function printedState(train, period) {
  const state = isOneDate(period) ? stateOf(train) : "";
  return state === "moved" && train.run.isLoose ? "" : state;
}

const arrivalAt = ({ parts }, { arrival: { part, stop } }) =>
  timeOfTrain(parts[part], 2 * stop - 1);
const departureAt = ({ parts }, { departure: { part, stop } }) =>
  timeOfTrain(parts[part], 2 * stop);

// Nobody misses a train, or a meeting, by trusting the printed minute.
const minuteDown = (time) => Math.floor(time / 60) * 60;
const minuteUp = (time) => Math.ceil(time / 60) * 60;

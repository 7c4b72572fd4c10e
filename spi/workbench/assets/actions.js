// The changes that the menu and the keyboard offer. Each asks for its details, and makes one edit.
import { addClosures, addEdit, refuse } from "./changes.js";
import { ask, choice, clockTime, minutes } from "./form.js";
import {
  asDuration,
  askedTime,
  DAY,
  day,
  daysOf,
  firstHalf,
  innerCalls,
  isInner,
  isPassed,
  MINUTE,
  nameOf,
  pickOf,
  scopeOf,
  settings,
  stationOf,
  stopsOf,
  whyFixed,
} from "./trains.js";

const BUS_SLOWER = 1.5; // than the trains, as a first guess

const datesField = (run) =>
  day().date &&
  choice(
    "Dates",
    [
      ["all", "All dates"],
      ["one", `${day().dateOf(run)} only`],
    ],
    settings.dates,
  );
const nearest = (stops, stop) =>
  stops.reduce((best, each) => (Math.abs(each - stop) < Math.abs(best - stop) ? each : best));
const stopField = (label, train, stops, near) =>
  choice(
    label,
    stops.map((stop) => [stop, stationOf(train, stop).label]),
    nearest(stops, near),
  );
const legAt = ({ run }, stop) => Math.min(stop, run.stops.length - 2);
// On the clock of the train's own date.
const ownTime = (train, event) => askedTime(train, event) - (train.run.shift ?? 0) * DAY;

// The time by which an edit's `from` and `until` pick a train.
function pickedTime(train) {
  const { run, recurrence } = train;
  return run.hasPreferredTimes ? ownTime(train, 0) : run.first + recurrence * run.every;
}

// The `from` and `until` that pick those of the trains which are drawn as leaving in these hours.
function hoursOf(trains, from, until) {
  const isWithin = (time) => from <= time && time < until;
  const times = trains.filter((each) => isWithin(ownTime(each, 0))).map(pickedTime);
  const isAlike = (each) => isWithin(ownTime(each, 0)) === isWithin(pickedTime(each));
  return !times.length || trains.every(isAlike)
    ? [from, until]
    : [Math.min(...times), Math.max(...times) + MINUTE];
}

function scopeField(train, stop) {
  const [one, run, line] = ["train", "run", "line"].map((kind) =>
    scopeOf(kind, train, legAt(train, stop)),
  );
  const count = ({ trains }) => `${trains.length} trains`;
  const options = [
    [one, "This train"],
    run.trains.length > one.trains.length && [run, `Its whole run, ${count(run)}`],
    line.trains.length > run.trains.length && [
      line,
      `${line.keys.line} in this direction, ${count(line)}`,
    ],
  ];
  return choice("Trains", options.filter(Boolean));
}

// `verbOf` gives the keys of the edit that say what happens.
const forTrains = (fieldsOf, verbOf) => (title, train, stop) =>
  ask(
    title,
    { ...fieldsOf(train, stop), scope: scopeField(train, stop), dates: datesField(train.run) },
    (values) =>
      addEdit({
        ...values.scope.keys,
        ...verbOf(values, train),
        ...daysOf(train.run, values.dates),
      }),
  );

const passes = (train) =>
  stopsOf(train).filter((stop) => isInner(train, stop) && isPassed(train, stop));
const idAt = (train, stop) => stationOf(train, stop).id;
const calls = (train) => stopsOf(train).filter((stop) => !isPassed(train, stop));

function trackChoices(train) {
  const withTracks = stopsOf(train).filter((stop) => stationOf(train, stop).tracks?.length > 1);
  return train.run.road
    ? []
    : withTracks.flatMap((stop) =>
        stationOf(train, stop).tracks.map(([track]) => ({ stop, track })),
      );
}

function askForTrack(title, train, stop) {
  const options = trackChoices(train);
  const near = nearest(
    options.map((each) => each.stop),
    stop,
  );
  const words = (each) => `${stationOf(train, each.stop).label}, track ${each.track}`;
  const now = options.find(
    (each) => each.stop === near && each.track === day().trackOf(train.run, near, train.recurrence),
  );
  const fields = () => ({
    place: choice(
      "Use",
      options.map((each) => [each, words(each)]),
      now,
    ),
  });
  return forTrains(fields, ({ place }) => ({
    track: { at: idAt(train, place.stop), use: place.track },
  }))(title, train, stop);
}

function askForCopy(title, chosen) {
  const train = firstHalf(chosen);
  const [first] = day().wholeTrain(train);
  const fields = {
    time: clockTime("It leaves at", ownTime(train, 0) + 30 * MINUTE),
    dates: datesField(train.run),
  };
  const keys = pickOf([train]);
  const heading = first === chosen ? title : `${title}, from ${stationOf(train, 0).name}`;
  return ask(heading, fields, ({ time, dates }) =>
    addEdit({ ...keys, copy: [day().shortClock(time)], ...daysOf(train.run, dates) }),
  );
}

// The trains to cancel so that those left lie about so far apart. The chosen one stays.
function thinnedOut(trains, chosen, station, interval) {
  const timeAt = (train) => askedTime(train, 2 * train.run.stops.indexOf(station));
  const inTurn = trains.toSorted((a, b) => timeAt(a) - timeAt(b));
  const place = Math.max(inTurn.indexOf(chosen), 0);
  return [inTurn.slice(place), inTurn.slice(0, place + 1).reverse()].flatMap(([kept, ...others]) =>
    others.filter((train, index) => {
      const off = (each) => Math.abs(Math.abs(timeAt(each) - timeAt(kept)) - interval);
      const next = others[index + 1];
      const goes = next
        ? off(next) < off(train)
        : Math.abs(timeAt(train) - timeAt(kept)) < 0.75 * interval;
      if (!goes) kept = train;
      return goes;
    }),
  );
}

// `every` only adds trains, so a longer interval cancels some instead.
function askForFrequency(title, train, stop) {
  const leg = legAt(train, stop);
  const { keys, trains } = scopeOf("line", train, leg);
  const startOf = (each) => ownTime(firstHalf(each), 0);
  const starts = trains.map(startOf);
  const fields = {
    interval: minutes("A train every", null, 1),
    from: clockTime("Leaving from", Math.min(...starts)),
    until: clockTime("and before", Math.max(...starts) + MINUTE),
    dates: datesField(train.run),
  };
  const way = `${stationOf(train, leg).name} → ${stationOf(train, leg + 1).name}`;
  return ask(
    `Change the frequency of ${keys.line}, ${way}`,
    fields,
    ({ interval, from, until, dates }) => {
      const days = daysOf(train.run, dates);
      const own = trains.filter((each) => from <= startOf(each) && startOf(each) < until);
      const times = own.map(startOf).sort((a, b) => a - b);
      const gaps = times
        .slice(1)
        .map((time, place) => time - times[place])
        .sort((a, b) => a - b);
      const fewer =
        interval > gaps[gaps.length >> 1]
          ? thinnedOut(own, train, train.run.stops[leg], interval)
          : [];
      if (fewer.length) return addEdit({ ...pickOf(fewer), cancel: true, ...days });
      const [start, end] = hoursOf(trains.map(firstHalf), from, until).map(day().shortClock);
      return addEdit({ ...keys, from: start, until: end, every: asDuration(interval), ...days });
    },
  );
}

const shift = forTrains(
  () => ({ by: minutes("Later by", 5 * MINUTE) }),
  ({ by }) => ({ shift: asDuration(by), exact: true }),
);
const addCall = forTrains(
  (train, stop) => ({
    at: stopField("At", train, passes(train), stop),
    dwell: minutes("It stands", MINUTE, 0),
    costs: minutes("Braking costs", 0, 0),
  }),
  ({ at, dwell, costs }, train) => ({
    add_call: {
      at: idAt(train, at),
      dwell: asDuration(dwell),
      ...(costs && { costs: asDuration(costs) }),
    },
  }),
);
const dropCall = forTrains(
  (train, stop) => ({
    at: stopField("At", train, innerCalls(train), stop),
    saves: minutes("Passing also saves", 0, 0),
  }),
  ({ at, saves }, train) => ({
    drop_call: { at: idAt(train, at), ...(saves && { saves: asDuration(saves) }) },
  }),
);
const dwell = forTrains(
  (train, stop) => ({
    at: stopField("At", train, innerCalls(train), stop),
    time: minutes("It stands", 2 * MINUTE, 0),
  }),
  ({ at, time }, train) => ({
    dwell: { at: idAt(train, at), time: asDuration(time) },
    exact: true,
  }),
);
const cut = forTrains(
  (train, stop) => ({
    from: stopField("It starts at", train, calls(train).slice(0, -1), 0),
    to: stopField("It ends at", train, calls(train).slice(1), nearest(innerCalls(train), stop)),
  }),
  ({ from, to }, train) => ({
    cut: {
      ...(from > 0 && { from: idAt(train, from) }),
      ...((isInner(train, to) || !from) && { to: idAt(train, to) }),
    },
  }),
);
const cancel = forTrains(
  () => ({}),
  () => ({ cancel: true }),
);

const ACTIONS = [
  { key: "s", text: "Shift", run: shift },
  { key: "a", text: "Add a call", run: addCall, needs: passes },
  { key: "d", text: "Drop a call", run: dropCall, needs: innerCalls },
  { key: "w", text: "Change a dwell", run: dwell, needs: innerCalls },
  { key: "t", text: "Change a track", run: askForTrack, needs: trackChoices },
  { key: "c", text: "Copy", run: askForCopy },
  { key: "e", text: "Cut short", run: cut, needs: innerCalls },
  { key: "f", text: "Change the frequency", run: askForFrequency },
  { key: "x", text: "Cancel", run: cancel },
];

// Those that this train allows. `stop` is the one that the planner pointed at.
export const actionsFor = (train, stop) =>
  ACTIONS.filter(({ needs }) => !needs || needs(train).length).map(({ key, text, run }) => ({
    key,
    text,
    run: () =>
      whyFixed(train) ? refuse(whyFixed(train)) : run(`${text}: ${nameOf(train)}`, train, stop),
  }));

// Only a closure with a bridge may span several sections.
function closuresOf(diagram, { top, bottom, start, end, working, bus, dates }) {
  const { stations, shortClock } = day();
  const ids = (numbers) => numbers.map((number) => stations[number].id);
  const keys = { from: shortClock(start), until: shortClock(end), ...daysOf({}, dates) };
  if (working === "bus" || working === "turn") {
    const between = ids([top, bottom].map((row) => diagram.path[row]));
    return [{ between, ...keys, bridge: working === "bus" ? { bus: asDuration(bus) } : {} }];
  }
  return diagram.between.slice(top, bottom).flatMap((own) =>
    own.map((section) => ({
      between: ids(section.ends),
      ...(own.length > 1 && { via: section.id }),
      ...keys,
      ...(working === "single" && { tracks: 1 }),
    })),
  );
}

function busTime({ path, trains }, top, bottom) {
  const times = trains.flatMap((train) => {
    const [one, other] = [top, bottom]
      .map((row) => train.run.stops.indexOf(path[row]))
      .sort((a, b) => a - b);
    return one < 0
      ? []
      : day().timeOfTrain(train, 2 * other - 1) - day().timeOfTrain(train, 2 * one);
  });
  return Math.ceil((BUS_SLOWER * Math.max(...times, 2 * MINUTE)) / MINUTE) * MINUTE;
}

export function askForClosure(
  diagram,
  { top = 0, bottom = 1, start = diagram.from, end = diagram.to } = {},
) {
  const rows = diagram.path.map((station, row) => [row, day().stations[station].label]);
  const whole = (time) => Math.max(Math.round(time / MINUTE) * MINUTE, 0);
  const fields = {
    working: choice("Trains", [
      ["bus", "Turn on either side, with buses"],
      ["turn", "Turn on either side, with no buses"],
      ["shut", "Must keep clear of it"],
      ["single", "Run on a single line"],
    ]),
    bus: minutes("A bus takes", busTime(diagram, top, bottom), 1),
    one: choice("Between", rows, top),
    other: choice("and", rows, bottom),
    start: clockTime("From", whole(start)),
    end: clockTime("Until", whole(end)),
    dates: datesField({}),
  };
  fields.working.input.addEventListener(
    "change",
    () => (fields.bus.input.disabled = fields.working.read() !== "bus"),
  );
  return ask("Close a stretch", fields, ({ one, other, ...values }) => {
    if (one === other) return "Choose two different stations.";
    return addClosures(
      closuresOf(diagram, { ...values, top: Math.min(one, other), bottom: Math.max(one, other) }),
    );
  });
}

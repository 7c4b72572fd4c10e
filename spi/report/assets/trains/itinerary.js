// What the train dialog says: a train stop by stop, with the trains that it runs through from and to.
function signed(seconds) {
  if (!seconds) return "";
  return `${seconds > 0 ? "+" : "−"}${duration(Math.abs(seconds))}`;
}
const farthestOffset = (offsets) => offsets.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));

function restriction(run, stop) {
  if (run.notPublic || run.passes.includes(stop)) return "";
  const [boards, alights] = [takesUp(run, stop), setsDown(run, stop)];
  if (!boards && !alights) return "not for passengers";
  if (!boards && stop < run.stops.length - 1) return "only sets down";
  return !alights && stop > 0 ? "only takes up" : "";
}

function itineraryColumns(train) {
  const { run } = train;
  const has = (event) => event in run.times;
  const time = (event) => (has(event) ? clock(timeOfTrain(train, event)) : "");
  const extra = (step) =>
    step in run.least
      ? timeOfTrain(train, step + 1) - timeOfTrain(train, step) - run.least[step]
      : 0;
  const ifAny = (seconds) => (seconds ? duration(seconds) : "");
  const lengths = run.legs.map((section) => sections[section].length);
  const offsets = changeOf(train)?.offsets ?? run.moved?.[train.recurrence] ?? {};
  const loads = loadsOf(train) ?? [];
  const name = (stop) => [
    stations[run.stops[stop]].name,
    " ",
    tag(restriction(run, stop), ""),
    run.onRequest?.includes(stop) && tag("on request", ""),
  ];
  const columns = [
    ["Station", name],
    [
      "#km",
      (stop) =>
        !run.road && lengths.every(Boolean) ? kilometres(sum(lengths.slice(0, stop))) : "",
    ],
    ["#Arrival", (stop) => (run.passes.includes(stop) ? "passes" : time(2 * stop - 1))],
    ["#Departure", (stop) => time(2 * stop)],
    ["#Track", (stop) => tracksOf(run, train.recurrence)?.[stop] ?? ""],
    ["#Platform", (stop) => run.platforms?.[stop] ?? ""],
    [
      "#Change",
      (stop) => signed(farthestOffset([0, offsets[2 * stop] ?? 0, offsets[2 * stop - 1] ?? 0])),
    ],
    [
      data.passengers?.assumed ? "#Aboard, assumed" : "#Aboard",
      (stop) => (stop in loads ? people(loads[stop]) : ""),
    ],
    ["#Supplement", (stop) => ifAny(run.supplements?.[stop])],
    ["#Extra trip", (stop) => ifAny(extra(2 * stop - 2))],
    ["#Extra dwell", (stop) => ifAny(extra(2 * stop - 1))],
  ];
  return columns.filter(([, cell]) => run.stops.some((_, stop) => cell(stop)));
}

function trainFacts(train) {
  const { run } = train;
  const travel = timeOfTrain(train, -1) - timeOfTrain(train, 0);
  const [supplement, extra] = [sum(Object.values(run.supplements ?? {})), travel - sum(run.least)];
  const amount = (seconds, noun) => (seconds ? `${duration(seconds)} of ${noun}` : `no ${noun}`);
  return [
    badge(run.line),
    " ",
    sketchTag(),
    tag(stateOf(train)),
    run.road && tag("bus", ""),
    run.notPublic && tag(isEmptyRun(run) ? "empty run" : "not public", ""),
    run.headsign && ` Shows “${run.headsign}”.`,
    run.units && ` ${run.units} units.`,
    ` Travel time ${duration(travel)}, with ${amount(supplement, "supplement")}`,
    ` and ${amount(extra, "extra time")}.`,
  ];
}

// Works and edits may give a train other times on some of its dates, or take it out.
function runningDays({ run, recurrence }) {
  const alike = page.runs.filter(
    ({ id, running }) => id === run.id && running.includes(recurrence),
  );
  const dates = alike.reduce((all, each) => all | datesOf(each), 0n);
  const whole = `${nominalName(run, recurrence)} runs: ${dates ? datesInWords(dates) : "never"}.`;
  return dates === datesOf(run) ? whole : `${whole} As shown here: ${daysInWords(run)}.`;
}

const listed = (items, between) => items.map((item, place) => [place > 0 && between, item]);
const trainButtons = (trains) =>
  listed(
    trains.map(({ run, recurrence }) => trainButton(run, recurrence)),
    ", ",
  );

function couplings({ run, before, after }) {
  const [origin, destination] = [originOf(run), destinationOf(run)];
  const clause = (text, trains) => [" ", text, " ", trainButtons(trains), "."];
  const dividing = before.length === 1 && before[0].after.length > 1;
  const joining = after.length === 1 && after[0].before.length > 1;
  return [
    before.length > 1 && clause(`Joined at ${origin} from`, before),
    before.length === 1 &&
      clause(dividing ? `Divided at ${origin} from` : `Runs through ${origin} from`, before),
    after.length > 1 && clause(`Divides at ${destination} into`, after),
    after.length === 1 &&
      clause(joining ? `Joins at ${destination} into` : `Runs through ${destination} as`, after),
  ];
}

function itinerary(train) {
  const columns = itineraryColumns(train);
  const change = changeOf(train);
  const table = listTable(
    trainName(train.run, train.recurrence),
    columns.map(([heading]) => heading),
    range(0, train.run.stops.length),
    (stop) => columns.map(([, cell]) => cell(stop)),
    1000,
  );
  return html(
    "div",
    { class: `itinerary ${stateOf(train)}` },
    table,
    note(trainFacts(train), couplings(train)),
    calendar && note(runningDays(train)),
    train.run.note && note(train.run.note),
    stateOf(train) === "cancelled" && note(cancellationReason(train)),
    change &&
      note(
        `The change is from its ${change.fromPreferred ? "published times" : "pattern"}. `,
        causesOf(change),
      ),
  );
}

// Lights up all parts of a train that runs through, while the pointer is on one.
const drawnTrains = new WeakMap();
function highlightingWhole(element, train) {
  if (!train.before.length && !train.after.length) return;
  drawnTrains.set(element, train);
  const light = (isOn) => () => {
    const whole = wholeTrain(train);
    for (const other of element.ownerSVGElement.querySelectorAll(".train")) {
      if (whole.includes(drawnTrains.get(other))) other.classList.toggle("lit", isOn);
    }
  };
  fill(element, { onpointerenter: light(true), onpointerleave: light(false) }, []);
}

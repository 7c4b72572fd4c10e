// What differs from the ordinary or the published day, and why.
const trainsOfChange = ({ run, recurrences }) =>
  recurrences.map((recurrence) => trainOf(runs[run], recurrence));
const changeByTrain = new Map(
  data.changes.flatMap((change) => trainsOfChange(change).map((train) => [train, change])),
);
const changeOf = (train) => changeByTrain.get(train);

const RULES = {
  headway: "Headway",
  single_track: "Single track",
  single_line: "Single-line working",
  link: "Link",
  cost: "Cost",
};
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const ruleName = (kind) => RULES[kind] ?? capitalised(kind.replaceAll("_", " "));
const mainRule = (change) => (change?.causes.length ? ruleName(change.causes[0].kind) : "None");
const statedAt = (where) => where && html("span", { class: "where" }, ` (${where})`);

function causesOf({ causes }) {
  if (!causes.length) return "Nothing else keeps it from going back.";
  const [first, ...others] = causes.map(({ message, where }) => [message, statedAt(where)]);
  const more = others.map((cause) => html("div", null, " ", cause));
  const summary = html("summary", null, " ", counted(others.length, "more reason"));
  return [first, others.length > 0 && html("details", null, summary, more)];
}

function trainsInTheWay(change) {
  const others = change?.causes.flatMap((cause) => cause.others) ?? [];
  const trains = unique(others.map(([run, recurrence]) => trainOf(runs[run], recurrence)));
  return listed(trains.slice(0, 3).map(briefButton), ", ");
}

// The diagram of a train's own way, around one of its events.
function diagramLink(train, event, text) {
  const start = Math.max(timeOfTrain(train, event) - 1800, 1);
  return html("a", { href: address("graph", { along: train.run.key, start, span: 3600 }) }, text);
}

const matchesAny = (names, filter) =>
  !filter || names.some((name) => folded(name).includes(folded(filter)));
function matchesTrain(train, filter) {
  const { id, line, stops } = train.run;
  const places = stops.map((at) => stations[at].label);
  return matchesAny([id, lines[line].name, numberOf(train), ...places], filter);
}

const briefButton = (train) =>
  trainButton(train.run, train.recurrence, numberOf(train) || undefined);
const trainCell = (train) => [
  badge(train.run.line),
  " ",
  calendar
    ? trainButton(train.run, train.recurrence, datedName(train.run, train.recurrence))
    : briefButton(train),
  (calendar || numberOf(train)) &&
    html("small", { class: "where" }, " ", nominalName(train.run, train.recurrence)),
];
const wayCell = ({ run }) => `${originOf(run)} → ${destinationOf(run)}`;
const reasonCell = (change) =>
  html("div", { class: "reason" }, change ? causesOf(change) : "It keeps its published times.");

function offsetCell(train, offsets) {
  const farthest = farthestOffset(Object.values(offsets));
  const event = Number(Object.keys(offsets).find((each) => offsets[each] === farthest));
  const link = diagramLink(train, event, signed(farthest));
  if (unique(Object.values(offsets)).length === 1) return link;
  return [link, html("small", null, ` at ${stations[train.run.stops[stopOf(event)]].name}`)];
}

function preferredCells(change) {
  const [first, ...later] = trainsOfChange(change);
  const alike = html(
    "details",
    null,
    html("summary", null, ` and ${later.length} more`),
    " ",
    listed(later.map(briefButton), ", "),
  );
  return [
    [trainCell(first), later.length > 0 && alike],
    wayCell(first),
    clock(change.departure),
    offsetCell(first, change.offsets),
    mainRule(change),
    trainsInTheWay(change),
    reasonCell(change),
  ];
}

function movedCells(train) {
  const offsets = train.run.moved[train.recurrence];
  const change = changeOf(train);
  return [
    trainCell(train),
    wayCell(train),
    clock(timeOfTrain(train, 0) - offsets[0]),
    offsetCell(train, offsets),
    mainRule(change),
    trainsInTheWay(change),
    reasonCell(change),
  ];
}

const whyCancelled = new Map(
  data.cancellations.map((cause) => [trainOf(runs[cause.train[0]], cause.train[1]), cause]),
);
function cancellationReason(train) {
  const cause = whyCancelled.get(train);
  return cause ? causesOf({ causes: [cause] }) : "No rule is known to keep it from running.";
}

const cancelledCells = (train) => [
  trainCell(train),
  wayCell(train),
  diagramLink(train, 0, clock(timeOfTrain(train, 0))),
  clock(timeOfTrain(train, -1)),
  html("div", { class: "reason" }, cancellationReason(train)),
];

function closureCells(closure) {
  const section = sections[closure.section];
  const corridor = corridorOver(closure);
  const link = address("graph", { ...corridor, ...windowAround(closure) });
  return [
    planned.length ? html("a", { href: link }, sectionName(section)) : sectionName(section),
    closureKind(closure),
    ...closureTimes(closure),
    section.length ? kilometres(section.length) : "",
    closure.where,
  ];
}

function changeFigures(moved, cancelled, offPreferred) {
  const count = (changes) => sum(changes.map(({ recurrences }) => recurrences.length));
  const trains = (own) => sum(own.map((run) => run.running.length));
  const withPreferred = trains(ownRuns.filter((run) => run.hasPreferredTimes));
  const offsets = [
    ...offPreferred.map((change) => change.largest),
    ...moved.flatMap(({ run, recurrence }) => run.moved[recurrence]),
  ];
  const day = `of ${counted(trains(ownRuns) + cancelled.length, "train")}`;
  const hasWorks = data.closures.length + moved.length + cancelled.length > 0;
  const figures = [
    withPreferred > 0 && [
      "Off published times",
      count(offPreferred),
      `of ${counted(withPreferred, "train")} with such times`,
    ],
    hasWorks && ["Moved", moved.length, day],
    hasWorks && ["Cancelled", cancelled.length, day],
    offsets.length > 0 && [
      "Largest change",
      signed(farthestOffset(offsets)),
      "of any arrival or departure",
    ],
  ];
  return figureList(figures);
}

// Leads to the changes of the other dates.
function changedDates() {
  const changed = [
    ...page.changes.map(({ run }) => runs[run]),
    ...page.runs.filter((run) => run.cancelled),
  ];
  const dates = changed.reduce((all, run) => all | datesOf(run), 0n);
  const others = everyDate.filter((date) => date !== chosenDate && hasDate(dates, date));
  return note(
    `This view is of ${dateName(chosenDate)}. `,
    others.length > 0 && [
      `Trains are changed on ${counted(others.length, "other date")}; the next is `,
      dateLink(others.find((date) => date > chosenDate) ?? others[0], "changes"),
      ".",
    ],
  );
}

views.changes = ({ filter = "" }) => {
  const inState = (state) =>
    placedRuns
      .filter((run) => run.moved || run.cancelled)
      .flatMap((run) => scheduled(run).map((recurrence) => trainOf(run, recurrence)))
      .filter((train) => stateOf(train) === state)
      .sort((a, b) => timeOfTrain(a, 0) - timeOfTrain(b, 0));
  // A train with slack has no pattern to leave, only its published times.
  const moved = inState("moved").filter((train) => !train.run.isLoose);
  const cancelled = inState("cancelled");
  const offPattern = moved.filter((train) => !changeOf(train)?.fromPreferred);
  const offPreferred = data.changes.filter((change) => change.fromPreferred);
  const matches = (train) => matchesTrain(train, filter);
  const table = (title, headings, items, cells) =>
    items.length > 0 && listTable(title, headings, items, cells, 200);
  const reasons = ["#Change", "Rule", "In the way", "Reason"];
  const everything = [...moved, ...cancelled, ...offPreferred.flatMap(trainsOfChange)];
  const hasEdits = ownRuns.some((run) => run.isEdited);
  const isEdited = (train) => train.run.isEdited;
  const isOfEdited = (change) => runs[change.run].isEdited;
  const shownOff = offPreferred.filter((change) => trainsOfChange(change).some(matches));
  const unchanged = hasEdits
    ? "Every edit runs as asked, and no other train was changed."
    : "No train was changed.";
  return [
    changeFigures(moved, cancelled, offPreferred),
    calendar && changedDates(),
    table("What was asked for", ["Edit", "Stated at"], data.asked, (each) => [
      each.message,
      each.where,
    ]),
    everything.length === 0 && html("p", { class: "lead" }, unchanged),
    table(
      "Closures",
      ["Section", "State", "#From", "#Until", "#km", "Stated at"],
      data.closures,
      closureCells,
    ),
    (everything.length > 10 || filter) &&
      controls(
        filterBox("Train, line or station", filter, (text) => go("changes", { filter: text })),
      ),
    filter && !everything.some(matches) && note("No changed train matches."),
    table(
      "Cancelled trains",
      ["Train", "Way", "#Departure", "#Arrival", "Reason"],
      cancelled.filter(matches),
      cancelledCells,
    ),
    table(
      "Edited and added trains that could not run as asked",
      ["Train", "Way", "#Asked", ...reasons],
      [
        ...shownOff.filter(isOfEdited).map(preferredCells),
        ...offPattern.filter(isEdited).filter(matches).map(movedCells),
      ],
      (cells) => cells,
    ),
    table(
      "Moved trains",
      ["Train", "Way", "#Usually leaves", ...reasons],
      moved.filter((train) => matches(train) && !isEdited(train)),
      movedCells,
    ),
    table(
      hasEdits ? "Other trains that gave way" : "Trains off their published times",
      ["Train", "Way", "#Published", ...reasons],
      shownOff.filter((change) => !isOfEdited(change)),
      preferredCells,
    ),
    moved.length + offPreferred.length > 0 &&
      note(
        "A reason is what would break if that train alone went back, while all others ran as they now do.",
        offPreferred.length > 0 && " Published times are the scenario's preferred ones.",
      ),
  ];
};

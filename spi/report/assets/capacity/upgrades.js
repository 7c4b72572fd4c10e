// The chosen upgrades, the trains that need them, and what each budget buys.
const TRAINS_NAMED = 6;
const upgradesAt = (station) => page.upgrades.filter((each) => each.stations.includes(station));
const upgradesOn = (section) => page.upgrades.filter((each) => each.sections.includes(section));
const amount = (value) => value?.toLocaleString("en", { maximumFractionDigits: 1 }) ?? "";

// Those of the chosen date, in the order of their departures.
function trainsNeeding(upgrade) {
  const own = new Set(planned);
  return upgrade.trains
    .map(([run, recurrence]) => trainOf(runs[run], recurrence))
    .filter(({ run }) => own.has(run))
    .sort((a, b) => timeOfTrain(a, 0) - timeOfTrain(b, 0));
}

function publicName(train) {
  const { run } = train;
  const line = lines[run.line].isNamed ? `${lines[run.line].name} ` : "";
  return line + (numberOf(train) || `${minuteClock(timeOfTrain(train, 0))} from ${originOf(run)}`);
}

function upgradeTip(upgrade) {
  const trains = trainsNeeding(upgrade);
  const names = trains.slice(0, TRAINS_NAMED).map(publicName).join(", ");
  const more = trains.length > TRAINS_NAMED ? ` and ${trains.length - TRAINS_NAMED} more` : "";
  return `Upgrade: ${upgrade.id}${trains.length ? `\nNeeded by ${names}${more}` : ""}`;
}
const upgradeMark = (upgrades, shape, attributes) =>
  upgrades.length > 0 &&
  tipped(svg(shape, { class: "upgrade", ...attributes }), () =>
    upgrades.map(upgradeTip).join("\n"),
  );

function upgradesOnMap(at) {
  const onSections = sections.map(({ ends }, section) => {
    const [[x1, y1], [x2, y2]] = ends.map(at);
    return upgradeMark(upgradesOn(section), "line", { x1, y1, x2, y2, "stroke-width": 22 });
  });
  const atStations = stations.map((_, station) => {
    const [cx, cy] = at(station);
    return upgradeMark(upgradesAt(station), "circle", { cx, cy, r: 15 });
  });
  return [onSections, atStations];
}

function upgradesOnDiagram({ path, between, rowY, left, right }) {
  const band = (upgrades, y, height) =>
    upgradeMark(upgrades, "rect", { x: left, width: right - left, y, height });
  const upgradesOf = (own) => own.flatMap((section) => upgradesOn(sections.indexOf(section)));
  return [
    between.map((own, row) => band(upgradesOf(own), rowY[row], rowY[row + 1] - rowY[row])),
    path.map((station, row) => band(upgradesAt(station), rowY[row] - 5, 10)),
  ];
}

function upgradeTable(upgrades = page.upgrades) {
  const named = (train) => [trainButton(train.run, train.recurrence, publicName(train)), " · "];
  const cells = (upgrade) => {
    const trains = trainsNeeding(upgrade);
    const list = html("div", null, trains.flatMap(named).slice(0, -1));
    const summary = html("summary", null, `${counted(trains.length, "train")} `);
    const needs = trains.length > TRAINS_NAMED ? html("details", null, summary, list) : list;
    const none = calendar ? "No train of this date" : "No single train";
    const changes = upgrade.changes.join("; ");
    return [upgrade.id, changes, amount(upgrade.cost), trains.length ? needs : none];
  };
  const headings = ["Upgrade", "What changes", "#Cost", "Needed by"];
  return upgrades.length > 0 && listTable("Upgrades", headings, upgrades, cells);
}

const upgradesAlong = (path) =>
  unique([
    ...path.flatMap(upgradesAt),
    ...pairsOn(path)
      .flatMap(sectionsBetween)
      .flatMap((section) => upgradesOn(sections.indexOf(section))),
  ]);

// Budgets are compared by the first figure in which they differ.
function budgetChart(width) {
  const { budgets } = page;
  const differs = (key) => unique(budgets.flatMap((each) => each[key] ?? [])).length > 1;
  const [key, title] = [
    ["trains", "Trains that run"],
    ["value", "Value placed"],
    ["objective", "Objective (lower is better)"],
  ].find(([name]) => differs(name)) ?? ["trains", "Trains that run"];
  const label = `${title}, by budget`;
  const { drawing, x, y } = chart({
    label,
    width: Math.min(width, 140 * budgets.length + 60),
    from: -0.5,
    to: budgets.length - 0.5,
    top: 1.15 * largest(budgets.map((each) => each[key] ?? 0)),
    xStep: 1,
    xText: (place) => amount(budgets[Math.abs(place)].budget),
  });
  const wide = 0.6 * (x(1) - x(0));
  const bars = budgets.map(({ [key]: value }, place) => {
    const top = y(value ?? 0);
    const text = { x: x(place), y: top - 5, "text-anchor": "middle" };
    return [
      svg("rect", {
        class: "bar",
        x: x(place) - wide / 2,
        width: wide,
        y: top,
        height: y(0) - top,
      }),
      svg("text", text, value == null ? "none" : amount(value)),
    ];
  });
  return figure(label, fill(drawing, null, bars));
}

function budgetComparison(width) {
  if (page.budgets.length < 2) return null;
  const headings = [
    "#Budget",
    "Buys",
    "#Spent",
    "#Trains",
    "#Value placed",
    "#Objective",
    "Status",
  ];
  const cells = (each) => [
    amount(each.budget),
    each.trains == null ? "No timetable" : each.upgrades.join("; ") || "Nothing",
    ...[each.upgrade_cost, each.trains, each.value, each.objective].map(amount),
    each.status,
  ];
  return [
    budgetChart(width),
    listTable("What each budget buys", headings, page.budgets, cells),
    note("The rest of this report shows the timetable of the largest budget."),
  ];
}

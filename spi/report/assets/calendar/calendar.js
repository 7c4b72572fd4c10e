// The Calendar view: every date with its kind of day and its works.
function dateFigures() {
  const count = (pick) => sum(ownRuns.map((run) => pick(run)?.length ?? 0));
  const moved = count((run) => !run.isLoose && Object.keys(run.moved ?? {}));
  const cancelled = count((run) => run.cancelled);
  const buses = count((run) => run.road && run.running);
  const lineCount = counted(unique(planned.map((run) => run.line)).length, "line");
  const kind = kindOf(chosenDate);
  const alike = kind.dates > 1 ? `shared with ${counted(kind.dates - 1, "other date")}` : "";
  return figureList([
    ["Trains", count((run) => run.running), `on ${lineCount}${buses ? `; ${buses} by bus` : ""}`],
    ["Kind of day", kind.label, alike || "no other date has this timetable"],
    data.units.length > 0 && ["Units", data.units.length, "the fewest for this date"],
    moved + cancelled > 0 && ["Moved or cancelled", moved + cancelled, `${cancelled} cancelled`],
  ]);
}

function worksOfDate() {
  const entry = ({ what, where }) =>
    html("li", null, html("span", { class: "where" }, where), html("span", null, what));
  const works = worksOn(chosenDate);
  return works.length > 0 && html("ul", { class: "findings" }, works.map(entry));
}

const hasClash = (date) => page.clashes.some((clash) => holdsOn(clash, date));

function dateSummary(date) {
  const trains = `${counted(kindOf(date).trains, "train")}, kind ${kindOf(date).label}`;
  const works = worksOn(date).map(({ what }) => shortened(what, 90));
  const more = works.length > 5 ? [`and ${works.length - 5} more`] : [];
  return [
    `${dateName(date)}: ${trains}${hasClash(date) ? "; trains clash" : ""}`,
    ...works.slice(0, 5),
    ...more,
  ].join("\n");
}

// Only the chosen date is a stop of the Tab key; the arrow keys lead to the others.
function dateCell(date, place) {
  const [kind, isChosen] = [kindOf(date), date === chosenDate];
  const marks = [
    isAlike(date, chosenDate) && "alike",
    worksOn(date).length > 0 && "has-works",
    hasClash(date) && "has-clash",
  ];
  const cell = html(
    "a",
    {
      class: [kindClass(kind), ...marks].filter(Boolean).join(" "),
      href: address("calendar", { date: dateKey(date) }),
      style: place === 0 && `grid-column:${weekdayOf(date) + 1}`,
      name: isChosen && "chosen-date",
      tabindex: isChosen ? 0 : -1,
      "aria-current": isChosen && "date",
      "aria-label": dateSummary(date),
      onfocus: (event) => (event.target.name = "chosen-date"), // so the focus follows the choice
    },
    html("b", null, calendar.first ? momentOf(date).getUTCDate() : kindOf(date).trains),
    html("small", null, kind.label),
  );
  return tipped(cell, () => dateSummary(date));
}

function monthGrids() {
  const titleOf = (date) => (calendar.first ? monthName(date) : "Trains on each day");
  const titles = everyDate.map(titleOf);
  const grids = unique(titles).map((title) => {
    const heads = WEEKDAYS.map((name) => html("span", null, name.slice(0, 3)));
    const cells = everyDate.filter((date) => titles[date] === title).map(dateCell);
    return html(
      "div",
      null,
      html("h3", null, title),
      html("div", { class: "month" }, heads, cells),
    );
  });
  function onkeydown(event) {
    const days = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 }[event.key];
    if (!days || event.altKey || event.metaKey) return;
    event.preventDefault();
    stepDate(days);
  }
  return html("div", { class: calendar.first ? "months" : "months week", onkeydown }, grids);
}

function calendarKey() {
  const families = calendar.kinds.filter((kind) => kind.like == null);
  const hasVariants = families.length < calendar.kinds.length;
  return note(
    "Dates with the same label have the same timetable. ",
    hasVariants && "Those with the same letter and colour have nearly the same trains. ",
    "Underlined: as the chosen date. ",
    calendar.works.length > 0 && "Striped top: works, or another change for some dates only. ",
    html(
      "span",
      { class: "screen-only" },
      "In any view, n and p step by a day, N and P by a week.",
    ),
  );
}

function chosenDatePanel() {
  const tabs = [...document.querySelectorAll("nav a")].filter(
    ({ hash }) => !["#calendar", "#compiled"].includes(hash),
  );
  const links = tabs.map((tab) => dateLink(chosenDate, tab.hash.slice(1), tab.textContent));
  const kind = kindOf(chosenDate);
  return html(
    "aside",
    null,
    html("h2", null, dateName(chosenDate)),
    calendar.names.filter((each) => holdsOn(each, chosenDate)).map(({ name }) => tag(name, "")),
    html("p", { class: "open-in screen-only" }, links),
    dateFigures(),
    kind.dates > 1 && note(kindChip(kind), ` ${daysInWords(kind)}`),
    kind.like != null && note(`${kind.label} has ${kindDifference(kind)}.`),
    worksOfDate(),
  );
}

function kindDifference({ like, added, removed }) {
  const { label } = calendar.kinds[like];
  if (!added && !removed) return `the trains of ${label}, with other times, works or links`;
  const parts = [added && `${added} added`, removed && `${removed} taken out`].filter(Boolean);
  return `the trains of ${label}, with ${parts.join(" and ")}`;
}

const datesCell = (item) => dateLink(nextDateOf(item), "calendar", daysInWords(item));

function kindsTable() {
  const hasLikes = calendar.kinds.some(({ like }) => like != null);
  const headings = ["Kind", "Dates", "#Days", "#Trains", ...(hasLikes ? ["Compared"] : [])];
  const cells = (kind) =>
    [
      kindChip(kind),
      datesCell(kind),
      kind.dates,
      kind.trains.toLocaleString("en"),
      kind.like == null ? "" : capitalised(kindDifference(kind)),
    ].slice(0, headings.length);
  return listTable("Kinds of day", headings, calendar.kinds, cells, 20);
}

const worksCells = (works) => [works.what, datesCell(works), works.where];

views.calendar = () => [
  html(
    "div",
    { class: "calendar all-dates" },
    html("div", null, calendarKey(), monthGrids()),
    chosenDatePanel(),
  ),
  calendar.works.length > 0 &&
    listTable(
      "Works and dated changes",
      ["What", "Dates", "Stated at"],
      calendar.works,
      worksCells,
      20,
    ),
  kindsTable(),
];

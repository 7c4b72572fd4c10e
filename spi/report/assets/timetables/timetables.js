// The timetable book: a corridor, a line, or the trains between two stations.

function corridorPages(corridor, tables, { period, isWorking, isFolded }) {
  const columns = tables.flatMap((table) => table.columns);
  const ownLines = unique(columns.flatMap((column) => column.lines)).sort((a, b) => a - b);
  const head = {
    number: corridor.number,
    title: endsInWords(corridor.ends, " – "),
    subtitle: () => [
      isWorking && "Working timetable ",
      namedLines(ownLines).map((line) => lineLabel(line)),
    ],
    validity: validityOf(period),
  };
  const room = roomUnder(head);
  const notes = footnotesFor(period);
  const options = { period, notes, room, showsLines: ownLines.length > 1, isWorking, isFolded };
  const blocks = tables.flatMap((table) => blocksOf(table, options));
  const elementsOf = (items) => items.map(({ element }) => element);
  heightsOf(elementsOf(blocks), "").forEach((height, n) => (blocks[n].height = height));
  const fit = (items, left) => sum(items.map(({ height }) => height)) <= left;
  // Rows grow a little into the room that is left.
  function body({ items, key }) {
    const left = room - keyHeight(key) - sum(items.map(({ height }) => height));
    const growth = clamp(Math.floor(left / sum(items.map(({ rows }) => rows))), 0, 5);
    return html("div", { style: `--row:${ROW_HEIGHT + growth}px` }, elementsOf(items));
  }
  return drawnPages(head, inPages(blocks, room, fit), body);
}

// What the address asks for: its `corridors`, its `value` in the list of tables, and its `name`.
function chosenTables(parameters, isWorking) {
  const courses = isWorking ? workingCourses() : publicCourses();
  const all = numberedCorridors(isWorking);
  const line = lines.findIndex(({ name }) => name === parameters.line);
  const [from, to] = [parameters.from, parameters.to].map((id) => stationNumber.get(id));
  const named = (corridor, value) => ({
    corridors: [corridor],
    value,
    name: endsInWords(corridor.ends, " – "),
  });
  if (line >= 0) {
    return {
      corridors: corridorsOfLine(courses, line),
      value: `line ${line}`,
      name: lines[line].name,
    };
  }
  if (from != null && to != null && from !== to)
    return named(corridorBetween(courses, from, to), "between");
  if (parameters.table === "all" || !all.length)
    return { corridors: all, value: "table all", name: "Timetables" };
  const corridor = all[parameters.table - 1] ?? all[0];
  return named(corridor, `table ${corridor.number}`);
}

function tablePicker(chosen, isWorking, open) {
  const all = numberedCorridors(isWorking);
  const courses = isWorking ? workingCourses() : publicCourses();
  const running = new Set(courses.flatMap((course) => course.runs.map((run) => run.line)));
  const options = [
    ...(chosen.value === "between" ? [["between", chosen.name]] : []),
    ...all.map(({ number, ends }) => [`table ${number}`, `${number}  ${endsInWords(ends, " – ")}`]),
    ["table all", "All tables"],
    ...lines
      .map(({ name }, line) => [`line ${line}`, `Only ${name}`])
      .filter(([value], line) => running.has(line) || value === chosen.value),
  ];
  return picker("Table", options, chosen.value, (value) => {
    const [kind, which] = value.split(" ");
    open(kind === "line" ? { line: lines[which].name } : { table: which });
  });
}

function endPickers(corridor, parameters, open) {
  const [from, to] = (corridor?.ends ?? []).map(([at]) => stations[at].id);
  const ends = { from: parameters.from ?? from, to: parameters.to ?? to };
  return Object.entries({ from: "From", to: "To" }).map(([end, label]) =>
    picker(label, stationOptions, ends[end], (at) => open({ ...ends, [end]: at })),
  );
}

// The two kinds of timetable number their corridors apart.
function counterpartOf({ way }, isWorking) {
  const all = numberedCorridors(isWorking);
  const shared = all.map((other) => other.way.filter((at) => way.includes(at)).length);
  return shared.indexOf(largest(shared)) + 1;
}

function isOnlyForStaff(name) {
  const own = page.runs.filter((run) => name == null || lines[run.line].name === name);
  return own.length > 0 && own.every((run) => run.notPublic);
}

views.timetables = (parameters) => {
  const isWorking = parameters.working === "1" || isOnlyForStaff(parameters.line);
  const [isFolded, period] = [parameters.all !== "1", chosenPeriod(parameters.period)];
  const chosen = chosenTables(parameters, isWorking);
  const book = chosen.corridors
    .map((corridor) => [corridor, tablesOf(corridor, period, isWorking)])
    .filter(([, tables]) => tables.length);
  const change = (more) => go("timetables", { ...parameters, ...more });
  const open = (which) => change({ table: null, line: null, from: null, to: null, ...which });
  function openKind(working) {
    const isNumbered = /^table \d/.test(chosen.value);
    const table = isNumbered ? counterpartOf(chosen.corridors[0], working) : parameters.table;
    change({ working, table, line: isOnlyForStaff(parameters.line) ? null : parameters.line });
  }
  const rowsOf = (table, n) => [...(n ? [[]] : []), ...tableAsRows(table, period, isWorking)];
  const csvRows = () => book.flatMap(([, tables]) => tables).flatMap(rowsOf);
  const options = { period, isWorking, isFolded };
  return html(
    "div",
    { class: isOneDate(period) ? "book" : "book all-dates" },
    controls(
      tablePicker(chosen, isWorking, open),
      endPickers(chosen.corridors[0], parameters, open),
      picker(
        "Timetable",
        [
          ["", "Public"],
          ["1", "Working"],
        ],
        isWorking ? "1" : "",
        openKind,
      ),
    ),
    controls(
      periodControls(parameters.period, (key) => change({ period: key })),
      button(
        isFolded ? "Unfold all trains" : "Fold regular stretches",
        () => change({ all: isFolded ? 1 : null }),
        { name: "fold" },
      ),
      csvButton(chosen.name, csvRows),
      printButton(),
    ),
    book.map(([corridor, tables]) => corridorPages(corridor, tables, options)),
    book.length === 0 &&
      note(isOneDate(period) ? "No train runs here." : "No train runs here on these dates."),
  );
};

// A block is as much of a table as fits across a page, with all its headings.

const slotsAcross = (isWorking) => (isWorking ? 10 : 15);
const slotsOf = (entry) => (entry.calls ? 1 : 2);

// A column with its symbols, and the entries that it needs in the key.
function annotated(column, table, notes) {
  if (!column.calls) return { ...column, key: [] };
  const { symbol, note: when, isRare } = notes.days(column.dates, table.dates);
  const footnotes = [when, ...column.remarks.map((text) => notes.footnote(text))].filter(Boolean);
  const beyond = (side, verb) =>
    endsBeyond(column, side).map(({ at, dates }) => ({
      name: stations[at].name,
      note: dates !== column.dates && notes.dated(`${verb} ${stations[at].name}`, dates),
    }));
  const ends = { from: beyond("from", "Comes from"), to: beyond("to", "Goes on to") };
  const marks = [isRare && signs.rare, signs[column.state]];
  const ofEnds = [...ends.from, ...ends.to].map((end) => end.note);
  const key = withTheirNames([symbol, ...footnotes, ...ofEnds, ...marks]);
  return { ...column, symbol, footnotes, ends, isRare, key };
}

function timeCell(column, line, isWorking, used) {
  const { time, mark, track, sign } = cellOf(column, line);
  const cell = document.createElement("td");
  const isNight = !isWorking && time >= DAY;
  const looks = ["time", column.isRare && "rare", time != null && column.state, isNight && "night"];
  cell.className = looks.filter(Boolean).join(" ");
  if (sign) {
    used.add(signs[sign]);
    cell.append(sign);
  }
  if (time == null) return cell;
  for (const kind of [...mark, track && "track", isNight && calendar && "night"])
    used.add(signs[kind]);
  const [, minutes, seconds] = (isWorking ? clock(time) : publicClock(time)).match(/(.*?:..)(.*)/);
  return fill(cell, null, [
    minutes,
    seconds && html("small", null, seconds),
    mark && html("sup", null, mark),
    track && html("span", { class: "track" }, track),
  ]);
}

function foldCell({ every, size }, rowspan) {
  const interval = every === 3600 ? "hour" : duration(every).replace("min", "minutes");
  const trains =
    size > 1 ? `The ${size} trains under the bar repeat` : "The train under the bar repeats";
  return html(
    "td",
    { class: "fold", colspan: 2, rowspan },
    `${trains} every ${interval} until the next one shown.`,
  );
}

function headingRows(entries, showsLines) {
  const trainName = ({ parts: [{ run, recurrence }] }, text) => trainButton(run, recurrence, text);
  const breakable = (text) => text.split("/").map((part, n) => [n > 0 && ["/", html("wbr")], part]);
  const hasNumbers = entries.some((entry) => entry.numbers?.length);
  const lineOf = (column) => [
    (showsLines || !hasNumbers) &&
      namedLines(column.lines).map((line) => trainName(column, lineLabel(line, 16))),
    column.isBus && html("span", { class: "bus" }, "Bus"),
  ];
  return [
    ["Line", lineOf],
    ["Train", (column) => column.numbers.map((number) => trainName(column, breakable(number)))],
    ["Days", (column) => column.symbol && symbolOf(column.symbol)],
    [
      "Notes",
      (column) => [
        column.footnotes.map(symbolOf),
        tag(column.state),
        column.parts[0].run.notPublic && tag("not public", ""),
      ],
    ],
  ];
}

// A row of headings or remarks. It is left out where no column has one.
function labelledRow(entries, kind, cellTag, label, contentOf) {
  const contents = entries.map((entry) =>
    entry.calls ? [contentOf(entry)].flat(3).filter(Boolean) : [],
  );
  const cell = (entry, n) =>
    html(cellTag, { colspan: !entry.calls && 2, class: entry.isRare && "rare" }, contents[n]);
  const name = html("th", { colspan: 2, scope: "row" }, label);
  return contents.some((own) => own.length) && html("tr", { class: kind }, name, entries.map(cell));
}

function headOfBlock(entries, showsLines) {
  const bar = (entry) =>
    html("td", { colspan: !entry.calls && 2, class: entry.isRepeated && "repeated" });
  const heading = ([label, contentOf]) =>
    labelledRow(entries, label.toLowerCase(), "th", label, contentOf);
  const bars = html("tr", { class: "bars" }, html("td", { colspan: 2 }), entries.map(bar));
  return html("thead", null, bars, headingRows(entries, showsLines).map(heading));
}

function bodyOfBlock(entries, ownLines, isWorking, used) {
  const endName = ({ name, note: when }, n) => [n > 0 && " / ", name, when && symbolOf(when)];
  const beyond = (side) =>
    labelledRow(entries, "beyond", "td", side, ({ ends }) => ends[side].map(endName));
  const rows = ownLines.map((line, place) => {
    const looks = [line.isMain && "main", line.startsBranch && "branch"].filter(Boolean).join(" ");
    const name = ownLines[place - 1]?.row !== line.row && stations[line.row.at].name;
    const cell = (entry) =>
      entry.calls
        ? timeCell(entry, line, isWorking, used)
        : !place && foldCell(entry, ownLines.length);
    const kind = html("td", { class: "kind" }, line.kind);
    return html(
      "tr",
      { class: looks },
      html("th", { scope: "row" }, name),
      kind,
      entries.map(cell),
    );
  });
  return html("tbody", null, beyond("from"), rows, beyond("to"));
}

function drawnBlock(entries, ownLines, { caption, showsLines, isWorking }) {
  const used = new Set(entries.flatMap(({ key }) => key));
  const slots = sum(entries.map(slotsOf));
  const widths = [{ class: "name" }, { class: "kind" }, { span: slots }];
  const table = html(
    "table",
    { class: isWorking ? "times working" : "times", style: `--slots:${slots}` },
    html(
      "colgroup",
      null,
      widths.map((each) => html("col", each)),
    ),
    headOfBlock(entries, showsLines),
    bodyOfBlock(entries, ownLines, isWorking, used),
  );
  const element = html("div", { class: "block" }, html("h3", null, caption), table);
  return { element, key: [...used].filter(Boolean) };
}

// A block is as much of a table as fits across a page, with all its headings.

const ROW_HEIGHT = 12;
const HEADINGS_HEIGHT = 140; // at most: the caption, the heading rows, and `from` and `to`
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
  const { time, mark, track, goesBy } = cellOf(column, line);
  const cell = document.createElement("td");
  const isNight = !isWorking && time >= DAY;
  const looks = [column.isRare && "rare", time != null && column.state, isNight && "night"];
  cell.className = looks.filter(Boolean).join(" ");
  if (goesBy) used.add(signs["|"]) && cell.append("|");
  if (time == null) return cell;
  for (const sign of [...mark, track && "track", isNight && calendar && "night"])
    used.add(signs[sign]);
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

function drawnBlock(entries, ownLines, { caption, showsLines, isWorking }) {
  const used = new Set(entries.flatMap(({ key }) => key));
  const slots = sum(entries.map(slotsOf));
  const spare = Math.max(Math.ceil(0.6 * slotsAcross(isWorking)) - slots, 0);
  const padding = () => spare > 0 && html("td", { class: "spare", colspan: spare });
  function labelled(kind, cellTag, [label, contentOf]) {
    const contents = entries.map((entry) =>
      entry.calls ? [contentOf(entry)].flat(3).filter(Boolean) : [],
    );
    const cell = (entry, n) =>
      html(cellTag, { colspan: !entry.calls && 2, class: entry.isRare && "rare" }, contents[n]);
    const name = html("th", { colspan: 2, scope: "row" }, label);
    return (
      contents.some((own) => own.length) &&
      html("tr", { class: kind }, name, entries.map(cell), padding())
    );
  }
  const endNames = (side) => (column) =>
    column.ends[side].map(({ name, note: when }, n) => [
      n > 0 && " / ",
      name,
      when && symbolOf(when),
    ]);
  const beyond = (side) => labelled("beyond", "td", [side, endNames(side)]);
  const body = ownLines.map((line, place) => {
    const looks = [line.isMain && "main", line.startsBranch && "branch"].filter(Boolean).join(" ");
    const name = ownLines[place - 1]?.row !== line.row && stations[line.row.at].name;
    const cells = entries.map((entry) =>
      entry.calls
        ? timeCell(entry, line, isWorking, used)
        : !place && foldCell(entry, ownLines.length),
    );
    const kind = html("td", { class: "kind" }, line.kind);
    return html(
      "tr",
      { class: looks },
      html("th", { scope: "row", title: name }, name),
      kind,
      cells,
      padding(),
    );
  });
  const bars = entries.map((entry) =>
    html("td", { colspan: !entry.calls && 2, class: entry.isRepeated && "repeated" }),
  );
  const widths = [
    html("col", { class: "name" }),
    html("col", { class: "kind" }),
    html("col", { span: slots + spare }),
  ];
  const table = html(
    "table",
    { class: isWorking ? "times working" : "times" },
    html("colgroup", null, widths),
    html(
      "thead",
      null,
      html("tr", { class: "bars" }, html("td", { colspan: 2 }), bars, padding()),
      headingRows(entries, showsLines).map((each) => labelled(each[0].toLowerCase(), "th", each)),
    ),
    html("tbody", null, beyond("from"), body, beyond("to")),
  );
  return {
    element: html("div", { class: "block" }, html("h3", null, caption), table),
    key: [...used].filter(Boolean),
  };
}

// A long table keeps, in each block, only the stations at which its trains call.
function linesFor(entries, all) {
  const own = all.filter(({ row }) => entries.some(({ byRow }) => byRow?.has(row)));
  return own.length && all.length > 20 && (all.length > 50 || own.length < 0.7 * all.length)
    ? own
    : all;
}

// A fold stays with the trains that it repeats.
function unbrokenGroups(entries) {
  const groups = [];
  entries.forEach((entry, n) => {
    if (entries[n - 1]?.isRepeated) groups.at(-1).push(entry);
    else groups.push([entry]);
  });
  return groups;
}

// As few blocks as fit across, and then as even, so that the last has no lone column. A block has
// fewer columns where their footnotes would not fit below.
function acrossPage(entries, all, room, isWorking) {
  const isTooHigh = (own) => {
    const key = keyHeight(unique(own.flatMap((entry) => entry.key)));
    return key > room / 4 && linesFor(own, all).length * ROW_HEIGHT + key > room;
  };
  function blocksOfAtMost(slots) {
    const blocks = [];
    for (const group of unbrokenGroups(entries)) {
      const more = [...(blocks.at(-1) ?? []), ...group];
      if (!blocks.length || sum(more.map(slotsOf)) > slots || isTooHigh(more)) blocks.push(group);
      else blocks[blocks.length - 1] = more;
    }
    return blocks;
  }
  let blocks = blocksOfAtMost(slotsAcross(isWorking));
  for (let slots = slotsAcross(isWorking) - 1; slots > 0 && blocks.length > 1; slots--) {
    const narrower = blocksOfAtMost(slots);
    if (narrower.length > blocks.length) break;
    blocks = narrower;
  }
  return blocks;
}

// A table with more stations than a page has room for goes on overleaf.
function downPage(entries, all, room) {
  const own = linesFor(entries, all);
  const key = keyHeight(unique(entries.flatMap((entry) => entry.key)));
  const pieces = Math.ceil((own.length * ROW_HEIGHT) / Math.max(room - key, room / 2));
  const byStation = groupsOf(own, ({ row }) => row);
  const size = Math.ceil(byStation.length / pieces);
  return range(0, byStation.length, size).map((first) =>
    byStation.slice(first, first + size).flat(),
  );
}

// Where trains that only touch the corridor add to the table's.
function moreTrains({ others, rows }, notes, isWorking) {
  const place = (at) => rows.findIndex((row) => row.at === at);
  const spans = [];
  const all = others.map(({ halts }) => [halts[0], halts.at(-1)].map(({ at }) => place(at)));
  for (const [first, last] of all.sort((a, b) => a[0] - b[0])) {
    if (first <= spans.at(-1)?.[1]) spans.at(-1)[1] = Math.max(spans.at(-1)[1], last);
    else spans.push([first, last]);
  }
  const words = spans.map(
    (span) => `from ${span.map((each) => stations[rows[each].at].name).join(" to ")}`,
  );
  const numbers = numberedCorridors(isWorking)
    .filter(({ own }) => others.some(({ course }) => own.has(course)))
    .map(({ number }) => number);
  const where = `${numbers.length > 1 ? "tables" : "table"} ${inProse(numbers)}`;
  return words.length > 0 && notes.remark(`For more trains ${inProse(words)}, see ${where}.`);
}

function blocksOf(table, { period, notes, room, showsLines, isWorking, isFolded }) {
  const shown = isFolded ? foldedColumns(table.columns, slotsAcross(isWorking) - 2) : table.columns;
  const entries = shown.map((entry) => annotated(entry, table, notes));
  const isWhole = table.dates === period.dates;
  const common = withTheirNames([
    moreTrains(table, notes, isWorking),
    ...(isWhole ? [notes.unmarked] : notes.namesIn(table.dates)),
  ]);
  measureKey([...entries.flatMap(({ key }) => key), ...common, ...Object.values(signs)]);
  const all = linesOfTable(table, isWorking);
  const forRows = room - HEADINGS_HEIGHT;
  return acrossPage(entries, all, forRows, isWorking).flatMap((own) =>
    downPage(own, all, forRows).map((ownLines, piece, pieces) => {
      const days = !isWhole && html("span", null, datesInWords(table.dates, period));
      const part = pieces.length > 1 && `, part ${piece + 1} of ${pieces.length} of these trains`;
      const caption = [html("span", null, table.ends.join(" → "), part), days];
      const { element, key } = drawnBlock(own, ownLines, { caption, showsLines, isWorking });
      return { element, key: [...key, ...common], rows: ownLines.length };
    }),
  );
}

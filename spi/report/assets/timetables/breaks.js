// Cuts a table into blocks that fit a page, together with their key.

const ROW_HEIGHT = 12;
const HEADINGS_HEIGHT = 140; // at most: the caption, the heading rows, and `from` and `to`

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
  // On these dates, trains may not reach the corridor's ends.
  const ends = table.ends.map((own, side) => {
    const served = own.filter((at) => all.some(({ row }) => row.at === at));
    return served.length ? served : [all.at(-side).row.at];
  });
  const forRows = room - HEADINGS_HEIGHT;
  return acrossPage(entries, all, forRows, isWorking).flatMap((own) =>
    downPage(own, all, forRows).map((ownLines, piece, pieces) => {
      const days = !isWhole && html("span", null, datesInWords(table.dates, period));
      const part = pieces.length > 1 && `, part ${piece + 1} of ${pieces.length} of these trains`;
      const caption = [html("span", null, endsInWords(ends, " → "), part), days];
      const { element, key } = drawnBlock(own, ownLines, { caption, showsLines, isWorking });
      return { element, key: [...key, ...common], rows: ownLines.length };
    }),
  );
}

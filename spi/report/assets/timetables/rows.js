// The rows of a table, and what each column has in them.

const [LONG_DWELL, VERY_LONG_DWELL] = [120, 900];

// A station gets a row for arrivals if many trains end or wait there, or if one is overtaken or
// stands very long.
function needsArrivals(row, columns, isWorking) {
  const own = columns
    .filter(({ byRow }) => byRow.has(row))
    .map(({ byRow, dates }) => ({ ...byRow.get(row), dates }));
  const dwell = ({ arrival, departure }) =>
    arrival == null ? 0 : (departure ?? Infinity) - arrival;
  const long = own.filter((call) => dwell(call) >= LONG_DWELL);
  const isOvertaken = (call) =>
    own.some(
      (other) =>
        other.dates & call.dates &&
        other.arrival > call.arrival &&
        other.departure != null &&
        other.departure < call.departure,
    );
  const isNotable = (call) =>
    call.departure != null && (dwell(call) >= VERY_LONG_DWELL || isOvertaken(call));
  return isWorking ? long.length > 0 : 5 * long.length > own.length || long.some(isNotable);
}

// Each has its station's `row`, and a `kind`: arr or dep.
function linesOfTable({ rows, columns }, isWorking) {
  const callsAt = (row) => columns.map(({ byRow }) => byRow.get(row)).filter(Boolean);
  const used = rows.filter((row) => callsAt(row).length);
  const way = used.map(({ at }) => at);
  const onward = new Set(
    columns.flatMap(({ calls: own }) =>
      own.slice(1).map(({ row }, n) => `${own[n].row.place} ${row.place}`),
    ),
  );
  return used.flatMap((row, place) => {
    const own = callsAt(row);
    const leaves = own.some(({ departure }) => departure != null);
    const kinds = [
      (!leaves || needsArrivals(row, columns, isWorking)) && "arr",
      leaves && "dep",
    ].filter(Boolean);
    const isEnd = !place || !leaves || own.every(({ arrival }) => arrival == null);
    const startsBranch = place > 0 && !onward.has(`${used[place - 1].place} ${row.place}`);
    return kinds.map((kind, n) => ({
      row,
      kind,
      isPaired: kinds.length > 1,
      isMain: isEnd || isMainAmong(way, place),
      startsBranch: startsBranch && !n,
    }));
  });
}

// A `time` with its `mark`, or else perhaps a `sign`.
function cellOf({ calls: own, byRow }, { row, kind, isPaired }) {
  const call = byRow.get(row);
  const isOnTheWay = own[0].row.place < row.place && row.place < own.at(-1).row.place;
  if (!call) return { sign: isOnTheWay && "|" };
  const { arrival, departure, mark, track } = call;
  const onlyArrives = departure == null || mark.includes("s");
  if (kind === "arr") {
    // Rounding can put the arrival after the departure, which then stands alone.
    const isShown = arrival != null && !mark.includes("u") && (onlyArrives || arrival <= departure);
    return isShown ? { time: arrival, mark, track } : { sign: arrival > departure && "·" };
  }
  if (mark.includes("s") && !isPaired) return { time: arrival, mark, track };
  if (departure == null) return isPaired ? {} : { time: arrival, mark: `a${mark}`, track };
  return isPaired && onlyArrives && !track ? {} : { time: departure, mark, track };
}

// The stations that a column comes `from` or goes `to` beyond the table, each with its dates.
function endsBeyond(column, side) {
  const ends = groupsOf(column[side], ({ at, isBeyond }) => `${at} ${isBeyond}`)
    .map((same) => ({ ...same[0], dates: allOf(same.map(({ dates }) => dates)) & column.dates }))
    .filter(({ dates }) => dates);
  const beyond = ends.filter(({ isBeyond }) => isBeyond);
  // Of a train that divides, the portion that stays in the table is named too.
  return ends.filter((end) => beyond.some((other) => other === end || other.dates & end.dates));
}

function tableAsRows(table, period, isWorking) {
  const { columns } = table;
  const remarks = (kind, textOf) => {
    const texts = columns.map(textOf);
    return texts.some(Boolean) ? [["", kind, ...texts]] : [];
  };
  const when = (dates, among) => (dates === among ? "" : datesInWords(dates, period));
  const beyond = (side) =>
    remarks(side, (column) =>
      endsBeyond(column, side)
        .map(({ at, dates }) =>
          [stations[at].name, when(dates, column.dates)].filter(Boolean).join(": "),
        )
        .join(" / "),
    );
  function text(column, line) {
    const { time, mark, track, sign } = cellOf(column, line);
    // A spreadsheet has no stroke through a time.
    if (time == null || column.state === "cancelled") return sign || "";
    const shown = isWorking ? clock(time) : minuteClock(time);
    return [shown, mark, track && `[${track}]`].filter(Boolean).join(" ");
  }
  return [
    ["Station", "", ...columns.map(({ numbers }) => numbers.join(" → "))],
    ...remarks("line", (column) =>
      [...namedLines(column.lines).map((line) => lines[line].name), column.isBus && "Bus"]
        .filter(Boolean)
        .join(" / "),
    ),
    ...remarks("days", ({ dates }) => when(dates, period.dates)),
    ...remarks("note", (column) => column.remarks.join(" ")),
    ...remarks("", ({ state }) => state),
    ...beyond("from"),
    ...linesOfTable(table, isWorking).map((line) => [
      stations[line.row.at].name,
      line.kind,
      ...columns.map((column) => text(column, line)),
    ]),
    ...beyond("to"),
  ];
}

// The order of a table's columns.

const timeOfCall = ({ arrival, departure }) => departure ?? arrival;

// By row, how long a train takes to get there from the top. Each column extends what is known.
function elapsedByRow(columns) {
  const elapsed = new Map();
  let waiting = [...columns].sort((a, b) => b.calls.length - a.calls.length);
  while (waiting.length) {
    const isAnchored = ({ calls: own }) => own.some(({ row }) => elapsed.has(row));
    const { calls: own } = waiting.find(isAnchored) ?? waiting[0];
    const anchor = own.find(({ row }) => elapsed.has(row)) ?? own[0];
    const start = timeOfCall(anchor) - (elapsed.get(anchor.row) ?? 0);
    for (const call of own)
      if (!elapsed.has(call.row)) elapsed.set(call.row, timeOfCall(call) - start);
    waiting = waiting.filter((column) => column.calls.some(({ row }) => !elapsed.has(row)));
  }
  return elapsed;
}

// How much later a train is than another at the first station that they share; null with none.
function laterBy(column, other) {
  const shared = column.calls.filter(({ row }) => other.byRow.has(row));
  const bothLeave = (call) => call.departure != null && other.byRow.get(call.row).departure != null;
  const call = shared.find(bothLeave) ?? shared[0];
  return call ? timeOfCall(call) - timeOfCall(other.byRow.get(call.row)) : null;
}

// By when each would have left the top, and then so that no row goes back in time but by overtaking.
function inOrder(columns) {
  const elapsed = elapsedByRow(columns);
  for (const column of columns) {
    column.start = timeOfCall(column.calls[0]) - elapsed.get(column.calls[0].row);
    column.byRow = new Map(column.calls.map((call) => [call.row, call]));
  }
  const ordered = [];
  const byDates = (a, b) => countOf(b.dates) - countOf(a.dates);
  for (const column of columns.sort((a, b) => a.start - b.start || byDates(a, b))) {
    let place = ordered.length;
    for (let other = place - 1; other >= 0 && column.start - ordered[other].start < 7200; other--) {
      const later = laterBy(column, ordered[other]);
      if (later === null) continue;
      if (later >= 0) break;
      place = other;
    }
    ordered.splice(place, 0, column);
  }
  return ordered;
}

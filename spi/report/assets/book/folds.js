// Replaces the regular stretches of a table by a sentence.

const LEAST_FOLDED = 6;

// Equal for columns that differ by a shift alone. Moved and cancelled trains are never so.
function shapeOf(column, place) {
  if (column.state) return place;
  const { calls: own, lines: ownLines, remarks, isBus, dates } = column;
  const ends = [column.from, column.to].map((side) => side.map((end) => `${end.at} ${end.dates}`));
  const times = own.map((call) => callKey(call, own[0].departure));
  return JSON.stringify([times, ownLines, remarks, isBus, `${dates}`, ends]);
}

// The round of trains from `first` on whose repeats save most. Its first hour stays, and its last turn.
function bestFold(columns, shapes, first, longest) {
  const leaves = (place) => columns[place].calls[0].departure;
  let best = { hidden: LEAST_FOLDED - 1 };
  for (let size = 1; size <= longest && first + size < columns.length; size++) {
    const every = leaves(first + size) - leaves(first);
    const repeats = (place) =>
      shapes[place] === shapes[place - size] && leaves(place) - leaves(place - size) === every;
    let end = first + size;
    while (every > 0 && end < columns.length && repeats(end)) end++;
    const shown = size * clamp(Math.floor(3600 / every), 1, Math.max(Math.floor(8 / size), 1));
    const hidden = Math.floor((end - first) / size) * size - shown - size;
    if (hidden > best.hidden) best = { size, every, shown, hidden };
  }
  return best.size ? best : null;
}

// Columns, and between them folds: the trains that are `isRepeated` go on `every` so many seconds.
// A round of them has at most `longest` trains.
function foldedColumns(columns, longest) {
  const kinds = new Map();
  const kindOfShape = (shape) => kinds.get(shape) ?? kinds.set(shape, kinds.size).get(shape);
  const shapes = columns.map(shapeOf).map(kindOfShape);
  const entries = [];
  for (let first = 0; first < columns.length;) {
    const fold = bestFold(columns, shapes, first, longest);
    if (!fold) {
      entries.push(columns[first++]);
      continue;
    }
    const { size, every, shown, hidden } = fold;
    const kept = columns.slice(first, first + shown);
    const round = kept.splice(-size).map((column) => ({ ...column, isRepeated: true }));
    first += shown + hidden;
    entries.push(...kept, ...round, { every, size }, ...columns.slice(first, (first += size)));
  }
  return entries;
}

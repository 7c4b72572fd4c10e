// Laying a train's stations along those of a table.

// The most places at which two lists agree in order, as pairs.
function matchingPlaces(own, other) {
  const most = range(0, own.length + 1).map(() => new Uint16Array(other.length + 1));
  for (let i = own.length - 1; i >= 0; i--) {
    for (let j = other.length - 1; j >= 0; j--) {
      const skipping = Math.max(most[i + 1][j], most[i][j + 1]);
      most[i][j] = own[i] === other[j] ? most[i + 1][j + 1] + 1 : skipping;
    }
  }
  const pairs = [];
  for (let [i, j] = [0, 0]; i < own.length && j < other.length;) {
    if (own[i] === other[j]) pairs.push([i++, j++]);
    else if (most[i][j + 1] >= most[i + 1][j]) j++;
    else i++;
  }
  return pairs;
}

const reversed = (items) => [...items].reverse();

// The direction in which more stations agree; round a ring, the shorter way.
function bestMatch(own, way) {
  const [down, up] = [way, reversed(way)].map((each) => matchingPlaces(own, each));
  const reach = (pairs) => (pairs.length ? pairs.at(-1)[1] - pairs[0][1] : 0);
  const isUp = (up.length - down.length || reach(down) - reach(up)) > 0;
  return { isUp, pairs: isUp ? up : down };
}

// Each stretch over which a train follows the way. One that goes out and back has two.
function stretchesAlong(own, way, offset = 0) {
  const { isUp, pairs } = own.length > 1 ? bestMatch(own, way) : { pairs: [] };
  if (pairs.length < 2) return [];
  const [first, last] = [pairs[0][0], pairs.at(-1)[0]];
  return [
    ...stretchesAlong(own.slice(0, first + 1), way, offset),
    { isUp, first: offset + first, last: offset + last },
    ...stretchesAlong(own.slice(last), way, offset + last),
  ];
}

// The row for each of a train's stations. It adds a row where it finds none in its order.
function placeInRows(own, rows) {
  const way = rows.map(({ at }) => at);
  const placed = [];
  for (const [place, row] of matchingPlaces(own, way)) placed[place] = rows[row];
  own.forEach((at, place) => {
    if (placed[place]) return;
    const next = place ? rows.indexOf(placed[place - 1]) + 1 : rows.indexOf(placed.find(Boolean));
    rows.splice(Math.max(next, 0), 0, (placed[place] = { at }));
  });
  return placed;
}

// One order for the stations of several ways, in which each branch stays together. Where the ways
// disagree, the earlier one holds. A station that a way has twice comes twice.
function commonOrder(ways) {
  const onward = new Map();
  const reaches = (from, to, seen = new Set()) =>
    from === to ||
    (!seen.has(from) && [...onward.get(from)].some((next) => reaches(next, to, seen.add(from))));
  for (const way of ways) {
    const visits = way.map((at, place) => (way.indexOf(at) < place ? at + stations.length : at));
    for (const visit of visits) if (!onward.has(visit)) onward.set(visit, new Set());
    visits.slice(1).forEach((visit, place) => {
      const known = onward.get(visits[place]);
      if (!known.has(visit) && !reaches(visit, visits[place])) known.add(visit);
    });
  }
  const order = new Set();
  function finish(visit) {
    if (order.has(visit)) return;
    onward.get(visit).forEach(finish);
    order.add(visit);
  }
  [...onward.keys()].forEach(finish);
  return reversed(order).map((visit) => visit % stations.length);
}

// A corridor is a path of stations. Its distances are running times, which is what makes
// the diagram's lines straight.
const tripsByPair = new Map();
for (const run of runs) {
  run.legs.forEach((_, leg) => {
    const key = pairKey(run.stops[leg], run.stops[leg + 1]);
    (tripsByPair.get(key) ?? tripsByPair.set(key, []).get(key)).push(run.least[2 * leg]);
  });
}
function distance(a, b) {
  const trips = tripsByPair.get(pairKey(a, b)) ?? [600];
  return Math.max(sum(trips) / trips.length, 1);
}

function shortestPath(from, to, avoided = new Set()) {
  const open = new Map([[from, [0, [from]]]]), done = new Set(avoided);
  while (open.size) {
    const [station, [length, path]] = [...open].reduce((a, b) => (b[1][0] < a[1][0] ? b : a));
    if (station === to) return path;
    open.delete(station);
    done.add(station);
    for (const next of neighbours[station]) {
      const longer = length + distance(station, next);
      if (!done.has(next) && !(open.get(next)?.[0] <= longer)) open.set(next, [longer, [...path, next]]);
    }
  }
  return null;
}

function corridorPath(from, to, via) {
  if (via == null) return shortestPath(from, to);
  const first = shortestPath(from, via, new Set(via === to ? [] : [to]));
  const second = first && shortestPath(via, to, new Set(first.slice(0, -1)));
  return second && [...first, ...second.slice(1)];
}

// The runs' own ways, up to where they turn back; the busiest first, and none inside another.
let offered;
function offeredCorridors() {
  if (offered) return offered;
  const ways = planned.map((run) => {
    const turn = run.stops.findIndex((at, stop) => run.stops.indexOf(at) < stop);
    return turn < 0 ? run.stops : run.stops.slice(0, turn);
  });
  const traffic = (way) => sum(way.slice(1).map((at, i) => 1 + Math.sqrt(tripsByPair.get(pairKey(way[i], at)).length)));
  const kept = [];
  for (const [, way] of ways.map((each) => [traffic(each), each]).sort((a, b) => b[0] - a[0])) {
    if (kept.length < 40 && way.length > 1 && !kept.some((other) => way.every((at) => other.includes(at)))) kept.push(way);
  }
  offered = kept.map((way) => {
    const direct = shortestPath(way[0], way.at(-1)), detour = way.filter((at) => !direct.includes(at));
    return { from: stations[way[0]].id, to: stations[way.at(-1)].id, via: stations[detour[detour.length >> 1]]?.id };
  });
  return offered;
}

const corridorName = ({ from, to, via }) =>
  [from, via, to].filter((id) => stationNumber.has(id)).map((id) => stations[stationNumber.get(id)].name).join(" – ");

// A run's stretches on a corridor as lists of [time, row]. It may leave, come back, and reverse.
function stretchesOn(run, row) {
  const stretches = [];
  let current = null;
  run.legs.forEach((_, leg) => {
    const [a, b] = [row.get(run.stops[leg]), row.get(run.stops[leg + 1])];
    if (Math.abs(a - b) !== 1) { current = null; return; }
    if (!current) stretches.push((current = []));
    current.push([run.times[2 * leg], a], [run.times[2 * leg + 1], b]);
  });
  return stretches;
}

// A corridor is a path of stations. The shortest is the quickest, by mean least trip time.
function distance(a, b) {
  const trips = tripsByPair().get(pairKey(a, b)) ?? [600];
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
  if (from === to) return ringPath(from, via);
  if (via == null) return shortestPath(from, to);
  const first = shortestPath(from, via, new Set(via === to ? [] : [to]));
  const second = first && shortestPath(via, to, new Set(first.slice(0, -1)));
  return second && [...first, ...second.slice(1)];
}

const runNamed = (key) => runs.find((run) => run.key === key);
const pathOf = (corridor) => (runNamed(corridor.along) ? wayOf(runNamed(corridor.along))
  : corridorPath(...["from", "to", "via"].map((key) => stationNumber.get(corridor[key]))));

function corridorThrough(way, wanted) {
  const direct = shortestPath(way[0], way.at(-1)) ?? way, detour = way.filter((at) => !direct.includes(at));
  const via = detour.includes(wanted) ? wanted : detour[detour.length >> 1];
  return { from: stations[way[0]].id, to: stations[way.at(-1)].id, via: stations[via]?.id };
}

// One station on the way cannot always say which way a run takes, so the corridor names the run.
const corridorAlong = (run) => ({ ...corridorThrough(wayOf(run)), along: run.key });

// An edit may have cut the run that the address names; the ends that it names then count.
function statedCorridor({ from, to, via, along }) {
  const ofRun = runNamed(along) && corridorAlong(runNamed(along));
  if (!stationNumber.has(from) || !stationNumber.has(to)) return ofRun;
  return ofRun?.from === from && ofRun.to === to ? ofRun : { from, to, via };
}

// The runs' own ways, up to where they turn back; the busiest first, and none inside another.
let offered;
function offeredCorridors() {
  if (offered) return offered;
  const ways = (placedRuns.length ? placedRuns : nightRuns).filter((run) => !run.road).map((run) => [run, pairsOn(wayOf(run))]);
  // Rounded, or else a sum's last digit would decide which way up a corridor lies.
  const traffic = (pairs) => Math.round(1000 * sum(pairs.map((pair) => 1 + Math.sqrt(tripsByPair().get(pair).length))));
  const kept = [];
  for (const [, run, pairs] of ways.map(([own, on]) => [traffic(on), own, on]).sort((a, b) => b[0] - a[0])) {
    if (kept.length < 40 && !kept.some(([, other]) => pairs.every((pair) => other.includes(pair)))) kept.push([run, pairs]);
  }
  offered = kept.map(([run]) => corridorAlong(run));
  return offered;
}

const corridorName = ({ from, to, via }) =>
  [from, via, to].filter((id) => stationNumber.has(id)).map((id) => stations[stationNumber.get(id)].label).join(" – ");

// Which tables there are. A corridor has a `way` of stations, its branches included, and the
// `patterns` for which it was made. A pattern is a `route` of stations, which several courses may share.

const MOST_STATIONS = 46; // leaves room on a page for headings, arrivals and the key
const LEAST_SHARED = 0.6;

// A train that turns back has a pattern for each way.
function waysOut(own) {
  const turns = range(1, own.length - 1).filter((place) => own[place - 1] === own[place + 1]);
  return [0, ...turns].map((first, n) => own.slice(first, (turns[n] ?? own.length) + 1));
}

// The shortest ride from each call and to each, as two stations. Some table must have both.
function ridesOf({ halts }) {
  const rides = halts.flatMap((halt, place) => [
    [halt, halts.slice(place + 1).find((later) => later.alights || !halt.boards)],
    [halts.slice(0, place).findLast((earlier) => earlier.boards || !halt.alights), halt],
  ]);
  return rides.filter((ends) => ends.every(Boolean)).map((ends) => ends.map(({ at }) => at));
}

// The stations that a train passes tell its route, and the order of those where others call.
function patternsOf(courses) {
  const served = new Set(courses.flatMap(({ halts }) => halts.map(({ at }) => at)));
  const each = courses.flatMap((course) => {
    const route = routeOf(course, course.halts).filter((at) => served.has(at));
    return waysOut(route).map((own) => ({ own, course }));
  });
  const patterns = groupsOf(each, ({ own }) => own.join()).map((same) => ({
    route: same[0].own,
    rides: groupsOf(
      same.flatMap(({ course }) => ridesOf(course)),
      (ride) => ride.join(),
    )
      .map(([ride]) => ride)
      .filter((ride) => ride.every((at) => same[0].own.includes(at))),
    courses: same.map(({ course }) => course),
    lines: new Set(same.flatMap(({ course }) => course.runs.map((run) => run.line))),
    weight: sum(same.map(({ course }) => course.trains * course.halts.length)),
  }));
  return patterns.sort((a, b) => b.weight - a.weight);
}

// A pattern joins a corridor as a branch or as an extension, unless that would bloat the table.
function mayJoin(corridor, { route: own, lines: ownLines }, shared) {
  const [size, count] = [corridor.known.size, new Set(own).size];
  if (shared < 2 || size + count - shared > Math.max(MOST_STATIONS, size, count)) return false;
  const isSameLine = [...ownLines].every((line) => corridor.lines.has(line));
  if (isSameLine) return 2 * shared >= Math.min(size, count);
  const isBranch = shared >= LEAST_SHARED * count && count - shared <= Math.max(4, size / 4);
  return isBranch || shared >= 0.8 * size;
}

function join(corridor, pattern) {
  const way = corridor.rows.map(({ at }) => at);
  const isUp = bestMatch(pattern.route, way).isUp;
  const route = isUp ? reversed(pattern.route) : pattern.route;
  placeInRows(route, corridor.rows);
  corridor.members.push({ ...pattern, route });
  for (const at of pattern.route) corridor.known.add(at);
  for (const line of pattern.lines) corridor.lines.add(line);
}

// The busiest patterns found the corridors. A through train that others cover founds none.
function gathered(patterns) {
  const found = [];
  for (const pattern of patterns) {
    const own = unique(pattern.route);
    const near = found
      .map((corridor) => [corridor, own.filter((at) => corridor.known.has(at)).length])
      .filter(([, shared]) => shared > 1)
      .sort((a, b) => b[1] - a[1] || a[0].known.size - b[0].known.size);
    const having = (ride) => near.find(([{ known }]) => ride.every((at) => known.has(at)))?.[0];
    const covering = unique(pattern.rides.map(having));
    let host = near.find(([corridor, shared]) => mayJoin(corridor, pattern, shared))?.[0];
    if (
      near.length &&
      covering.every(Boolean) &&
      !(host && own.every((at) => host.known.has(at)))
    ) {
      for (const corridor of covering) corridor.guests.push(pattern);
      continue;
    }
    if (!host) {
      host = { rows: [], members: [], guests: [], known: new Set(), lines: new Set() };
      found.push(host);
    }
    join(host, pattern);
  }
  return found;
}

function withoutContained(found) {
  const stationsOf = ({ members }) => new Set(members.flatMap(({ route }) => route));
  const kept = new Map(found.map((corridor) => [corridor, stationsOf(corridor)]));
  for (const [corridor, own] of reversed(kept)) {
    const holds = ([other, known]) => other !== corridor && [...own].every((at) => known.has(at));
    const [larger] = [...kept].find(holds) ?? [];
    if (!larger) continue;
    larger.guests.push(...corridor.members, ...corridor.guests);
    kept.delete(corridor);
  }
  return [...kept.keys()];
}

const wayOfMembers = ({ members }) => commonOrder(members.map(({ route }) => route));

// The part of each route that lies among these stations.
function partOfCorridor(corridor, kept) {
  const within = (patterns) =>
    patterns
      .map((pattern) => ({ ...pattern, route: pattern.route.filter((at) => kept.includes(at)) }))
      .filter(({ route }) => route.length > 1);
  return { members: within(corridor.members), guests: within(corridor.guests) };
}

// A few through trains make a long corridor of two. It is cut at the station where most trains end.
function cutAtHub(corridor) {
  const way = wayOfMembers(corridor);
  if (way.length <= 30 || unique(way).length < way.length) return [corridor];
  const patterns = [...corridor.members, ...corridor.guests];
  const trains = (some) => sum(some.flatMap(({ courses }) => courses).map((each) => each.trains));
  const placeOf = new Map(way.map((at, place) => [at, place]));
  function throughShare(place) {
    const reaches = (route, side) => route.some((at) => (placeOf.get(at) - place) * side > 0);
    const isThrough = (route) => reaches(route, 1) && reaches(route, -1);
    const through = patterns.filter(({ route }) => isThrough(route));
    const calling = patterns.filter(({ route }) => route.includes(way[place]));
    const isClean = through.every((each) => calling.includes(each) && !each.rides.some(isThrough));
    return isClean ? trains(through) / trains(calling) : Infinity;
  }
  const places = range(8, way.length - 8);
  const shares = places.map(throughShare);
  if (smallest(shares) > (way.length > MOST_STATIONS ? 0.8 : 0.4)) return [corridor];
  const hub = places[shares.indexOf(smallest(shares))];
  const halves = [way.slice(0, hub + 1), way.slice(hub)];
  return halves.flatMap((kept) => cutAtHub(partOfCorridor(corridor, kept)));
}

// Its busiest ends, at the top and at the bottom. A rare extension is none.
function endsOfCorridor({ members }) {
  const total = sum(members.map(({ weight }) => weight));
  const usual = members.filter(({ weight }, place) => !place || weight > total / 300);
  return [(route) => route, reversed].map((turned) => {
    const inner = new Set(usual.flatMap(({ route }) => turned(route).slice(1)));
    const ends = groupsOf(usual, ({ route }) => turned(route)[0])
      .map((same) => ({
        at: turned(same[0].route)[0],
        weight: sum(same.map((each) => each.weight)),
      }))
      .sort((a, b) => b.weight - a.weight);
    const outer = ends.filter(({ at }) => !inner.has(at));
    return (outer.length ? outer.slice(0, 3) : ends.slice(0, 1)).map(({ at }) => at);
  });
}

function corridorsOf(courses) {
  const weightOf = ({ members }) => sum(members.map(({ weight }) => weight));
  const found = withoutContained(gathered(patternsOf(courses)).flatMap(cutAtHub));
  return found
    .sort((a, b) => weightOf(b) - weightOf(a))
    .map((corridor) => ({
      way: wayOfMembers(corridor),
      ends: endsOfCorridor(corridor),
      own: new Set([...corridor.members, ...corridor.guests].flatMap((each) => each.courses)),
      courses,
    }));
}

const endsInWords = (ends, between) =>
  ends.map((own) => stationNames(own).join(" / ")).join(between);

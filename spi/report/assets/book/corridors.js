// Which tables there are. A corridor has a `way` of stations, its branches included, and the
// `patterns` for which it was made. A pattern is a `route` of stations, which several courses may share.

const MOST_STATIONS = 46; // leaves room on a page for headings, arrivals and the key
const LEAST_SHARED = 0.6;

// A train that turns back has a pattern for each way.
function waysOut(own) {
  const turns = range(1, own.length - 1).filter((place) => own[place - 1] === own[place + 1]);
  return [0, ...turns].map((first, n) => own.slice(first, (turns[n] ?? own.length) + 1));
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
    const having = (at, place) =>
      near.find(([{ known }]) => known.has(at) && known.has(pattern.route[place]))?.[0];
    const covering = unique(pattern.route.slice(1).map(having));
    let host = near.find(([corridor, shared]) => mayJoin(corridor, pattern, shared))?.[0];
    if (covering.every(Boolean) && !(host && own.every((at) => host.known.has(at)))) {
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
  const kept = new Set(found);
  for (const corridor of reversed(found)) {
    const holds = (other) =>
      other !== corridor && [...corridor.known].every((at) => other.known.has(at));
    const larger = [...kept].find(holds);
    if (!larger) continue;
    larger.guests.push(...corridor.members, ...corridor.guests);
    kept.delete(corridor);
  }
  return [...kept];
}

// The names of its busiest ends, at the top and at the bottom. A rare extension is none.
function endsOfCorridor({ members }) {
  const total = sum(members.map(({ weight }) => weight));
  const usual = members.filter(({ weight }, place) => !place || weight > total / 100);
  return [(route) => route, reversed].map((turned) => {
    const inner = new Set(usual.flatMap(({ route }) => turned(route).slice(1)));
    const ends = groupsOf(usual, ({ route }) => turned(route)[0])
      .map((same) => ({
        at: turned(same[0].route)[0],
        weight: sum(same.map((each) => each.weight)),
      }))
      .sort((a, b) => b.weight - a.weight);
    const outer = ends.filter(({ at }) => !inner.has(at));
    return stationNames((outer.length ? outer : ends).slice(0, 3).map(({ at }) => at)).join(" / ");
  });
}

function corridorsOf(courses) {
  const weightOf = ({ members }) => sum(members.map(({ weight }) => weight));
  const found = withoutContained(gathered(patternsOf(courses)));
  return found
    .sort((a, b) => weightOf(b) - weightOf(a))
    .map((corridor) => ({
      way: commonOrder(corridor.members.map(({ route }) => route)),
      ends: endsOfCorridor(corridor),
      own: new Set([...corridor.members, ...corridor.guests].flatMap((each) => each.courses)),
      courses,
    }));
}

// A stretch that three corridors share, such as a city's tunnel, gets a table with all its trains.
function trunksOf(found) {
  const counts = stations.map(() => 0);
  for (const { way } of found) for (const at of unique(way)) counts[at]++;
  const shared = found.flatMap(({ way }) => {
    const places = range(0, way.length).filter((place) => counts[way[place]] >= 3);
    return stretchesOf(places).map(([first, last]) => way.slice(first, last + 1));
  });
  const callsAll = (way) => (course) =>
    way.every((at) => course.halts.some((halt) => halt.at === at));
  const isServed = (way) => found.filter(({ own }) => [...own].some(callsAll(way))).length >= 3;
  const trunks = [];
  for (const way of shared.filter((each) => each.length >= 4).sort((a, b) => b.length - a.length)) {
    const isKnown = trunks.some((trunk) => way.every((at) => trunk.includes(at)));
    if (!isKnown && isServed(way)) trunks.push(way);
  }
  return trunks;
}

// It shows every train that calls at two of its stations.
function wholeCorridor(way, courses, ends = [way[0], way.at(-1)]) {
  return { way, ends: stationNames(ends), own: new Set(), showsAll: true, courses };
}

function bookOf(courses) {
  const found = corridorsOf(courses);
  const trunks = trunksOf(found);
  const all = [...found, ...trunks.map((way) => wholeCorridor(way, courses))];
  return all.map((corridor, place) => ({ ...corridor, trunks, number: place + 1 }));
}

const publicCorridors = once(() => bookOf(publicCourses()));
const workingCorridors = once(() => bookOf(workingCourses()));
const numberedCorridors = (isWorking) => (isWorking ? workingCorridors() : publicCorridors());

// One line by itself. A train that changes its line is cut there.
function corridorsOfLine(courses, line) {
  const own = courses.flatMap((course) => {
    const isOwn = (end) => end && course.runs[end.part].line === line;
    const halts = course.halts.filter(
      ({ arrival, departure }) => isOwn(arrival) || isOwn(departure),
    );
    return halts.length > 1 ? [{ ...course, halts, whole: course.halts }] : [];
  });
  return corridorsOf(own).map((each) => ({ ...each, courses: [...each.own] }));
}

// Every train between two stations, by each way that a direct one takes, or else by the quickest.
function corridorBetween(courses, from, to) {
  const direct = [...courses]
    .sort((a, b) => b.trains - a.trains)
    .filter(({ halts }) => [from, to].every((end) => halts.some(({ at }) => at === end)))
    .map(({ way }) => (way.indexOf(from) < way.indexOf(to) ? way : reversed(way)))
    .map((way) => way.slice(way.indexOf(from), way.indexOf(to) + 1));
  const way = direct.length ? commonOrder(direct) : (shortestPath(from, to) ?? []);
  return wholeCorridor(way, courses, [from, to]);
}

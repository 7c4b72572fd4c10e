// What the reader can ask for: a numbered table of the book, a line, or any two stations.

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
  return { way, ends: ends.map((at) => [at]), own: new Set(), showsAll: true, courses };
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

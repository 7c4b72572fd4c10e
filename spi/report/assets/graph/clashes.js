// A day that has no timetable is drawn as it was asked for, with its clashes marked.
const NO_TIMETABLE = "Not a timetable: these trains cannot all run so.";
const CLASH_MARGIN = 9;

// A train of the date before or after is there only if it reaches into this date's hours.
function clashingTrain([index, recurrence, lag], shift = 0) {
  const isIt = (run) => run.key === runs[index].key && run.shift === lag + shift;
  const run = lag + shift ? nightRuns.find(isIt) : runs[index];
  return run?.running.includes(recurrence) ? trainOf(run, recurrence) : [];
}

// The one that the explanation speaks of comes first.
const clashes = data.clashes.map((clash) => ({
  ...clash,
  trains: clash.trains.flatMap((train) => clashingTrain(train, clash.shift)),
}));
const clashingTrains = new Set([
  ...clashes.flatMap(({ trains }) => trains),
  ...(page.involved ?? []).map(([run, recurrence]) => trainOf(runs[run], recurrence)),
]);
const sketchTag = () => page.isSketch && tag("not a timetable", "sketch");
const sketchStamp = (x, y) => page.isSketch && svg("text", { class: "stamp", x, y }, NO_TIMETABLE);

// The rows between which it lies, wherever a path has its station or its section.
function rowsOfClash({ stations: [one, other = one] }, path) {
  return path.flatMap((station, row) => {
    if (one === other) return station === one ? [[row, row]] : [];
    const isThere = row > 0 && pairKey(path[row - 1], station) === pairKey(one, other);
    return isThere ? [[row - 1, row]] : [];
  });
}

// The planner knows the offered corridors, so one of them is better unless it is much longer.
function usualCorridorAround(way) {
  const holdsIt = (path) =>
    path.length <= 1.5 * way.length && pairsOn(way).every((pair) => pairsOn(path).includes(pair));
  return offeredCorridors().find((corridor) => holdsIt(pathOf(corridor)));
}

// Trains that only meet at a station may have no section in common; then their ways are joined.
function corridorOfClash(clash) {
  const [place] = clash.stations;
  const own = clash.trains.map(({ run }) => run);
  const isOn = (way) => (run) => pairsOn(wayOf(run)).some((pair) => pairsOn(way).includes(pair));
  const there = own.filter((run) => place == null || rowsOfClash(clash, wayOf(run)).length);
  const whole = there.find((run) => own.every(isOn(wayOf(run))));
  if (whole) return usualCorridorAround(wayOf(whole)) ?? corridorAlong(whole);
  const arms = (place == null ? [] : there).flatMap((run) => {
    const [way, at] = [wayOf(run), wayOf(run).indexOf(place)];
    return [way.slice(0, at + 1).reverse(), way.slice(at)].map((arm) => ({ run, arm }));
  });
  const [first, ...others] = arms.sort((a, b) => b.arm.length - a.arm.length);
  const isApart = ({ run, arm }) =>
    run !== first.run && arm.length > 1 && !arm.slice(1).some((at) => first.arm.includes(at));
  const second = others.find(isApart);
  if (second) return corridorThrough([...first.arm.toReversed(), ...second.arm.slice(1)], place);
  if (clash.stations.length > 1) return corridorThrough(withTrainsBeyond(clash.stations));
  return corridorAlong(there[0] ?? own[0] ?? placedRuns[0] ?? nightRuns[0]);
}

function windowOfClash({ start, end }) {
  const span = Math.max(Math.ceil((end - start + 1800) / 1800) * 1800, 3600);
  return { start: Math.max(Math.round((start + end - span) / 600) * 300, 1), span };
}

const viewOfClash = (clash) => ({ ...corridorOfClash(clash), ...windowOfClash(clash) });

function clashBox(clash, { x }, top, bottom) {
  const [start, end] = [x(clash.start) - CLASH_MARGIN, x(clash.end) + CLASH_MARGIN];
  return { clash, box: { x: start, y: top, width: end - start, height: bottom - top } };
}

// Trains that follow too closely do so on section after section. Only the first gets a frame.
function clashLayer(marks) {
  const shape = ({ box }, look) => svg("rect", { ...box, rx: CLASH_MARGIN, ...look });
  const claim = freeSpace();
  const framed = marks
    .toSorted((a, b) => a.clash.start - b.clash.start)
    .filter(({ box }) => claim(box.x, box.y, box.width, box.height, true));
  const areas = marks.map((mark) => tipped(shape(mark), () => mark.clash.message));
  return [
    marks.length > 0 && svg("g", { class: "clash-areas" }, areas),
    framed.map((mark) => shape(mark, { class: "clash" })),
  ];
}

const clashesWithin = ({ from, to }) =>
  clashes.filter(({ start, end }) => start <= to && end >= from);

// Many trains in one place make many clashes, which share a mark.
function mergedClashes(own) {
  const merged = [];
  for (const clash of own.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && clash.start <= last.end) last.end = Math.max(last.end, clash.end);
    else merged.push({ ...clash });
  }
  return merged;
}

function clashMarks({ path, rowY }, scale) {
  const byPlace = groupsOf(clashesWithin(scale), (clash) => clash.stations.join());
  const marks = byPlace
    .flatMap(mergedClashes)
    .flatMap((clash) =>
      rowsOfClash(clash, path).map(([top, bottom]) =>
        clashBox(clash, scale, rowY[top] - CLASH_MARGIN, rowY[bottom] + CLASH_MARGIN),
      ),
    );
  return clashLayer(marks);
}

// At a station, on the rows of the occupation chart that hold its trains.
function clashMarksAt(station, rows, scale) {
  const own = clashesWithin(scale).filter((clash) => clash.stations.join() === `${station}`);
  const marks = rows.flatMap(({ holdings, y, height }) => {
    const trains = new Set(holdings.flatMap(({ visits }) => visits.map(({ train }) => train)));
    const onRow = own.filter((clash) => clash.trains.some((train) => trains.has(train)));
    return mergedClashes(onRow).map((clash) => clashBox(clash, scale, y + 1, y + height - 1));
  });
  return clashLayer(marks);
}

function clashEntry([clash, ...alike]) {
  const link = (view, parameters, text) => html("a", { href: address(view, parameters) }, text);
  const [at] = clash.stations;
  const hour = Math.max(Math.floor(clash.start / 3600), firstHour);
  const isOfTracks = ["platforms", "reoccupation", "track"].includes(clash.kind) && at != null;
  return html(
    "li",
    null,
    html("span", { class: "where" }, clash.where),
    html(
      "span",
      null,
      clash.message,
      alike.length ? `; and ${alike.length.toLocaleString("en")} more like it. ` : ". ",
      link("graph", viewOfClash(clash), "Show in the diagram"),
      isOfTracks && [" or ", link("station", { at: stations[at].id, hour }, "on the tracks")],
    ),
  );
}

function clashList() {
  if (!page.isSketch) return null;
  if (!clashes.length) return note(noClashHere());
  const kinds = groupsOf(clashes, (clash) => clash.alike);
  const list = html("ul", { class: "findings clashes" });
  return [titled("What clashes at these times"), list, paged(list, kinds, clashEntry, 5)];
}

function noClashHere() {
  if (!page.clashes.length) return "The conflict has no place that could be marked.";
  const date = nextDateOf(page.clashes[0]);
  return ["Nothing is marked on this date. The clash is on ", dateLink(date, "graph"), "."];
}

// What the Overview has in place of a timetable's figures.
function clashOverview(width) {
  if (!clashes.length) return page.clashes.length > 0 && note(noClashHere());
  const view = viewOfClash(clashes[0]);
  const path = pathOf(view);
  if (!(path?.length > 1)) return clashList();
  const drawing = graphDrawer(path, width, {}).draw(view.start, view.start + view.span);
  const title = `The clash, on ${corridorName(view)}`;
  return [
    titled(
      [title, " ", sketchTag()],
      svgButton(title, () => drawing),
    ),
    drawing,
    clashList(),
  ];
}

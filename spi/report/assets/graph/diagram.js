// Draws the graphical timetable: time across, stations down.
const WIDEST_LOAD = 16;

// A run's stretches on a corridor as lists of [event, row]. It may leave, come back, and reverse.
function stretchesOn(run, path, gapOf) {
  const stretches = [];
  const rowsOf = (ends) => {
    if (run.road) return ends.map((station) => path.indexOf(station));
    const gap = gapOf.get(pairKey(...ends));
    if (gap == null) return [-1, -1];
    return path[gap] === ends[0] ? [gap, gap + 1] : [gap + 1, gap];
  };
  range(0, run.stops.length - 1).forEach((leg) => {
    const [start, end] = rowsOf(run.stops.slice(leg, leg + 2));
    if (start < 0 || end < 0) return;
    const [event, row] = stretches.at(-1)?.at(-1) ?? [];
    if (event !== 2 * leg - 1 || row !== start) stretches.push([]);
    stretches.at(-1).push([2 * leg, start], [2 * leg + 1, end]);
  });
  return stretches;
}

// Where a train runs through from or into another, its line goes on across the stand.
function standsOf(train, stretches) {
  const [[first, firstRow], [last, lastRow]] = [stretches[0][0], stretches.at(-1).at(-1)];
  const stand = (start, end, row) => [
    [timeOfTrain(start, -1), row],
    [timeOfTrain(end, 0), row],
  ];
  const before = first === 0 ? train.before : [];
  const after = last === train.run.times.length - 1 ? train.after : [];
  return [
    ...before.map((earlier) => stand(earlier, train, firstRow)),
    ...after.map((later) => stand(train, later, lastRow)),
  ];
}

function trainLabel(train, hasRoom) {
  const name = train.run.road ? "Bus" : shortened(lines[train.run.line].name, 12);
  if (stateOf(train) === "cancelled") return `✕ ${name}`;
  const offsets = train.run.moved?.[train.recurrence];
  const offset = offsets ? farthestOffset(offsets) : changeOf(train)?.largest;
  const number = hasRoom ? shortened(numberOf(train), 12) : "";
  const kind = isEmptyRun(train.run) && "empty";
  return [otherWeekday(train.run), name, number, kind, signed(offset)].filter(Boolean).join(" ");
}

function labelOnPath(train, points, { left, right }, claim, hasRoom) {
  const text = trainLabel(train, hasRoom);
  const width = textWidth(text, 10, 700) + 6;
  // A label on a short trip would hide it, so those come last; and not at all in a crowd.
  const isShort = (place) => Math.abs(points[place][1] - points[place + 1][1]) < 24;
  const trips = range(0, points.length - 1, 2);
  const takesShort = hasRoom || trips.length > 4;
  const short = takesShort ? trips.filter(isShort) : [];
  const places = [...trips.filter((each) => !isShort(each)), ...short];
  // Trains that clash lie close together, and each of them needs its name.
  const shares = clashingTrains.has(train) ? [0.5, 0.25, 0.75] : [0.5];
  for (const [place, share] of places.flatMap((each) => shares.map((own) => [each, own]))) {
    const [one, next] = points.slice(place, place + 2);
    const [x, y] = [0, 1].map((axis) => one[axis] + share * (next[axis] - one[axis]));
    const start = x - width / 2;
    if (start < left || start + width > right || !claim(start - 3, y - 9, width + 6, 18)) continue;
    const line = lines[train.run.line];
    const isCancelled = stateOf(train) === "cancelled";
    const edge = !isCancelled && carriesNobody(train.run) && colourOf(train.run);
    const filled = isCancelled ? ["var(--panel)", "var(--soft)"] : [line.fill, line.text];
    const [ground, ink] = edge ? ["var(--paper)", edge] : filled;
    return svg(
      "g",
      { class: "train-label" },
      svg("rect", { x: start, y: y - 6.5, width, height: 13, rx: 2, fill: ground, stroke: edge }),
      svg(
        "text",
        { class: "on-colour", x, y: y + 3.5, "text-anchor": "middle", style: `fill:${ink}` },
        text,
      ),
    );
  }
  return null;
}

const pathThrough = (stretches) =>
  stretches
    .map((points) => `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`)
    .join("");

function trainPath(train, d, planned, isCrowded) {
  const { run, recurrence } = train;
  const isCancelled = stateOf(train) === "cancelled";
  const isHollow = !isCancelled && carriesNobody(run);
  const plain = clashingTrains.has(train) ? 2.2 : isCrowded ? 0.7 : 1.5;
  const usual = plain * (run.units ? 2.2 : 1) + (run.extra ? 0.6 : 0);
  const core = isCrowded ? 1 : 1.8;
  const thickness = isHollow ? core + (isCrowded ? 1 : 1.6) * (run.units ? 2 : 1) : usual;
  const dashes = run.road ? "9 4 1 4" : run.extra && !isHollow && "6 5";
  const look = isCancelled
    ? { class: "ghost cancelled" }
    : { class: "route", "stroke-width": thickness, "stroke-dasharray": dashes };
  const parts = [
    planned && svg("path", { class: "ghost", d: planned, stroke: colourOf(run) }),
    clashingTrains.has(train) && svg("path", { class: "halo", d }),
    svg("path", { d, stroke: colourOf(run), ...look }),
    isHollow && svg("path", { class: "core", d, "stroke-width": core }),
    svg("path", { class: "reach", d }),
  ];
  const element = openingTrain(svg("g", null, parts), run, recurrence);
  element.classList.toggle("clashing", clashingTrains.has(train));
  return element;
}

// When a train would have had an event, had it not been changed; null if it was not.
function unchangedTimes(train) {
  const moved = train.run.moved?.[train.recurrence];
  if (moved) return (event) => timeOfTrain(train, event) - moved[event];
  const offsets = changeOf(train)?.offsets;
  if (!offsets) return null;
  // An event with no preferred time goes with the last one that has one.
  const events = Object.keys(offsets).map(Number);
  const measured = (event) => events.findLast((each) => each <= event) ?? events[0];
  return (event) => timeOfTrain(train, event) - offsets[measured(event)];
}

// A band under each trip of a train, as wide as its load.
function loadBands(train, stretches, points, most) {
  const loads = loadsOf(train) ?? [];
  return stretches.map((stretch, which) =>
    range(0, stretch.length, 2).map((place) => {
      const load = loads[stretch[place][0] / 2];
      const d = pathThrough([points[which].slice(place, place + 2)]);
      const look = { stroke: colourOf(train.run), "stroke-width": (WIDEST_LOAD * load) / most };
      return load > 0 && svg("path", { class: "band", d, ...look });
    }),
  );
}

// The trains on a path. Each has its stretches, and the stands that tie it to other trains.
function coursesOn(path) {
  const gapOf = new Map(pairsOn(path).map((pair, gap) => [pair, gap]));
  const drawn = [...placedRuns, ...nightRuns]
    .map((run) => [run, stretchesOn(run, path, gapOf)])
    .filter(([, stretches]) => stretches.length)
    .sort(([a], [b]) => a.extra - b.extra);
  return drawn.flatMap(([run, stretches]) =>
    scheduled(run).map((recurrence) => {
      const train = trainOf(run, recurrence);
      const stands = standsOf(train, stretches);
      const ends = [stretches[0][0], stretches.at(-1).at(-1)].map(([event]) =>
        timeOfTrain(train, event),
      );
      const times = [...ends, ...stands.flat().map(([time]) => time)];
      return { train, stretches, stands, start: smallest(times), end: largest(times) };
    }),
  );
}

const pointsOf = (stretches, timeOfEvent, { x }, { rowY }) =>
  stretches.map((stretch) => stretch.map(([event, row]) => [x(timeOfEvent(event)), rowY[row]]));

function courseLine({ train, stretches, stands, points }, scale, layout, isCrowded) {
  const unchanged = unchangedTimes(train);
  const d = pathThrough([...points, ...pointsOf(stands, (time) => time, scale, layout)]);
  const planned = unchanged && pathThrough(pointsOf(stretches, unchanged, scale, layout));
  return trainPath(train, d, planned, isCrowded);
}

function diagramAbilities(layout, scale, courses, shown) {
  const { path, rowY, between } = layout;
  const rows = range(0, path.length);
  const stretchesOf = (train) => courses.find((each) => each.train === train)?.stretches ?? [];
  return {
    ...scale,
    kind: "diagram",
    path,
    rowY,
    between,
    trains: shown.map(({ train }) => train),
    rowAt: (y) => nearestOf(rows, (row) => Math.abs(rowY[row] - y)),
    gapAt: (y) =>
      clamp(
        rowY.findLastIndex((top) => top <= y),
        0,
        path.length - 2,
      ),
    pick: (x, y, within = 5) => pickedTrain(shown, [x, y], within),
    outline: (train, times) => pathThrough(pointsOf(stretchesOf(train), times, scale, layout)),
  };
}

function drawnDiagram(layout, courses, mostAboard, from, to) {
  const { left, right, bottom, width } = layout;
  const scale = timeScale(from, to, left, right);
  const placed = ({ train, stretches }) =>
    pointsOf(stretches, (event) => timeOfTrain(train, event), scale, layout);
  const shown = courses
    .filter(({ start, end }) => start <= to && end >= from)
    .map((course) => ({ ...course, points: placed(course) }));
  const pixelsEach = (right - left) / shown.length;
  const isCrowded = pixelsEach < 7;
  const claim = freeSpace();
  const closures = closureAreas(layout, scale.x, claim);
  // Clashing trains have the first choice of a place for their labels, and lie on top.
  const isClashing = ({ train }) => clashingTrains.has(train);
  const inTurn = shown.toSorted((a, b) => isClashing(b) - isClashing(a));
  const labels = (isCrowded ? shown.filter(isClashing) : inTurn).map(({ train, points }) =>
    points.map((own) => labelOnPath(train, own, layout, claim, pixelsEach > 24)),
  );
  const minutes = hasRoomForMinutes(scale, shown.length) && minuteFigures(inTurn, scale, claim);
  const bands = (mostAboard ? shown : []).map(({ train, stretches, points }) =>
    loadBands(train, stretches, points, mostAboard),
  );
  const elements = new Map(
    shown
      .toSorted((a, b) => isClashing(a) - isClashing(b))
      .map((course) => [course.train, courseLine(course, scale, layout, isCrowded)]),
  );
  const layers = [closures, clashMarks(layout, scale), bands, [...elements.values()], minutes];
  const drawing = framedDiagram(layout, scale, [layers, labels], page.isSketch ? 18 : 0);
  drawing.classList.toggle("with-clash", shown.some(isClashing));
  fill(drawing, null, [sketchStamp(width >= PRINT_WIDTH ? left : 0, bottom + 50)]);
  return withHandle(drawing, elements, diagramAbilities(layout, scale, courses, shown));
}

function framedDiagram(layout, { x, from, to }, content, footRoom = 0) {
  const { left, right, bottom, width } = layout;
  const plot = svg("rect", { x: left, width: right - left, y: 0, height: bottom + 40 });
  return fill(canvas(width, bottom + 40 + footRoom, "Graphical timetable"), null, [
    svg("clipPath", { id: "plot" }, plot),
    data.closures.length > 0 && closurePatterns(),
    diagramFrame(layout, x, from, to),
    upgradesOnDiagram(layout),
    crossingMarks(layout),
    svg("g", { "clip-path": "url(#plot)" }, content),
  ]);
}

function diagramKey(layout, courses, mostAboard) {
  const { path } = layout;
  const some = (test) => courses.some(({ train }) => test(train));
  const key = [
    some((train) => clashingTrains.has(train)) && "Red: the trains that clash, and where.",
    mostAboard > 0 &&
      `Bands: ${data.passengers.assumed ? "assumed " : ""}passengers aboard, at most ${people(mostAboard)}.`,
    some(({ run }) => run.extra && !run.road) && "Dashed: outside the base pattern.",
    some(({ run }) => carriesNobody(run)) && "Hollow: no passengers, as on an empty run.",
    some(({ run }) => run.road) && "Dashes and dots: buses.",
    some(({ run }) => run.units) && "Thick: coupled units.",
    some(({ run }) => run.shift) && "Pale, with a weekday: a train of the date before or after.",
    some(unchangedTimes) && "Dotted: where a changed train would have run.",
    some((train) => stateOf(train) === "cancelled") && "Grey, with ✕: cancelled.",
    layout.between.flat().some(({ single }) => single) && "Shaded: single track.",
    crossingMarks(layout).length > 0 && "◆: trains can cross here.",
    upgradesAlong(path).length > 0 && "Green: an upgrade.",
    closuresOn(path).some(({ single }) => !single) && "Cross-hatched: closed.",
    closuresOn(path).some(({ single }) => single) && "Hatched: single-line working.",
    layout.isByLength ? "Rows lie at their kilometres." : "Rows lie apart by running time.",
    "Figures, when zoomed in: the minutes of arrivals and departures; slanted for a pass.",
  ];
  return key.filter(Boolean).join(" ");
}

function graphDrawer(path, width, { showsLoads, ...spacing }) {
  const layout = diagramLayout(path, width, spacing);
  const courses = coursesOn(path);
  const loadsOnPath = ({ train, stretches }) =>
    stretches.flat().map(([event]) => loadsOf(train)?.[event >> 1] ?? 0);
  const mostAboard = showsLoads ? largest(courses.flatMap(loadsOnPath), 0) : 0;
  return {
    draw: (from, to) => drawnDiagram(layout, courses, mostAboard, from, to),
    left: layout.left,
    hasLengths: layout.marks.length > 0,
    plotWidth: layout.right - layout.left,
    lines: unique(courses.map(({ train }) => train.run.line)).sort((a, b) => a - b),
    key: diagramKey(layout, courses, mostAboard),
  };
}

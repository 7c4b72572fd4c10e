// What `diagramOf` gives a page that draws diagrams of its own, such as those of several variants.
const stationsWithIds = (ids) => ids.map((id) => stationNumber.get(id) ?? -1);

function corridorByIds(corridor) {
  return { name: corridorName(corridor), ids: pathOf(corridor).map((at) => stations[at].id) };
}

// One variant may have a station that another lacks, so a trip joins any two rows that follow.
function stretchesByIds(train, ids) {
  const { run } = train;
  const known = stationsWithIds(ids).filter((at) => at >= 0);
  const rows = range(0, ids.length).filter((row) => stationNumber.has(ids[row]));
  const gapOf = new Map(pairsOn(known).map((pair, gap) => [pair, gap]));
  return stretchesOn(run, known, gapOf).map((stretch) =>
    stretch.map(([event, row]) => [timeOfTrain(train, event), rows[row]]),
  );
}

function coursesByIds(ids) {
  const trains = coursesOn(stationsWithIds(ids).filter((at) => at >= 0)).map(({ train }) => train);
  return trains
    .filter((train) => stateOf(train) !== "cancelled")
    .map((train) => ({
      id: idOf(train),
      name: trainName(train.run, train.recurrence),
      line: lines[train.run.line].name,
      colour: lines[train.run.line].fill,
      isEmpty: carriesNobody(train.run),
      stretches: stretchesByIds(train, ids),
    }));
}

function frameByIds(ids, width) {
  const layout = freshLayout(stationsWithIds(ids), width);
  function draw(from, to, contentOf) {
    const scale = timeScale(from, to, layout.left, layout.right);
    const closures = closureAreas(layout, scale.x, freeSpace());
    return framedDiagram(layout, scale, [closures, contentOf(scale.x)]);
  }
  return { rowY: layout.rowY, left: layout.left, right: layout.right, draw };
}

// With the stations that this variant has between them. Empty if its track does not lead that way.
function refinedIds(ids) {
  const path = stationsWithIds(ids);
  if (path.includes(-1)) return [];
  const onward = (from, to) => (neighbours[from].has(to) ? [to] : shortestPath(from, to)?.slice(1));
  const parts = path.map((at, row) => (row ? onward(path[row - 1], at) : [at]));
  return parts.every(Boolean) ? parts.flat().map((at) => stations[at].id) : [];
}

const standaloneExports = {
  hasStation: (id) => stationNumber.has(id),
  refined: refinedIds,
  corridors: () => offeredCorridors().map(corridorByIds),
  courses: coursesByIds,
  frame: frameByIds,
  ...{ hours, busiestHour, pathThrough, minuteClock, clock },
  ...{ stations, sectionPairs, lineBetween, zoomableMap },
  ...{ svg, html, tipped, pannable, button, picker, controls, svgButton },
};

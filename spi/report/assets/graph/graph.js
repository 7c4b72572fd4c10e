// The Diagram view: which corridor is drawn, and which hours.
views.graph = (parameters, width) => {
  const offers = offeredCorridors();
  const isStated = stationNumber.has(parameters.from) && stationNumber.has(parameters.to);
  const along = runNamed(parameters.along), closure = data.closures.find(({ shift }) => !shift);
  const usual = closure ? corridorOver(closure) : offers[0] ?? corridorAlong([...placedRuns, ...nightRuns][0]);
  const corridor = along ? corridorAlong(along) : isStated ? { from: parameters.from, to: parameters.to, via: parameters.via } : usual;
  if (closure && corridor === usual) parameters = { ...windowAround(closure), ...parameters };
  const [dayStart, day] = [firstHour * 3600, hours.length * 3600];
  let span = clamp(Number(parameters.span) || (width >= PRINT_WIDTH ? 2 : 1) * Math.min(data.period, 3600), 300, day);
  let start = Number(parameters.start) || busiestHour * 3600;
  const loads = data.passengers && parameters.loads === "1" ? 1 : null;
  const rows = parameters.rows === "time" ? "time" : null;
  const chosen = () => ({ ...corridor, loads, rows, start: Math.max(Math.round(start), 1), span: Math.round(span) });
  const open = (change) => go("graph", { ...chosen(), ...change });
  const pickers = [
    picker("Corridor", [["", "Your own"], ...offers.map((offer, i) => [i, corridorName(offer)])],
      offers.findIndex((offer) => corridorName(offer) === corridorName(corridor)), (i) => i && open(offers[i])),
    picker("From", stationOptions, corridor.from, (from) => open({ from, via: null, along: null })),
    picker("To", stationOptions, corridor.to, (to) => open({ to, via: null, along: null })),
    picker("Via", [["", "Shortest way"], ...stationOptions], corridor.via ?? "", (via) => open({ via, along: null })),
    data.passengers && picker("Loads", [["", "Hidden"], ["1", "Shown"]], loads ?? "", (shown) => open({ loads: shown })),
  ];
  const path = pathOf(corridor);
  if (!path || path.length < 2) return [controls(pickers), note("No track leads that way. Pick two stations that are connected, or one that lies on a ring.")];

  // A long corridor opens wide enough to follow a train along half of it.
  if (!Number(parameters.span) && width >= PRINT_WIDTH) span = Math.max(span, Math.min(Math.round(pathLength(path) / 7200), 4) * 3600);
  const drawer = graphDrawer(path, width, { showsLoads: loads, isByTime: rows }), frame = html("div");
  let remembering;
  function show(newStart, newSpan) {
    span = clamp(newSpan, 300, day);
    start = clamp(newStart, dayStart, dayStart + day - span);
    frame.replaceChildren(drawer.draw(start, start + span));
  }
  function move(newStart, newSpan) {
    show(newStart, newSpan);
    clearTimeout(remembering);
    remembering = setTimeout(() => frame.offsetParent && remember("graph", chosen()), 100);
  }
  const zoomButtons = pannable(frame, {
    pan: (dx, dy) => (dx ? move(start - (dx * span) / drawer.plotWidth, span) : scrollBy(0, -dy)),
    zoom(factor, x) {
      const share = x == null ? 0.5 : (x - drawer.left) / drawer.plotWidth, next = clamp(span / factor, 300, day);
      move(start + share * (span - next), next);
    },
  });
  // So that the next date opens at the same place, even if this one's day is too short for it.
  if (calendar) remember("graph", chosen());
  show(start, span);
  return [
    controls(pickers, drawer.hasLengths && picker("Rows", [["", "By kilometres"], ["time", "By running time"]], rows ?? "", (spacing) => open({ rows: spacing }))),
    titled(corridorName(corridor), svgButton(corridorName(corridor), () => $("svg", frame))),
    controls(button("‹ Earlier", () => move(start - span / 2, span)), button("Later ›", () => move(start + span / 2, span)), zoomButtons,
      button("One period", () => move(span === day ? busiestHour * 3600 : start, data.period)), button("Whole day", () => move(dayStart, day))),
    frame,
    html("div", { class: "legend" }, drawer.lines.map(badge)),
    note(drawer.key, " ",
      html("span", { class: "screen-only" }, "Drag or use the arrow keys to pan; Ctrl and the wheel, or + and −, to zoom. Click a train for its times.")),
    upgradeTable(upgradesAlong(path)),
  ];
};

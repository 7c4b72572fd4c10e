// The Diagram view: which corridor is drawn, and which hours.
const pick = (object, ...keys) => Object.fromEntries(keys.filter((key) => key in object).map((key) => [key, object[key]]));

function usualView() {
  if (clashes.length) return viewOfClash(clashes[0]);
  const closure = data.closures.find(({ shift }) => !shift);
  if (closure) return { ...corridorOver(closure), ...windowAround(closure) };
  return offeredCorridors()[0] ?? corridorAlong([...placedRuns, ...nightRuns][0]);
}

views.graph = (parameters, width) => {
  const offers = offeredCorridors();
  if (!statedCorridor(parameters)) parameters = { ...usualView(), ...pick(parameters, "start", "span", "loads", "rows", "tall") };
  const corridor = statedCorridor(parameters);
  // The hours on view stay when a newer report has lost its first or its last train.
  const held = lasting.hours ?? [Infinity, 0], dayStart = Math.min(firstHour * 3600, held[0]);
  const day = Math.max((lastHour + 1) * 3600, held[1]) - dayStart;
  let span = clamp(Number(parameters.span) || (width >= PRINT_WIDTH ? 2 : 1) * Math.min(data.period, 3600), 300, day);
  let start = Number(parameters.start) || busiestHour * 3600;
  const loads = data.passengers && parameters.loads === "1" ? 1 : null;
  const rows = parameters.rows === "time" ? "time" : null;
  const tall = parameters.tall === "1" ? 1 : null;
  const chosen = () => ({ ...corridor, loads, rows, tall, start: Math.max(Math.round(start), 1), span: Math.round(span) });
  const open = (change) => go("graph", { ...chosen(), ...change });
  pinView = () => {
    remember("graph", chosen());
    lasting.hours = [start, start + span];
  };
  const pickers = [
    picker("Corridor", [["", "Your own"], ...offers.map((offer, i) => [i, corridorName(offer)])],
      offers.findIndex((offer) => corridorName(offer) === corridorName(corridor)), (i) => i && open({ via: null, ...offers[i] })),
    picker("From", stationOptions, corridor.from, (from) => open({ from, via: null, along: null })),
    picker("To", stationOptions, corridor.to, (to) => open({ to, via: null, along: null })),
    picker("Via", [["", "Shortest way"], ...stationOptions], corridor.via ?? "", (via) => open({ via, along: null })),
    data.passengers && picker("Loads", [["", "Hidden"], ["1", "Shown"]], loads ?? "", (shown) => open({ loads: shown })),
  ];
  const path = pathOf(corridor);
  if (!path || path.length < 2) return [controls(pickers), note("No track leads that way. Pick two stations that are connected, or one that lies on a ring.")];

  // A long corridor opens wide enough to follow a train along half of it.
  if (!Number(parameters.span) && width >= PRINT_WIDTH) span = Math.max(span, Math.min(Math.round(pathLength(path) / 7200), 4) * 3600);
  const drawer = graphDrawer(path, width, { showsLoads: loads, isByTime: rows, isTall: tall }), frame = html("div");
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
    titled([corridorName(corridor), " ", sketchTag()], svgButton(corridorName(corridor), () => $("svg", frame))),
    controls(button("‹ Earlier", () => move(start - span / 2, span)), button("Later ›", () => move(start + span / 2, span)), zoomButtons,
      button("One period", () => move(span === day ? busiestHour * 3600 : start, data.period)), button("Whole day", () => move(dayStart, day)),
      button(tall ? "Lower rows" : "Taller rows", () => open({ tall: tall ? null : 1 }), { name: "Height" }),
      clashes.length > 0 && button("Go to the clash", () => { open({ via: null, along: null, ...viewOfClash(clashes[0]) }); }, { class: "bad" })),
    frame,
    html("div", { class: "legend" }, drawer.lines.map(badge)),
    note(drawer.key, " ",
      html("span", { class: "screen-only" }, "Drag or use the arrow keys to pan; Ctrl and the wheel, or + and −, to zoom. Click a train for its times.")),
    clashList(),
    upgradeTable(upgradesAlong(path)),
  ];
};

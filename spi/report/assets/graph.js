// The graphical timetable: time across, stations down.
function graphDrawer(path, width) {
  const row = new Map(path.map((station, i) => [station, i]));
  const gaps = path.slice(1).map((station, i) => distance(path[i], station));
  const perSecond = clamp(path.length * 60, 320, 560) / sum(gaps);
  const rowY = gaps.reduce((ys, gap) => [...ys, ys.at(-1) + Math.max(gap * perSecond, 14)], [40]);
  const left = Math.min(16 + 6.8 * largest(path.map((station) => stations[station].name.length)), width * 0.28);
  const [right, top, bottom] = [width - 2, rowY[0], rowY.at(-1)];
  const drawn = planned.map((run) => [run, stretchesOn(run, row)]).filter(([, stretches]) => stretches.length);
  const single = new Set(sections.filter((section) => section.single).map((section) => pairKey(...section.ends)));

  function frame(x, from, to) {
    const step = timeStep(to - from, right - left);
    return [
      gaps.map((_, i) => single.has(pairKey(path[i], path[i + 1])) &&
        svg("rect", { class: "shade", x: left, width: right - left, y: rowY[i], height: rowY[i + 1] - rowY[i] })),
      ticks(from, to, step).map((time) => [
        svg("line", { class: time % 3600 ? "grid faint" : "grid", x1: x(time), x2: x(time), y1: top - 12, y2: bottom + 12 }),
        x(time) < right - 16 && [top - 20, bottom + 28].map((y) =>
          svg("text", { class: time % 3600 ? "axis" : "strong", x: x(time), y, "text-anchor": "middle" }, minuteClock(time))),
      ]),
      path.map((station, i) => [
        svg("line", { class: isMajor(station) ? "grid" : "grid faint", x1: left, x2: right, y1: rowY[i], y2: rowY[i] }),
        svg("text", { class: isMajor(station) ? "strong" : "axis", x: left - 8, y: rowY[i] + 4, "text-anchor": "end" },
          shortened(stations[station].name, Math.floor((left - 8) / 6.6))),
      ]),
    ];
  }

  function label(run, points, claim) {
    const name = shortened(lines[run.line].name, 12), wide = 7 * name.length + 4;
    for (let i = 0; i + 1 < points.length; i += 2) {
      const [[x1, y1], [x2, y2]] = [points[i], points[i + 1]], [x, y] = [(x1 + x2) / 2, (y1 + y2) / 2];
      if (x > left + wide && x < right - wide && claim(x - wide / 2 - 3, y - 9, wide + 6, 18)) {
        return svg("g", { style: "pointer-events:none" },
          svg("rect", { x: x - wide * 0.4, y: y - 6, width: wide * 0.8, height: 12, style: "fill:var(--paper)" }),
          svg("text", { class: "label strong name", x, y: y + 4, "text-anchor": "middle", style: `fill:${colourOf(run)};font-size:11px` }, name));
      }
    }
    return null;
  }

  function draw(from, to) {
    const x = (time) => left + ((time - from) / (to - from)) * (right - left);
    const trains = [], labels = [], claim = freeSpace();
    const shown = drawn.flatMap(([run, stretches]) => run.running
      .filter((k) => stretches[0][0][0] + k * run.every <= to && stretches.at(-1).at(-1)[0] + k * run.every >= from)
      .map((k) => [run, k, stretches.map((stretch) => stretch.map(([time, i]) => [x(time + k * run.every), rowY[i]]))]));
    const crowded = shown.length > (right - left) / 7;
    for (const [run, recurrence, stretches] of shown.sort((a, b) => a[0].extra - b[0].extra)) {
      const d = stretches.map((points) => `M${points.map(([a, b]) => `${a.toFixed(1)},${b.toFixed(1)}`).join("L")}`).join("");
      const style = { "stroke-width": (crowded ? 0.7 : 1.5) + (run.extra ? 1.1 : 0), "stroke-dasharray": run.extra && "6 5" };
      trains.push(openingTrain(svg("g", null, svg("path", { class: "route", d, stroke: colourOf(run), ...style }), svg("path", { class: "reach", d })), run, recurrence));
      if (!crowded) labels.push(stretches.map((points) => label(run, points, claim)));
    }
    const clip = svg("clipPath", { id: "plot" }, svg("rect", { x: left, width: right - left, y: 0, height: bottom + 40 }));
    return fill(canvas(width, bottom + 40, "Graphical timetable"), null, [clip, frame(x, from, to), svg("g", { "clip-path": "url(#plot)" }, trains, labels)]);
  }
  return { draw, left, plotWidth: right - left, lines: [...new Set(drawn.map(([run]) => run.line))] };
}

views.graph = (parameters, width) => {
  const offers = offeredCorridors();
  const isStated = stationNumber.has(parameters.from) && stationNumber.has(parameters.to);
  const corridor = isStated ? { from: parameters.from, to: parameters.to, via: parameters.via } : offers[0];
  const [dayStart, day] = [firstHour * 3600, hours.length * 3600];
  let span = clamp(Number(parameters.span) || (width >= PRINT_WIDTH ? 2 : 1) * Math.min(data.period, 3600), 300, day);
  let start = Number(parameters.start) || busiestHour * 3600;
  const open = (change) => go("graph", { ...corridor, start: Math.round(start), span: Math.round(span), ...change });
  const pickers = [
    picker("Corridor", [["", "Your own"], ...offers.map((offer, i) => [i, corridorName(offer)])],
      offers.findIndex((offer) => corridorName(offer) === corridorName(corridor)), (i) => i && open(offers[i])),
    picker("From", stationOptions, corridor.from, (from) => open({ from, via: null })),
    picker("To", stationOptions, corridor.to, (to) => open({ to, via: null })),
    picker("Via", [["", "Shortest way"], ...stationOptions], corridor.via ?? "", (via) => open({ via })),
  ];
  const path = corridorPath(...["from", "to", "via"].map((key) => stationNumber.get(corridor[key])));
  if (!path || path.length < 2) return [controls(pickers), note("No track leads that way. Pick two different stations that are connected.")];

  const drawer = graphDrawer(path, width), frame = html("div");
  let remembering;
  function show(newStart, newSpan) {
    span = clamp(newSpan, 300, day);
    start = clamp(newStart, dayStart, dayStart + day - span);
    frame.replaceChildren(drawer.draw(start, start + span));
  }
  function move(newStart, newSpan) {
    show(newStart, newSpan);
    clearTimeout(remembering);
    remembering = setTimeout(() => frame.offsetParent &&
      history.replaceState(null, "", address("graph", { ...corridor, start: Math.round(start), span: Math.round(span) })), 100);
  }
  const zoomButtons = pannable(frame, {
    pan: (dx, dy) => (dx ? move(start - (dx * span) / drawer.plotWidth, span) : scrollBy(0, -dy)),
    zoom(factor, x) {
      const share = x == null ? 0.5 : (x - drawer.left) / drawer.plotWidth, next = clamp(span / factor, 300, day);
      move(start + share * (span - next), next);
    },
  });
  show(start, span);
  return [
    controls(pickers),
    titled(corridorName(corridor), svgButton(corridorName(corridor), () => $("svg", frame))),
    controls(button("‹ Earlier", () => move(start - span / 2, span)), button("Later ›", () => move(start + span / 2, span)), zoomButtons,
      button("One period", () => move(span === day ? busiestHour * 3600 : start, data.period)), button("Whole day", () => move(dayStart, day))),
    frame,
    html("div", { class: "legend" }, drawer.lines.map(badge)),
    note("Dashed: outside the base pattern. Shaded: single track. ",
      html("span", { class: "screen-only" }, "Drag or use the arrow keys to pan; Ctrl and the wheel, or + and −, to zoom. Click a train for its times.")),
  ];
};

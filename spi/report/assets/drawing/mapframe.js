// What all maps share: panning and zooming, the stations, and as many of their names as fit.
const CROWDED = 120; // stations in sight
const ALWAYS_NAMED = 16;
const sectionPairs = once(() => [
  ...new Map(sections.map(({ ends }) => [pairKey(...ends), ends])).values(),
]);

// Beside its station, on the first side that is free.
function stationName(text, isStrong, [x, y], radius, width, claim) {
  if (!text) return null;
  const [gap, wide] = [radius + 4, textWidth(text, 11, isStrong ? 700 : 400)];
  const places = [
    [gap, -6, "start"],
    [-gap - wide, -6, "end"],
    [-wide / 2, -gap - 12, "middle"],
    [-wide / 2, gap, "middle"],
    [gap - 2, -gap - 10, "start"],
    [gap - 2, gap - 2, "start"],
    [2 - gap - wide, -gap - 10, "end"],
    [2 - gap - wide, gap - 2, "end"],
  ];
  const place = places.find(
    ([dx, dy]) => x + dx > 0 && x + dx + wide < width && claim(x + dx, y + dy, wide, 12),
  );
  if (!place) return null;
  const [dx, dy, anchor] = place;
  const attributes = {
    class: isStrong ? "label strong" : "label",
    x: x + dx + { start: 0, middle: wide / 2, end: wide }[anchor],
    y: y + dy + 10,
    "text-anchor": anchor,
    "font-size": 11,
  };
  return svg("text", attributes, text);
}

// `layer(at, typical, claim)` gets the stations' places, a section's usual length in pixels, and the
// free space. It returns the `parts` to draw, and `mark(station)`: its radius, and any of
// href, fill, text, tip, the clearance of its name, and isNamed for a name even in a crowd.
function zoomableMap(title, width, layer, first = -1) {
  const [spanX, spanY] = ["x", "y"].map((axis) =>
    largest(
      stations.map((station) => station[axis]),
      1,
    ),
  );
  const tallest = stations.length > CROWDED && width > PRINT_WIDTH ? 860 : 620;
  const fit = Math.min((width - 2 * Math.min(90, width / 9)) / spanX, tallest / spanY);
  const height = Math.round(spanY * fit + 110);
  const whole = [(width - spanX * fit) / 2, 55, fit];
  let [left, top, scale] = whole;
  const at = (station) => [left + stations[station].x * scale, top + stations[station].y * scale];
  const byRank = range(0, stations.length).sort(
    (a, b) => (b === first) - (a === first) || isMajor(b) - isMajor(a) || calls[b] - calls[a],
  );
  const frame = html("div", { class: "framed" });

  function draw() {
    const claim = freeSpace();
    const lengths = sectionPairs().map((ends) => {
      const [[x1, y1], [x2, y2]] = ends.map(at);
      const length = Math.hypot(x2 - x1, y2 - y1);
      // On a small map, no name lies across a line.
      const shares = stations.length < 200 ? range(0, 1, 1 / Math.min(length / 8, 30)) : [];
      for (const share of shares)
        claim(x1 + (x2 - x1) * share - 2, y1 + (y2 - y1) * share - 2, 4, 4, true);
      return length;
    });
    const { parts, mark } = layer(
      at,
      lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 40,
      claim,
    );
    const marks = byRank
      .filter((station) =>
        at(station).every((value, i) => value >= 0 && value <= [width, height][i]),
      )
      .map((station) => ({ station, ...mark(station) }));
    for (const { station, radius } of marks) {
      const [x, y] = at(station);
      claim(x - radius, y - radius, 2 * radius, 2 * radius, true);
    }
    const linked = ({ station, href, tip }, part) =>
      part &&
      tipped(svg("a", { href, tabindex: -1 }, part), tip ?? (() => stations[station].label));
    const amongNames = freeSpace();
    const names = marks.map((own, rank) => {
      const { station, radius, clearance = radius, text = stations[station].name } = own;
      const isStrong = station === first || isMajor(station);
      if (!isStrong && !own.isNamed && marks.length > CROWDED) return null;
      const name = (isFree) =>
        stationName(text, isStrong, at(station), clearance, width, (...box) => {
          if (!isFree(...box)) return false;
          for (const space of [claim, amongNames]) space(...box, true);
          return true;
        });
      // The first few are named even where that covers lines and lesser stations: one in each city.
      const isNear = (other) =>
        Math.hypot(...at(station).map((value, i) => value - at(other.station)[i])) < 40;
      const leads = rank < ALWAYS_NAMED && !marks.slice(0, rank).some(isNear);
      return linked(own, name(claim) ?? (leads ? name(amongNames) : null));
    });
    const stops = marks.reverse().map((own) => {
      const [cx, cy] = at(own.station);
      const look = own.fill ? { class: "dot", fill: own.fill } : { class: "stop" };
      return linked(own, svg("circle", { cx, cy, r: own.radius, ...look }));
    });
    frame.replaceChildren(fill(canvas(width, height, title), null, [parts, stops, names]));
  }

  const [smaller, larger] = pannable(frame, {
    pan(dx, dy) {
      [left, top] = [left + dx, top + dy];
      draw();
    },
    zoom(factor, x = width / 2, y = height / 2) {
      const next = clamp(scale * factor, fit, 40 * fit);
      const zoomed = [x - ((x - left) * next) / scale, y - ((y - top) * next) / scale, next];
      [left, top, scale] = next === fit ? whole : zoomed;
      draw();
    },
  });
  draw();
  const save = svgButton(title, () => $("svg", frame));
  return [titled(title, html("span", null, smaller, " ", larger, " ", save)), frame];
}

function lineBetween(ends, at, attributes) {
  const [[x1, y1], [x2, y2]] = ends.map(at);
  return svg("line", { x1, y1, x2, y2, ...attributes });
}

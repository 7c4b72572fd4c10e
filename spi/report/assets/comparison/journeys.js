// How the journeys between stations change: as a table in line order, and on the map.
const JOURNEY_MEASURES = {
  average: { title: "Average journey time, with the wait", unit: " min", better: -1, full: 10 },
  quickest: { title: "Quickest journey time", unit: " min", better: -1, full: 10 },
  journeys: { title: "Journeys in the day", unit: "", better: 1, full: 15 },
  span: { title: "Service hours, first to last journey", unit: " min", better: 1, full: 120 },
};
const MOST_IN_TABLE = 45;

const unitOf = (key) => (key === "journeys" ? "journeys" : "minutes");
const withSign = (value) => `${value > 0 ? "+" : value < 0 ? "−" : ""}${Math.abs(value)}`;
const tint = (tone, share) =>
  `color-mix(in srgb, var(--${tone}) ${Math.round(share * 100)}%, var(--paper))`;

// Returns what a pair of stations, given by their ids, shows: its text, tone, strength and tip.
function journeyChanges(study, own, key) {
  const { unit, better, full } = JOURNEY_MEASURES[key];
  const places = new Map(study.stations.map(([id], place) => [id, place]));
  const changed = new Map(own.journeys[key].map(([pair, ...both]) => [pair, both]));
  const worded = (value) => (value == null ? "no journey" : `${value}${unit}`);
  return (from, to) => {
    if (from === to || !places.has(from) || !places.has(to)) return null;
    const pair = places.get(from) * places.size + places.get(to);
    const [was, now] = changed.get(pair) ?? Array(2).fill(study.journeys[key][pair]);
    const names = [from, to].map((id) => study.stations[places.get(id)][1]).join(" → ");
    const tip = `${names}\n${changed.has(pair) ? `${worded(was)} in the base, ${worded(now)} in the variant` : `${worded(was)} in both`}`;
    if (was == null && now != null) return { tip, text: "new", tone: "gain", strength: 0.5 };
    if (was != null && now == null) return { tip, text: "×", tone: "loss", strength: 1 };
    const change = Math.round(10 * (now - was)) / 10;
    if (Math.abs(change) < study.noticeable) return { tip, text: "", strength: 0 };
    return {
      tip,
      text: withSign(Math.sign(change) * Math.round(Math.abs(change))),
      tone: change * better > 0 ? "gain" : "loss",
      strength: Math.min(Math.abs(change) / full, 1),
    };
  };
}

function journeyCell(change, box) {
  const fill = change?.tone
    ? tint(change.tone, 0.12 + 0.45 * change.strength)
    : change
      ? "var(--panel)"
      : "none";
  const size = Math.min(11, box.width / (0.62 * Math.max(change?.text.length ?? 0, 3)));
  const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2 + size / 3 };
  const cell = svg(
    "g",
    null,
    svg("rect", { ...box, fill }),
    change?.text &&
      svg("text", { ...middle, "text-anchor": "middle", "font-size": size }, change.text),
  );
  return change ? tipped(cell, () => change.tip) : cell;
}

// A long line keeps the stations that change most, in their order.
function tabledStations(study, ids, changeOf) {
  const names = new Map(study.stations);
  const served = unique(ids).filter((id) => names.has(id));
  const weight = new Map(
    served.map((id) => [id, sum(served.map((to) => changeOf(id, to)?.strength ?? 0))]),
  );
  const kept = [...served].sort((a, b) => weight.get(b) - weight.get(a)).slice(0, MOST_IN_TABLE);
  return served.filter((id) => kept.includes(id)).map((id) => [id, names.get(id)]);
}

function journeyTable(study, corridor, key, changeOf, width) {
  const shown = tabledStations(study, corridor.ids, changeOf);
  const title = `${JOURNEY_MEASURES[key].title}, ${corridor.name}`;
  if (!shown.some(([from]) => shown.some(([to]) => changeOf(from, to)?.tone)))
    return [titled(title), note("Nothing changes between the stations of this corridor.")];
  const names = fittedNames(
    shown.map(([, name]) => name),
    Math.min(150, width / 5),
    (text) => textWidth(text, 11),
  );
  const left = largest(names.map((name) => textWidth(name, 11))) + 8;
  const [top, right] = [0.8 * left + 10, 0.6 * left];
  const step = Math.min((width - left - right) / shown.length, 56);
  const height = clamp(step * 0.6, 14, 26);
  const drawing = fill(
    canvas(width, top + height * shown.length, title),
    null,
    shown.map(([from], row) => [
      svg(
        "text",
        { x: left - 6, y: top + (row + 0.5) * height + 4, "text-anchor": "end", "font-size": 11 },
        names[row],
      ),
      svg(
        "text",
        {
          transform: `translate(${left + (row + 0.5) * step},${top - 5}) rotate(-52)`,
          "font-size": 11,
        },
        names[row],
      ),
      shown.map(([to], column) =>
        journeyCell(changeOf(from, to), {
          x: left + column * step,
          y: top + row * height,
          width: step - 1,
          height: height - 1,
        }),
      ),
    ]),
  );
  return html(
    "div",
    { class: "figure journey-table" },
    figure(
      title,
      drawing,
      `The change in ${unitOf(key)}, from the station at the left to that at the top. Blue is better, orange is worse, and × has no journey left.`,
    ),
  );
}

function journeyMap(network, origin, key, changeOf, width) {
  const first = network.stations.findIndex(({ id }) => id === origin);
  function layer(at, typical) {
    const radius = clamp(typical / 3, 2.5, 7);
    function mark(station) {
      const { id, name } = network.stations[station];
      const change = changeOf(origin, id);
      if (station === first) return { radius: radius + 1, fill: "var(--ink)" };
      const tip = change ? () => change.tip : undefined;
      if (!change?.tone) return { radius: radius / 2, tip };
      const fill = tint(change.tone, 0.45 + 0.55 * change.strength);
      return {
        radius: Math.max(radius, 4),
        fill,
        text: `${name} ${change.text}`,
        tip,
        isNamed: true,
      };
    }
    const parts = network
      .sectionPairs()
      .map((ends) => network.lineBetween(ends, at, { class: "rule" }));
    return { parts, mark };
  }
  const title = `${JOURNEY_MEASURES[key].title}, from ${network.stations[first].label}`;
  return html(
    "div",
    { class: "figure journey-map" },
    network.zoomableMap(title, width - 2, layer, first),
    note(`The change in ${unitOf(key)} to each station. Hollow stations have none.`),
  );
}

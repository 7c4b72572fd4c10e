// How many passengers are on each train, and on each section.
const loadsOf = ({ run, recurrence }) => data.passengers?.loads[run.index]?.[recurrence];

// A demand may be in fractions, and a few tenths are not nobody.
function people(count) {
  if (count > 0 && count < 0.05) return "<0.1";
  const digits = count < 10 && !Number.isInteger(count) ? 1 : 0;
  return count.toLocaleString("en", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
}

const trainLoads = once(() =>
  planned
    .flatMap((run) => run.running.map((recurrence) => trainOf(run, recurrence)))
    .filter(loadsOf)
    .map((train) => {
      const loads = loadsOf(train);
      const seconds = (leg) => timeOfTrain(train, 2 * leg + 1) - timeOfTrain(train, 2 * leg);
      const [peak, times] = [largest(loads), loads.map((_, leg) => seconds(leg))];
      const mean = sum(loads.map((load, leg) => load * times[leg])) / (sum(times) || 1);
      return { train, peak, leg: loads.indexOf(peak), mean };
    })
    .sort((a, b) => b.peak - a.peak),
);

// For each direction between two neighbours, the fullest first. Parallel tracks count as one.
const sectionLoads = once(() => {
  const found = new Map();
  for (const { train } of trainLoads()) {
    loadsOf(train).forEach((load, leg) => {
      const [from, to] = train.run.stops.slice(leg, leg + 2);
      const key = `${from} ${to}`;
      if (!found.has(key)) {
        found.set(key, { from, to, total: 0, trains: 0, byHour: new Map(), peak: -1 });
      }
      const own = found.get(key);
      const hour = Math.floor(timeOfTrain(train, 2 * leg) / 3600);
      own.total += load;
      own.trains += 1;
      own.byHour.set(hour, (own.byHour.get(hour) ?? 0) + load);
      if (load > own.peak) Object.assign(own, { peak: load, fullest: train });
    });
  }
  return [...found.values()].sort((a, b) => b.total - a.total);
});

const directionName = ({ from, to }) => `${stations[from].label} → ${stations[to].label}`;

// In the middle of a section that is long enough for it.
function loadLabel(text, [[x1, y1], [x2, y2]], thickness, isFree) {
  const [x, y, wide] = [(x1 + x2) / 2, (y1 + y2) / 2, textWidth(text, 10) + 8];
  if (Math.hypot(x2 - x1, y2 - y1) < wide + thickness + 16) return null;
  if (!isFree(x - wide / 2, y - 7, wide, 14)) return null;
  return svg(
    "g",
    { class: "load-label" },
    svg("rect", { x: x - wide / 2, y: y - 7, width: wide, height: 14, rx: 7 }),
    svg("text", { x, y: y + 3.5, "text-anchor": "middle" }, text),
  );
}

function loadMap(width) {
  const byPair = new Map();
  for (const load of sectionLoads()) {
    const key = pairKey(load.from, load.to);
    byPair.set(key, [...(byPair.get(key) ?? []), load]);
  }
  const total = (loads) => sum(loads.map((load) => load.total));
  const most = largest([...byPair.values()].map(total), 0);

  function layer(at, typical, claim) {
    const widest = clamp(typical * 0.8, 18, 26);
    const radius = clamp(typical / 10, 1, 3.5);
    const clearance = stations.map(() => radius);
    // A figure lies on its own line, but on no station and no other figure.
    const [labels, clear] = [[], freeSpace()];
    stations.forEach((_, station) => clear(...at(station).map((value) => value - 4), 8, 8, true));
    const isFree = (...box) => clear(...box) && (claim(...box, true) || true);
    const bands = [...byPair.values()]
      .filter((loads) => total(loads) > 0)
      .map((loads) => {
        const ends = [loads[0].from, loads[0].to];
        const thickness = Math.max((widest * total(loads)) / most, 0.6);
        labels.push(loadLabel(people(total(loads)), ends.map(at), thickness, isFree));
        for (const end of ends) clearance[end] = Math.max(clearance[end], thickness / 2);
        const band = lineBetween(ends, at, { class: "load", "stroke-width": thickness });
        const text = (load) => `${directionName(load)}: ${people(load.total)}`;
        return tipped(band, () => loads.map(text).join("\n"));
      });
    const rails = sectionPairs().map((ends) => lineBetween(ends, at, { class: "grid" }));
    const link = (station) =>
      address("passengers", { part: "loads", filter: stations[station].label });
    return {
      parts: [rails, bands, labels],
      mark: (station) => ({ radius, clearance: clearance[station], href: link(station) }),
    };
  }

  return [
    zoomableMap("Passengers on each section", width - 2, layer),
    note(`Widths are in proportion. The widest is ${people(most)} a day, both ways together.`),
  ];
}

function sectionLoadCells(load) {
  const [hour, count] = [...load.byHour].reduce((a, b) => (b[1] > a[1] ? b : a));
  return [
    directionName(load),
    people(load.total),
    count > 0 && minuteClock(hour * 3600),
    people(count),
    load.trains,
    people(load.total / load.trains),
    load.peak > 0 && [badge(load.fullest.run.line), " ", briefButton(load.fullest)],
    people(load.peak),
  ];
}

function trainLoadCells({ train, peak, leg, mean }) {
  const { run } = train;
  const link = address("graph", {
    along: run.key,
    start: Math.max(timeOfTrain(train, 2 * leg) - 1800, 1),
    loads: 1,
  });
  const where = `${placeOf(run, leg)} → ${placeOf(run, leg + 1)}`;
  return [
    trainCell(train),
    wayCell(train),
    clock(timeOfTrain(train, 0)),
    people(peak),
    peak > 0 && html("a", { href: link }, where),
    people(mean),
  ];
}

function passengerLoads({ filter = "" }, width) {
  const ownSections = sectionLoads().filter((load) => matchesAny([directionName(load)], filter));
  const ownTrains = trainLoads().filter(({ train }) => matchesTrain(train, filter));
  const bySection = ["#Passengers", "#Busiest hour", "#In that hour", "#Trains", "#Per train"];
  return [
    loadMap(width),
    controls(
      filterBox("Train, line or station", filter, (text) =>
        go("passengers", { part: "loads", filter: text }),
      ),
    ),
    ownSections.length + ownTrains.length === 0 && note("Nothing matches."),
    ownSections.length > 0 &&
      listTable(
        "Load on each section",
        ["Section", ...bySection, "Fullest train", "#Aboard"],
        ownSections,
        sectionLoadCells,
        20,
      ),
    ownTrains.length > 0 &&
      listTable(
        "Load on each train",
        ["Train", "Way", "#Departure", "#Most aboard", "Where", "#Mean aboard"],
        ownTrains,
        trainLoadCells,
        20,
      ),
    note("Trains have room for all. Open a train for its load from stop to stop."),
  ];
}

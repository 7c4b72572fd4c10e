// The track occupation chart of a station.
const LANE = 34;

function visitsAt(station) {
  return [...planned, ...nightRuns].flatMap((run) =>
    run.stops.flatMap((at, stop) => {
      if (at !== station) return [];
      const events = [2 * stop - 1, 2 * stop].filter((event) => event in run.times);
      return run.running.map((recurrence) => ({
        train: trainOf(run, recurrence),
        stop,
        times: events.map((event) => timeOf(run, recurrence, event)),
      }));
    }),
  );
}

// One visit, or those of all trains that turn into each other; in time order.
function holdingsAt(station) {
  const groups = new Set();
  const [ending, starting] = [new Map(), new Map()];
  for (const visit of visitsAt(station)) {
    visit.group = { visits: [visit], assumed: false };
    groups.add(visit.group);
    if (visit.stop === 0) starting.set(visit.train, visit);
    if (visit.stop === visit.train.run.stops.length - 1) ending.set(visit.train, visit);
  }
  for (const turn of data.turns
    .filter(({ to }) => runs[to].stops[0] === station)
    .flatMap(turnsOf)) {
    const [kept, joined] = [ending.get(turn.arriving).group, starting.get(turn.leaving).group];
    kept.assumed ||= joined.assumed || turn.assumed;
    if (kept === joined) continue;
    for (const visit of joined.visits) visit.group = kept;
    kept.visits.push(...joined.visits);
    groups.delete(joined);
  }
  const holdings = [...groups].map(({ visits, assumed }) => {
    visits.sort((a, b) => a.times[0] - b.times[0] || b.stop - a.stop);
    const [{ train, stop }] = visits;
    return {
      visits,
      assumed,
      start: visits[0].times[0],
      end: largest(visits.map(({ times }) => times.at(-1))),
      passes: train.run.passes.includes(stop),
      track:
        visits
          .map((each) => trackOf(each.train.run, each.stop, each.train.recurrence))
          .findLast(Boolean) ?? "",
    };
  });
  return holdings.sort((a, b) => a.start - b.start || a.end - b.end);
}

// A stand of no length lasts a moment.
const freeFrom = ({ start, end }) => Math.max(end, start + 1);

// The fewest lanes. Of the free ones, a holding takes the one that has been free for longest.
function inLanes(holdings, least = 1) {
  const edges = holdings.flatMap((each) => [
    [each.start, 1],
    [freeFrom(each), -1],
  ]);
  let [standing, needed] = [0, least];
  for (const [, change] of edges.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    standing += change;
    needed = Math.max(needed, standing);
  }
  const lanes = range(0, needed).map(() => []);
  const freeSince = (lane) => (lane.length ? freeFrom(lane.at(-1)) : -1);
  for (const holding of holdings)
    lanes.reduce((a, b) => (freeSince(b) < freeSince(a) ? b : a)).push(holding);
  return lanes;
}

// The rows are the station's tracks; or else its published platforms; or else just enough places.
function occupationRows({ tracks, platforms }, holdings) {
  const on = (track) => holdings.filter((holding) => holding.track === track);
  if (tracks) {
    const rows = tracks.map(([id, hasPlatform]) => ({
      name: `Track ${id}`,
      track: id,
      remark: !hasPlatform && "no platform",
      holdings: on(id),
    }));
    return { rows, key: "" };
  }
  const stands = holdings.filter(({ passes }) => !passes);
  const passing = holdings.filter(({ passes }) => passes);
  const published = unique(stands.map(({ track }) => track).filter(Boolean));
  const inRows = (name, own, least, track) =>
    inLanes(
      own.filter(({ passes }) => !passes),
      least,
    ).map((lane, place) => ({ name: name(place), track, holdings: lane }));
  const rows = published
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .flatMap((id) => inRows((place) => (place ? "" : `Platform ${id}`), on(id), 1, id));
  let key = "Platforms are as published; the plan does not keep trains apart on them.";
  if (published.length) {
    rows.push(...inRows((place) => (place ? "" : "Not stated"), on(""), 0));
  } else {
    // A count of hundreds stands for no limit, and would only add empty rows.
    const least = Math.min(platforms ?? 0, 24);
    rows.push(
      ...inRows((place) => `${platforms ? "Platform" : "Place"} ${place + 1}`, stands, least),
    );
    key = platforms
      ? "The station states only a count of platforms, so this is one way to use them."
      : "The station states no tracks, so this shows how many places its trains need.";
  }
  if (passing.length) rows.push({ name: "Passing", holdings: passing });
  return { rows, key };
}

const briefName = (train) =>
  `${otherWeekday(train.run)} ${numberOf(train) || lines[train.run.line].name}`.trim();

function holdingLabel({ visits }) {
  const names = (own) => unique(own.map(({ train }) => briefName(train))).join(" + ");
  const [arriving, leaving] = [
    visits.filter(({ stop }) => stop > 0),
    visits.filter(({ stop }) => stop === 0),
  ];
  return unique([names(arriving), names(leaving)].filter(Boolean)).join(" → ");
}

function visitText({ train, stop, times }) {
  const { run, recurrence } = train;
  let what = "arrives";
  if (run.passes.includes(stop)) what = "passes";
  else if (times.length > 1) what = "stands";
  else if (stop === 0) what = "leaves";
  return `${trainName(run, recurrence)} ${what} ${unique(times.map(clock)).join("–")}`;
}

function holdingBar(holding, reoccupation, x, y, [left, right]) {
  const { visits, start, end, passes, assumed } = holding;
  const { run, recurrence } = visits.at(-1).train;
  const box = (from, to, least) => {
    const begin = Math.max(x(from), left);
    return { x: begin, width: Math.max(Math.min(x(to), right) - begin, least), y, height: 12 };
  };
  const colour = colourOf(visits[0].train.run);
  const bar = svg("rect", {
    class: assumed ? "holding assumed" : "holding",
    ...box(start, end, 2.5),
    fill: passes ? "var(--paper)" : lines[visits[0].train.run.line].fill,
    stroke: colour,
  });
  // Each arrival and departure of the trains that share the bar.
  const notches = visits
    .filter(({ times }) => visits.length > 1 && x(times[0]) >= left && x(times[0]) <= right)
    .map(({ train, times }) =>
      svg("path", {
        class: "notch",
        d: `M${x(times[0])},${y - 2}v16`,
        stroke: colourOf(train.run),
      }),
    );
  const tail =
    reoccupation &&
    x(end) < right &&
    svg("rect", { class: "reoccupation", ...box(end, end + reoccupation, 0) });
  const text = () =>
    [...visits.map(visitText), assumed && "The turnaround is assumed."].filter(Boolean).join("\n");
  return openingTrain(svg("g", null, tail, bar, notches), run, recurrence, text);
}

// The bar that is nearest within so many pixels, and of its trains the one that is nearest in time.
function pickedHolding(rows, { x }, point, within) {
  const bars = rows.flatMap((row) =>
    row.holdings.map((holding) => {
      const ends = [holding.start, holding.end].map((time) => [x(time), row.y + 22]);
      return { holding, row, away: distanceToSegment(point, ...ends) - 6 };
    }),
  );
  const bar = nearestOf(bars, ({ away }) => away);
  if (!bar || bar.away > within) return null;
  const { holding, row } = bar;
  const { train, stop } = nearestOf(holding.visits, ({ times }) =>
    Math.abs(x(times[0]) - point[0]),
  );
  return { train, stop, holding, row };
}

function occupationStrip(station, stated, width, from, to) {
  const { name: stationName, reoccupation } = stations[station];
  const rows = stated.map((row, place) => ({ ...row, y: 22 + place * LANE, height: LANE }));
  const whole = rows.map(({ name }) => name);
  const widths = rows.map(({ name, remark }) =>
    Math.max(textWidth(name, 12, 700), textWidth(remark || "", 11)),
  );
  const room = Math.min(largest(widths), width / 4);
  const names = fittedNames(whole, room, (text) => textWidth(text, 12, 700));
  const [left, right, bottom] = [room + 10, width - 22, 22 + rows.length * LANE];
  const scale = timeScale(from, to, left, right);
  const { x } = scale;
  const elements = new Map();
  const grid = ticks(from, to, timeStep(to - from, right - left)).map((time) => [
    svg("line", {
      class: time % 3600 ? "grid faint" : "grid",
      x1: x(time),
      x2: x(time),
      y1: 18,
      y2: bottom,
    }),
    svg(
      "text",
      { class: time % 3600 ? "axis" : "strong", x: x(time), y: 12, "text-anchor": "middle" },
      minuteClock(time),
    ),
  ]);
  const lanes = rows.map(({ remark, holdings, y }, row) => {
    const shown = holdings.filter(({ start, end }) => start < to && end >= from);
    let labelledTo = left - 6;
    const labels = shown.map((holding) => {
      const moved = holding.visits.some(({ train }) => stateOf(train));
      const text = shortened(holdingLabel(holding), 28) + (moved ? "*" : "");
      const length = textWidth(text, 10);
      const start = Math.min(Math.max(x(holding.start), left), width - length);
      if (start < labelledTo + 5) return null;
      labelledTo = start + length;
      return svg("text", { x: start, y: y + 12, "font-size": 10 }, text);
    });
    const bars = shown.map((holding) => {
      const bar = holdingBar(holding, reoccupation, x, y + 16, [left, right]);
      for (const { train } of holding.visits) elements.set(train, bar);
      return bar;
    });
    return svg(
      "g",
      { class: "lane" },
      svg("line", { class: "grid", x1: left, x2: right, y1: y + 22, y2: y + 22 }),
      svg("text", { class: "strong", x: 0, y: y + (remark ? 19 : 26) }, names[row]),
      remark && svg("text", { class: "axis", x: 0, y: y + 31 }, remark),
      bars,
      labels,
    );
  });
  const height = bottom + (page.isSketch ? 24 : 12);
  const drawing = fill(canvas(width, height, `Track occupation at ${stationName}`), null, [
    grid,
    clashMarksAt(station, rows, scale),
    lanes,
    sketchStamp(0, height - 5),
  ]);
  return withHandle(drawing, elements, {
    ...scale,
    kind: "occupation",
    station,
    rows,
    rowAt: (y) => nearestOf(rows, (row) => Math.abs(row.y + 22 - y)),
    pick: (across, down, within = 5) => pickedHolding(rows, scale, [across, down], within),
  });
}

// The whole day comes in strips, one below the other.
function occupationChart(station, holdings, width, hour) {
  const { name, reoccupation } = stations[station];
  const { rows, key } = occupationRows(stations[station], holdings);
  const title = `Track occupation at ${name}`;
  if (!holdings.length) return [titled(title), note("No train comes here.")];
  const span = (width >= PRINT_WIDTH ? 2 : 1) * 3600;
  const dayStart = Math.max(Math.floor(holdings[0].start / 3600) * 3600, 0);
  const dayEnd = largest(holdings.map(({ end }) => end)) + 1;
  // Each strip is a drawing of its own, so that a printed page can end between two.
  const drawings = (hour == null ? range(dayStart, dayEnd, span) : [hour * 3600]).map((from) =>
    occupationStrip(station, rows, width, from, from + span),
  );
  const chart = html("div", { class: "occupation" }, drawings);
  const table = () => [
    ["Place", "From", "Until", "Trains", "Remarks"],
    ...rows.flatMap((row, place) =>
      row.holdings.map(({ start, end, visits, assumed }) => [
        rows.slice(0, place + 1).findLast((each) => each.name).name,
        clock(start),
        clock(end),
        visits.map(visitText).join("; "),
        assumed ? "assumed turnaround" : "",
      ]),
    ),
  ];
  const some = (test) => holdings.some(test);
  const legend = [
    key,
    some(({ visits }) => visits.length > 1) && "Trains that turn into each other are one bar.",
    some(({ assumed }) => assumed) && "Pale and dashed: the turnaround is assumed.",
    some(({ passes }) => passes) && "Hollow: passes.",
    some(({ visits }) => visits.some(({ train }) => train.run.shift)) &&
      "With a weekday: a train of the date before or after.",
    reoccupation && `Grey: the ${duration(reoccupation)} until the track may be used again.`,
    some(({ visits }) => visits.some(({ train }) => stateOf(train))) && "* Moved.",
  ];
  const buttons = html(
    "span",
    null,
    !page.isSketch && csvButton(title, table),
    " ",
    svgButton(title, () => drawings),
  );
  return [
    titled([title, " ", sketchTag()], buttons),
    note(legend.filter(Boolean).join(" ")),
    chart,
  ];
}

// The Capacity view: how full each stretch of line is, and what upgrades do about it.
const OCCUPATION_BANDS = [
  [0, "var(--bar)", "under 60 %"],
  [60, "var(--warn)", "60 to 74 %"],
  [75, "var(--accent)", "75 % or more"],
];
const occupationColour = (percent) => OCCUPATION_BANDS.findLast(([from]) => percent >= from)[1];
const hourName = (hour) => `${twoDigits(hour)}:00–${twoDigits(hour + 1)}:00`;

function stretchLink({ name, places }, start, span) {
  const [from, to] = [places[0], places.at(-1)].map((end) => stations[end].id);
  const via = places.length > 2 ? stations[places[1]].id : null;
  const href = address("graph", { from, to, via, start: Math.max(start, 1), span });
  return html("a", { href }, name);
}

// The two tracks of a line lie on each other, with the fuller on top.
function occupationMap(width, ranked) {
  function layer(at, typical, claim) {
    const thickest = clamp(typical / 4, 3, 10);
    const fullest = groupsOf(ranked, ({ track }) => track.parts[0]);
    const strokes = fullest.map((own) => {
      const [{ track, percent }] = own;
      const line = svg("polyline", {
        class: "route",
        points: track.places.map(at).join(" "),
        stroke: occupationColour(percent),
        "stroke-width": 1 + (thickest * percent) / 100,
      });
      return tipped(line, () => own.map((e) => `${e.track.name}: ${e.percent} %`).join("\n"));
    });
    const labels = fullest.slice(0, 20).map(([{ track, percent }]) => {
      const [[x1, y1], [x2, y2]] = sections[track.parts[track.parts.length >> 1]].ends.map(at);
      const [x, y] = [(x1 + x2) / 2, (y1 + y2) / 2];
      const side = [-18, -50, 14].find((dx) => claim(x + dx, y - 21, 36, 14));
      const place = { class: "label strong", x: x + side, y: y - 9 };
      return side && svg("text", place, `${percent} %`);
    });
    const track = sectionPairs().map((ends) => lineBetween(ends, at, { class: "grid" }));
    const radius = clamp(typical / 8, 1, 4.5);
    const mark = (station) => (canPass(station) ? { radius } : { radius: radius / 2 });
    return { parts: [upgradesOnMap(at), track, strokes.reverse(), labels], mark };
  }
  const key = ([, colour, text]) =>
    html("span", null, html("span", { style: `color:${colour}` }, "▬ "), text);
  return [
    zoomableMap("Occupation", width, layer),
    html("div", { class: "legend" }, OCCUPATION_BANDS.map(key)),
    note(
      "Trains can pass at the larger circles. A double track shows its fuller direction.",
      page.upgrades.length > 0 && " Green: an upgrade, which the figures take as built.",
    ),
  ];
}

function rankingTable(ranked) {
  const cells = ({ track, hour, percent }) => [
    stretchLink(track, hour * 3600, 3600),
    `${percent} %`,
    hourName(hour),
    track.paths.filter(([{ entry }]) => Math.floor(entry / 3600) === hour).length,
  ];
  const headings = ["Stretch", "#Occupation", "Hour", "#Trains"];
  return listTable("Fullest stretches", headings, ranked, cells, 15);
}

function hourlyTable(tracks) {
  const cell = ({ shut }, percent, hour) => {
    const isShut = openTime(shut, hour * 3600, (hour + 1) * 3600) < 3600;
    const tint = `${occupationColour(percent)} ${percent / 2}%`;
    const style = `background-color:color-mix(in srgb, ${tint}, var(--panel))`;
    return html("td", { class: isShut && "shut", style }, percent || "");
  };
  const row = (track) => {
    const cells = track.percents.map((percent, i) => cell(track, percent, hours[i]));
    return html("tr", null, html("th", { scope: "row" }, track.name), cells);
  };
  const body = html("tbody");
  const more = paged(body, tracks, row, 30);
  const headings = ["Stretch", ...hours.map(twoDigits)].map((text) => html("th", null, text));
  const head = html("thead", null, html("tr", null, headings));
  const rows = () => [["Stretch", ...hours], ...tracks.map((e) => [e.name, ...e.percents])];
  return [
    titled("Occupation by hour", csvButton("Occupation by hour", rows)),
    tracks.some(({ shut }) => shut.length) &&
      note("Hatched: closed for some of the hour. The figure is a share of the open time."),
    html("div", { class: "scroll" }, html("table", { class: "heat" }, head, body)),
    more,
  ];
}

function bufferTable(tracks) {
  const tight = tracks
    .filter((track) => track.tightest)
    .sort(({ tightest: a }, { tightest: b }) => a.buffer - b.buffer || b.count - a.count);
  const cells = (track) => {
    const { buffer, time, trains, count } = track.tightest;
    const names = trains.map((each) => trainButton(each.run, each.recurrence, publicName(each)));
    return [stretchLink(track, time - 1800, 3600), duration(buffer), clock(time), ...names, count];
  };
  const headings = ["Stretch", "#Buffer", "#First at", "Leader", "Follower", "#Times a day"];
  return listTable("Tightest buffers", headings, tight, cells, 15);
}

views.capacity = ({ filter = "", hour = "" }, width) => {
  const chosen = hour === "" ? -1 : hours.indexOf(Number(hour));
  const isWanted = ({ name, places }) =>
    [name, ...places.map((place) => stations[place].label)].some((text) =>
      folded(text).includes(folded(filter)),
    );
  const rated = (track) => {
    const place = chosen < 0 ? track.percents.indexOf(track.peak) : chosen;
    return { track, hour: hours[place], percent: track.percents[place] };
  };
  const ranked = trackUses()
    .filter(isWanted)
    .map(rated)
    .sort((a, b) => b.percent - a.percent);
  const tracks = ranked.map(({ track }) => track);
  const open = (change) => go("capacity", { filter, hour, ...change });
  const options = [["", "Fullest of each stretch"], ...hours.map((each) => [each, hourName(each)])];
  return [
    budgetComparison(width),
    upgradeTable(),
    controls(
      picker("Hour", options, hour, (picked) => open({ hour: picked })),
      filterBox("Station", filter, (text) => open({ filter: text })),
    ),
    note(
      "Occupation is the share of an hour that its trains would take if they were pushed together, ",
      "from one place where they can pass to the next.",
    ),
    occupationMap(width, ranked),
    rankingTable(ranked),
    hourlyTable(tracks),
    bufferTable(tracks),
  ];
};

// How full each track is, and where trains follow most closely.
views.sections = ({ filter = "" }) => {
  const name = (track) => (track.closure == null ? sectionName(sections[track.section], track.from)
    : `${sectionName(sections[track.section])}, single line ${closureSpan(track.closure)}`);
  const isShut = (track, hour) => data.closures.some(({ section, single, start, end }) => section === track.section && !single && start < (hour + 1) * 3600 && end > hour * 3600);
  const percent = (track, hour) => Math.round((track.hours[hour] ?? 0) / 36);
  const peak = (track) => largest(Object.values(track.hours));
  const tracks = trackUses().filter((track) => folded(name(track)).includes(folded(filter))).sort((a, b) => peak(b) - peak(a));
  const cell = (value, shut) => html("td", { class: shut && "shut", style: `background-color:color-mix(in srgb, var(--accent) ${Math.min(value, 100) ** 2 / 140}%, var(--panel))` }, value || "");
  const body = html("tbody");
  const more = paged(body, tracks, (track) => html("tr", null, html("th", { scope: "row" }, name(track)), hours.map((hour) => cell(percent(track, hour), isShut(track, hour)))), 30);
  const head = html("thead", null, html("tr", null, html("th", null, "Track"), hours.map((hour) => html("th", null, twoDigits(hour)))));
  const rows = () => [["Track", ...hours], ...tracks.map((track) => [name(track), ...hours.map((hour) => percent(track, hour))])];
  const tight = tracks.filter((track) => track.tightest).sort((a, b) => a.tightest.buffer - b.tightest.buffer || b.tightest.count - a.tightest.count);
  const cells = (track) => {
    const { buffer, time, trains, count } = track.tightest, [from, to] = sections[track.section].ends.map((end) => stations[end].id);
    return [html("a", { href: address("graph", { from, to, start: Math.max(time - 900, 1), span: 1800 }) }, name(track)), duration(buffer), clock(time),
      ...trains.map(({ run, recurrence }) => trainButton(run, recurrence)), count];
  };
  return [
    controls(filterBox("Station", filter, (text) => go("sections", { filter: text }))),
    titled("Occupation by hour", csvButton("Occupation by hour", rows)),
    note("Percent of the hour that its trains would take if each followed the last at the least headway or clearance. The fullest come first.",
      data.closures.some(({ single }) => !single) && " Hatched: closed for some of the hour."),
    html("div", { class: "scroll" }, html("table", { class: "heat" }, head, body)), more,
    listTable("Tightest buffers", ["Track", "#Buffer", "#First at", "Leader", "Follower", "#Times a day"], tight, cells, 30),
  ];
};

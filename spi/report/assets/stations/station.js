// One station: its clock, and how many trains stand there.

// Moves crowded labels apart round a circle.
function spreadRound(angles, least) {
  const spread = [...angles], gap = Math.min(least, (2 * Math.PI) / angles.length);
  for (let pass = 0; pass < 200 && spread.length > 1; pass++) {
    spread.forEach((angle, i) => {
      const next = (i + 1) % spread.length, lack = gap - (spread[next] + (next ? 0 : 2 * Math.PI) - angle);
      if (lack > 0) { spread[i] -= lack / 2; spread[next] += lack / 2; }
    });
  }
  return spread;
}

function connectionClock(events, hour, isNarrow) {
  const [size, ring] = [620, 132], centre = size / 2;
  const point = (angle, radius) => [centre + radius * Math.sin(angle), centre - radius * Math.cos(angle)];
  const spoke = (angle, inner, outer, attributes, outerAngle = angle) => svg("path", { d: `M${point(angle, inner)}L${point(outerAngle, outer)}`, ...attributes });
  const all = events.filter(({ time, state }) => Math.floor(time / 3600) === hour && state !== "cancelled"), isCrowded = all.length > 72;
  const own = all.filter(({ leaves, ends }) => !isCrowded || leaves || ends);
  const places = own.map(({ train, ways }) => stationNames(ways ? lastStations(ways) : firstStations(train)).join(" / "));
  const angles = own.map(({ time }) => ((time % 3600) / 3600) * 2 * Math.PI), spread = spreadRound(angles, isNarrow ? 0.13 : 0.085);
  const fontSize = Math.min(isNarrow ? 19 : 12, (2 * Math.PI * (ring + 26)) / own.length - 1);
  const marks = own.map(({ train: { run, recurrence }, time, leaves }, i) => {
    const [x, y] = point(spread[i], ring + 28), [cx, cy] = point(angles[i], leaves ? ring : ring - 9), onRight = Math.sin(spread[i]) >= 0;
    const start = `${twoDigits((time / 60) % 60)} ${shortened(lines[run.line].name, 8)} `, worded = `${leaves ? "to" : "from"} ${places[i]}`;
    const fits = (place) => textWidth(start + place, fontSize, leaves ? 700 : 400) <= centre - ring - 28;
    const text = start + (!isNarrow && fits(worded) ? worded : fittedName(places[i], places, fits));
    return openingTrain(svg("g", null,
      spoke(angles[i], leaves ? ring : ring - 9, ring + 25, { stroke: colourOf(run), opacity: 0.6 }, spread[i]),
      svg("circle", { cx, cy, r: 3.5, stroke: colourOf(run), "stroke-width": 1.5, style: `fill:${leaves ? colourOf(run) : "var(--paper)"}` }),
      svg("text", { class: leaves ? "strong" : "axis", style: `font-size:${fontSize}px`, dy: "0.35em", "text-anchor": onRight ? "start" : "end",
        transform: `translate(${x},${y}) rotate(${(spread[i] * 180) / Math.PI + (onRight ? -90 : 90)})` }, text)), run, recurrence);
  });
  const dial = range(0, 60).map((minute) => {
    const angle = (minute / 30) * Math.PI, [x, y] = point(angle, ring - 42);
    return [spoke(angle, ring - (minute % 5 ? 21 : 29), ring - 16, { class: "rule", "stroke-width": minute % 5 ? 1 : 2.5 }),
      minute % 5 === 0 && svg("text", { class: "axis", x, y: y + 4, "text-anchor": "middle" }, twoDigits(minute))];
  });
  const legend = `Filled and bold: departures. Open: arrivals${isCrowded ? ", here only of trains that end" : ""}.`;
  return [fill(canvas(size, size, "Connection clock"), null, [svg("circle", { class: "grid", cx: centre, cy: centre, r: ring }), dial, marks,
    svg("text", { class: "strong", x: centre, y: centre + 7, "text-anchor": "middle", "font-size": 20 }, `${minuteClock(hour * 3600)} – ${minuteClock(hour * 3600 + 3600)}`)]), legend];
}

function standing(holdings) {
  const changes = holdings.filter(({ passes }) => !passes).flatMap((holding) => [[holding.start, 1], [freeFrom(holding), -1]]);
  let count = 0;
  return changes.sort((a, b) => a[0] - b[0] || a[1] - b[1]).map(([time, change]) => [time, (count += change)]);
}

// Single calls are too thin to draw over a whole day.
function quarterHourPeaks(points) {
  return range(firstHour * 3600, (lastHour + 1) * 3600, 900).map((start) => {
    const within = points.filter(([time]) => time >= start && time < start + 900).map(([, count]) => count);
    return [start, largest(within, points.findLast(([time]) => time < start)?.[1] ?? 0)];
  });
}

function standingChart(points, platforms, width, from, to) {
  const within = [[from, points.findLast(([time]) => time <= from)?.[1] ?? 0], ...points.filter(([time]) => time > from && time < to), [to, 0]];
  const { drawing, x, y } = chart({ label: "Trains standing", width, from, to, top: largest(points.map(([, count]) => count), platforms ?? 1) });
  return fill(drawing, null, [svg("path", { class: "bar", d: `${stairs(within, x, y)}H${x(from)}Z`, stroke: "var(--bar)", "stroke-width": 0.6 }),
    platforms && svg("path", { class: "curve", d: `M${x(from)},${y(platforms)}H${x(to)}` })]);
}

views.station = (parameters, width) => {
  const clash = !stationNumber.has(parameters.at) && clashes.find((each) => each.stations.length);
  if (clash) parameters = { hour: Math.floor(clash.start / 3600), ...parameters, at: stations[clash.stations[0]].id };
  const station = stationNumber.get(parameters.at) ?? calls.indexOf(largest(calls)), { id, name, platforms } = stations[station];
  const hour = hours.includes(Number(parameters.hour)) ? Number(parameters.hour) : busiestHour;
  const wholeDay = parameters.day === "1", open = (change) => go("station", { at: id, hour, day: wholeDay ? 1 : null, period: parameters.period, ...change });
  pinView = () => remember("station", { hour, ...parameters, at: id });
  if (calendar) pinView(); // for the next date
  const events = publicEventsAt(station), holdings = holdingsAt(station), points = standing(holdings), half = width > 692 ? (width - 40) / 2 : width;
  const most = largest(points.map(([, count]) => count), 0), peak = points.find(([, count]) => count === most);
  const occupation = [
    controls(picker("Station", stationOptions, id, (at) => open({ at })),
      picker("Hour", hours.map((each) => [each, minuteClock(each * 3600)]), hour, (chosen) => open({ hour: chosen })),
      picker("Occupation", [["", "From that hour"], ["1", "Whole day"]], wholeDay ? "1" : "", (day) => open({ day }))),
    occupationChart(station, holdings, width, wholeDay ? null : hour),
  ];
  if (page.isSketch) return [occupation, clashList()];
  return [
    occupation,
    html("div", { class: "pair" },
      html("div", null, figure(`Connection clock of ${name}`, ...connectionClock(events, hour, half < 420))),
      html("div", null,
        figure("Trains standing through the day", standingChart(quarterHourPeaks(points), platforms, half, firstHour * 3600, (lastHour + 1) * 3600),
          `The peak of each quarter hour. At most ${most} at once${peak ? `, first at ${clock(peak[0])}` : ""}. Turning units count.${platforms ? ` Red: its ${counted(platforms, "platform")}.` : ""}`),
        figure(`Trains standing from ${minuteClock(hour * 3600)}`, standingChart(points, platforms, half, hour * 3600, hour * 3600 + 3600)))),
    poster(station, parameters.period, (period) => open({ period })),
  ];
};

// How the day was projected and solved.
function className(number) {
  const [run, [recurrence]] = data.classes[number];
  const dates = !calendar || runs[run].key === runs[run].id ? "" : ` (${shortened(daysInWords(runs[run]), 24)})`;
  return `${runs[run].id} ${minuteClock(runs[run].first + recurrence * runs[run].every)}${dates}`;
}

function classChart(numbers, width) {
  const period = (data.projectedPeriod ?? 24 * 60) * 60, shown = numbers.slice(0, 200);
  const names = shown.map((number) => `${className(number)} ×${data.classes[number][1].length}`);
  const { drawing, x, y } = rowChart({ label: "Classes", width, names, from: 0, to: period, rowHeight: 17, xText: data.projectedPeriod ? (time) => `${time / 60} min` : minuteClock });
  shown.forEach((number, row) => {
    const [index, [recurrence], [least, most]] = data.classes[number], run = runs[index];
    const start = least % period, end = start + Math.min(most - least, period);
    for (const [a, b] of [[start, Math.min(end, period)], ...(end > period ? [[0, end - period]] : [])]) {
      drawing.append(svg("rect", { x: x(a), y: y(row) + 3, width: Math.max(x(b) - x(a), 2), height: 9, fill: colourOf(run), opacity: 0.28 }));
    }
    if (run.times.length && !page.isSketch) drawing.append(openingTrain(svg("circle", { cx: x(timeOf(run, recurrence, 0) % period), cy: y(row) + 7.5, r: 4.5, fill: colourOf(run) }), run, recurrence));
  });
  const rest = numbers.length > shown.length ? ` The first ${shown.length} of ${numbers.length} are shown; filter to see others.` : "";
  return figure("Classes on one period", drawing, `Each with its first train and how many it stands for. Bar: the window of its first departure. Dot: the time chosen.${rest}`);
}

function progressChart(width) {
  const series = [1, 2].map((column) => data.progress.filter((point) => point[column] != null).map((point) => [point[0], point[column]]));
  if (!series[0].length) return null;
  if (new Set(series.flat().map(([, value]) => value)).size === 1) {
    return [titled("Progress of the search"), note(`The first timetable, after ${series[0][0][0]} s, was also the last.`)];
  }
  const end = Math.max(data.progress.at(-1)[0], 0.1) * 1.04, values = series.flat().map(([, value]) => value);
  const bottom = smallest(series.filter((points) => points.length).map((points) => points.at(-1)[1]));
  const { drawing, x, y } = chart({ label: "Progress", width, from: 0, to: end, bottom, top: largest(values), xStep: niceStep(end, width / 90), xText: (time) => `${+time.toFixed(2)} s` });
  series.map((points) => points.filter(([, value]) => value >= bottom)).forEach((points, i) =>
    points.length && drawing.append(svg("path", { class: i ? "curve second" : "curve", d: `${stairs(points, x, y)}H${x(end)}` })));
  return figure("Progress of the search", drawing, "Solid: the best timetable. Dashed: the bound.");
}

function decisionCells([first, second, along, opposing, necessity, reachable, real]) {
  const offsets = `${counted(reachable, "offset")} at which they can meet`;
  const reason = {
    needed: reachable === 1 ? "Both run at the one offset at which they can meet." : `Both run at all ${offsets}.`,
    dropped: "They share minutes of the period, but not in hours when both run.",
    mixed: `Both run at only ${real} of the ${offsets}.`,
  }[necessity];
  const where = sectionName(sections[along[0]]) + (along.length > 1 ? ` and ${along.length - 1} more` : "");
  return [className(first), className(second), where + (opposing ? ", opposing" : ""), necessity, reason];
}

views.compiled = ({ filter = "", kind = "" }, width) => {
  const matches = data.classes.map(([run]) => folded(runs[run].id).includes(folded(filter)));
  const decisions = data.decisions.filter((each) => (matches[each[0]] || matches[each[1]]) && (!kind || each[4] === kind));
  return [
    calendar && html("p", { class: "note all-dates" }, "All dates were planned at once, so this view is the same on each."),
    progressChart(width),
    controls(filterBox("Run", filter, (text) => go("compiled", { filter: text, kind })),
      picker("Headways", [["", "All"], ...["needed", "dropped", "mixed"].map((each) => [each, each])], kind, (chosen) => go("compiled", { filter, kind: chosen }))),
    classChart(range(0, matches.length).filter((number) => matches[number]), width),
    listTable("Headway decisions", ["Class", "Other class", "Sections", "Decision", "Reason"], decisions, decisionCells, 50),
  ];
};

// What lies under the trains of the graphical timetable: its rows, its hours and its closures.
const LEAST_ROW = 14;
const TALLER = 2.5;

function sectionsBetween(pair) {
  return sections.filter((section) => pairKey(...section.ends) === pair);
}

// The rows of a corridor. They can lie at their kilometres where every section has a length.
function freshLayout(path, width, { isByTime, isTall } = {}) {
  const between = pairsOn(path).map(sectionsBetween);
  const lengths = between.map((own) => smallest(own.map((section) => section.length ?? Infinity)));
  const hasLengths = lengths.every(Number.isFinite);
  const isByLength = hasLengths && !isByTime;
  const gaps = isByLength ? lengths : between.map(([{ ends }]) => distance(...ends));
  const scale = clamp(path.length * 60, 320, 560) / sum(gaps);
  const rowY = [40];
  for (const gap of gaps)
    rowY.push(rowY.at(-1) + Math.max(gap * scale, LEAST_ROW) * (isTall ? TALLER : 1));
  const marks = hasLengths ? path.map((_, row) => kilometres(sum(lengths.slice(0, row)))) : [];
  const markRoom = hasLengths ? textWidth(marks.at(-1), 10) + 8 : 0;
  const majors = path.map(isMajor);
  const widthOf = (text, row) => (majors[row] ? textWidth(text, 12, 700) : textWidth(text, 11));
  const whole = path.map((station) => stations[station].label);
  const room = Math.min(largest(whole.map(widthOf)), width * 0.28);
  return {
    path,
    between,
    rowY,
    marks,
    majors,
    isByLength,
    names: fittedNames(whole, room, widthOf),
    nameEnd: room + 2,
    left: room + markRoom + 10,
    right: width - 2,
    width,
    top: rowY[0],
    bottom: rowY.at(-1),
  };
}

// Rows stay where they are when a newer report has other trains, and so other mean trip times.
function diagramLayout(path, width, spacing) {
  const layout = freshLayout(path, width, spacing);
  const names = path.map((station) => stations[station].label);
  const key = JSON.stringify([names, layout.marks, layout.isByLength, !spacing.isTall, width]);
  if (!lasting.layouts.has(key)) lasting.layouts.set(key, layout);
  return { ...lasting.layouts.get(key), path, between: layout.between };
}

function diagramFrame(layout, x, from, to) {
  const { path, between, rowY, marks, majors, names, nameEnd, left, right, top, bottom } = layout;
  const band = (row) => ({
    x: left,
    width: right - left,
    y: rowY[row],
    height: rowY[row + 1] - rowY[row],
  });
  const shades = between.map(
    (own, row) => own.some(({ single }) => single) && svg("rect", { class: "shade", ...band(row) }),
  );
  const times = ticks(from, to, timeStep(to - from, right - left)).map((time) => {
    const isHour = time % 3600 === 0;
    const text = (y) =>
      svg(
        "text",
        { class: isHour ? "strong" : "axis", x: x(time), y, "text-anchor": "middle" },
        minuteClock(time),
      );
    return [
      svg("line", {
        class: isHour ? "grid" : "grid faint",
        x1: x(time),
        x2: x(time),
        y1: top - 12,
        y2: bottom + 12,
      }),
      x(time) < right - 18 && [top - 20, bottom + 28].map(text),
    ];
  });
  const ending = (kind, end, y, text) =>
    svg("text", { class: kind, x: end, y: y + 4, "text-anchor": "end" }, text);
  const rows = path.map((station, row) => {
    const y = rowY[row];
    const name = ending(`station ${majors[row] ? "strong" : "axis"}`, nameEnd, y, names[row]);
    return [
      svg("line", {
        class: majors[row] ? "grid" : "grid faint",
        x1: left,
        x2: right,
        y1: y,
        y2: y,
      }),
      tipped(name, () => stations[station].label),
      marks[row] && ending("axis km", left - 6, y, marks[row]),
    ];
  });
  return [shades, times, rows, marks.length > 0 && ending("axis unit", left - 6, top - 14, "km")];
}

// Beside single track, the stations where trains can cross.
function crossingMarks({ path, between, rowY, left }) {
  const isOneTrack = (section) =>
    section.single ||
    data.closures.some((closure) => closure.single && sections[closure.section] === section);
  return path.flatMap((station, row) => {
    const beside = [between[row - 1] ?? [], between[row] ?? []].flat();
    if (!canPass(station) || !beside.some(isOneTrack)) return [];
    return svg("path", { class: "crossing", d: `M${left - 4},${rowY[row]}l4,-5l4,5l-4,5z` });
  });
}

// On this date's clock. A closure that begins on another date has that weekday before its start.
function closureTimes(closure, show = clock) {
  const { start, end, shift = 0 } = closure;
  if (shift > 0)
    return [`${otherWeekday(closure)} ${show(start - shift * DAY)}`, show(end - shift * DAY)];
  return [
    start < 0 ? `${otherWeekday(closure)} ${show(start - shift * DAY)}` : show(start),
    show(end),
  ];
}
const closureSpan = (closure) => closureTimes(closure, shortClock).join("–");
const closureKind = ({ single }) => (single ? "Single line" : "Closed");

// Hatched both ways where the section is shut, and one way where one track stays open.
function closurePatterns() {
  const pattern = (id, d) =>
    svg(
      "pattern",
      { id, width: 8, height: 8, patternUnits: "userSpaceOnUse" },
      svg("path", { class: `hatch ${id}`, d }),
    );
  return svg("defs", null, pattern("shut", "M0,0L8,8M8,0L0,8"), pattern("one-track", "M8,0L0,8"));
}

function closureAreas({ between, rowY, left, right }, x, claim) {
  return data.closures.map((closure) => {
    const section = sections[closure.section];
    const row = between.findIndex((own) => own.includes(section));
    const [start, end] = [
      Math.max(x(closure.start), left - 2),
      Math.min(x(closure.end), right + 2),
    ];
    if (row < 0 || end <= start) return null;
    const box = { x: start, width: end - start, y: rowY[row], height: rowY[row + 1] - rowY[row] };
    const which = between[row].length > 1 ? ` (${section.id})` : "";
    const title = `${closureKind(closure)}${which} ${closureSpan(closure)}`;
    const text = [title, closureKind(closure)].find(
      (each) => textWidth(each, 11, 700) < box.width - 10,
    );
    const y = box.y + Math.min(box.height / 2 + 4, 18);
    if (text) claim(start + 5, y - 11, textWidth(text, 11, 700), 14, true);
    const area = svg(
      "g",
      { class: closure.single ? "closure one-track" : "closure shut" },
      svg("rect", { ...box, fill: closure.single ? "url(#one-track)" : "url(#shut)" }),
      text && svg("text", { class: "label strong", x: start + 5, y, "font-size": 11 }, text),
    );
    return tipped(area, () => `${sectionName(section)}\n${title}`);
  });
}

function closuresOn(path) {
  const pairs = pairsOn(path);
  return data.closures.filter(({ section }) => pairs.includes(pairKey(...sections[section].ends)));
}

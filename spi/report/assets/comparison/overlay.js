// The diagrams of the base and of a variant, one over the other.

// Each is drawn on the track of whichever has more stations there. The most changed come first.
function sharedCorridors(base, variant, changedTrains) {
  const all = [variant, base].flatMap((source) =>
    source.corridors().map(({ name, ids }) => {
      const ways = [variant, base].map((owner) => ({ name, owner, ids: owner.refined(ids) }));
      return ways[1].ids.length > ways[0].ids.length ? ways[1] : ways[0];
    }),
  );
  const kept = [];
  for (const corridor of all.sort((a, b) => b.ids.length - a.ids.length)) {
    if (!kept.some(({ ids }) => corridor.ids.every((id) => ids.includes(id)))) kept.push(corridor);
  }
  const weight = ({ ids }) => sum(ids.map((id) => changedTrains.get(id) ?? 0));
  return kept.sort((a, b) => weight(b) - weight(a));
}

// Trains that run alike at the stations which both have are kept; the others are before or after.
function sortedCourses(base, variant, ids) {
  const isShared = ids.map((id) => base.hasStation(id) && variant.hasStation(id));
  const shape = ({ stretches }) =>
    stretches
      .flat()
      .filter(([, row]) => isShared[row])
      .join(" ");
  const [old, now] = [base, variant].map((each) =>
    each.courses(ids).filter(({ stretches }) => stretches.length),
  );
  const [oldShapes, newShapes] = [old, now].map((courses) => new Set(courses.map(shape)));
  return {
    kept: now.filter((course) => oldShapes.has(shape(course))),
    before: old.filter((course) => !newShapes.has(shape(course))),
    after: now.filter((course) => !oldShapes.has(shape(course))),
  };
}

// The whole hour from which that span shows most of these trains.
function busiestStart(courses, span) {
  const times = courses.flatMap(({ stretches }) => stretches.flat().map(([time]) => time));
  const within = (start) => times.filter((time) => time >= start && time < start + span).length;
  const starts = unique(times.map((time) => Math.floor(time / 3600) * 3600)).sort((a, b) => a - b);
  return starts.reduce((best, start) => (within(start) > within(best) ? start : best), starts[0]);
}

const COURSE_KINDS = {
  kept: "the same in both",
  before: "as in the base only",
  after: "as in the variant only",
};

function overlaidCourses(courses, x, rowY, from, to) {
  const isInSight = ({ stretches }) =>
    stretches.some((own) => own[0][0] <= to && own.at(-1)[0] >= from);
  const pathOfStretch = (stretch) =>
    `M${stretch.map(([time, row]) => `${x(time).toFixed(1)},${rowY[row]}`).join("L")}`;
  return Object.entries(COURSE_KINDS).map(([kind, words]) =>
    courses[kind].filter(isInSight).map((course) => {
      const d = course.stretches.map(pathOfStretch).join("");
      const lines = [kind, "reach"].map((look) => svg("path", { class: look, d }));
      return tipped(svg("g", null, lines), () => `${course.name}\n${words}`);
    }),
  );
}

function overlayKey(courses) {
  const entry = ([kind, words]) =>
    html(
      "span",
      null,
      svg("svg", { width: 28, height: 8 }, svg("path", { class: kind, d: "M0,4H28" })),
      `${counted(courses[kind].length, "train")} ${words}`,
    );
  return html("div", { class: "key" }, Object.entries(COURSE_KINDS).map(entry));
}

// `chosen` keeps the hours on view from one drawing to the next.
function overlaidDiagram(base, variant, { name, ids, owner }, chosen, width) {
  const courses = sortedCourses(base, variant, ids);
  const allHours = [...base.hours, ...variant.hours];
  const dayStart = 3600 * smallest(allHours);
  const day = 3600 * (largest(allHours) + 1) - dayStart;
  const frame = owner.frame(ids, width);
  const holder = html("div");
  function show(start, span) {
    chosen.span = clamp(span, 600, day);
    chosen.start = clamp(start, dayStart, dayStart + day - chosen.span);
    const [from, to] = [chosen.start, chosen.start + chosen.span];
    holder.replaceChildren(
      frame.draw(from, to, (x) => overlaidCourses(courses, x, frame.rowY, from, to)),
    );
  }
  const zoomButtons = pannable(holder, {
    pan: (dx, dy) =>
      dx
        ? show(chosen.start - (dx * chosen.span) / (frame.right - frame.left), chosen.span)
        : scrollBy(0, -dy),
    zoom: (factor) =>
      show(chosen.start + (chosen.span - chosen.span / factor) / 2, chosen.span / factor),
  });
  const span = chosen.span ?? 4 * 3600;
  const opening = busiestStart([...courses.before, ...courses.after], span);
  show(chosen.start ?? opening ?? owner.busiestHour * 3600, span);
  const step = (sign) => () => show(chosen.start + (sign * chosen.span) / 2, chosen.span);
  return html(
    "div",
    { class: "figure" },
    titled(
      `Both timetables, ${name}`,
      svgButton(name, () => $("svg", holder)),
    ),
    controls(
      button("‹ Earlier", step(-1)),
      button("Later ›", step(1)),
      zoomButtons,
      button("Whole day", () => show(dayStart, day)),
    ),
    holder,
    overlayKey(courses),
  );
}

// What other scripts may ask of a drawing of trains over time. See `spiReport`.
const idOf = ({ run, recurrence }) =>
  run.ids?.[recurrence] || `${run.key}@${shortClock(run.first + recurrence * run.every)}`;

// `shift` is the number of days by which its date is later than the one on view.
function findTrain(id, shift = 0) {
  const own = shift ? nightRuns.filter((run) => run.shift === shift) : placedRuns;
  const trains = own.flatMap((run) => scheduled(run).map((k) => trainOf(run, k)));
  return trains.find((train) => idOf(train) === id);
}

function timeScale(from, to, left, right) {
  const x = (time) => left + ((time - from) / (to - from)) * (right - left);
  const timeAt = (place) => from + ((place - left) / (right - left)) * (to - from);
  return { from, to, left, right, x, timeAt };
}

// `elements` has each train's own. The drawing is announced once it is on the page.
function withHandle(drawing, elements, abilities) {
  const handle = {
    ...abilities,
    svg: drawing,
    overlay: drawing.appendChild(svg("g", { class: "overlay" })),
    elementOf: (train) => elements.get(train),
    pointAt({ clientX, clientY }) {
      const point = new DOMPoint(clientX, clientY);
      const { x, y } = point.matrixTransform(drawing.getScreenCTM().inverse());
      return [x, y];
    },
    markSelected() {
      const isSelected = (train) =>
        (train.run.shift ?? 0) === lasting.selected?.shift && idOf(train) === lasting.selected.id;
      for (const element of elements.values()) element.classList.remove("selected");
      for (const [train, element] of elements) {
        if (isSelected(train)) element.classList.add("selected");
      }
    },
  };
  drawingHandles.set(drawing, handle);
  if (lasting.selected != null) handle.markSelected();
  const announce = () => document.dispatchEvent(new CustomEvent("spi:drawn", { detail: handle }));
  queueMicrotask(() => drawing.isConnected && announce());
  return drawing;
}

function distanceToSegment([x, y], [x1, y1], [x2, y2]) {
  const [dx, dy] = [x2 - x1, y2 - y1];
  const share = clamp(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - x1 - share * dx, y - y1 - share * dy);
}

const nearestOf = (items, distanceOf) =>
  items.reduce((best, item) => (distanceOf(item) < distanceOf(best) ? item : best), items[0]);

// Of the drawn lines, the nearest within so many pixels; and its event that is nearest.
function pickedTrain(courses, point, within) {
  const pieces = courses.flatMap(({ train, stretches, points }) =>
    points.flatMap((own, which) =>
      own.slice(1).map((end, place) => {
        const ends = [place, place + 1].map((at) => ({
          event: stretches[which][at][0],
          away: Math.hypot(own[at][0] - point[0], own[at][1] - point[1]),
        }));
        return { train, ends, away: distanceToSegment(point, own[place], end) };
      }),
    ),
  );
  const piece = nearestOf(pieces, ({ away }) => away);
  if (!piece || piece.away > within) return null;
  const { event, away } = nearestOf(piece.ends, (end) => end.away);
  return { train: piece.train, event, stop: stopOf(event), isOnEvent: away <= within };
}

// The minute of each arrival and departure, written where a train's line meets a station's.
const LEAST_PIXELS_A_MINUTE = 12;
const LEAST_PIXELS_A_TRAIN = 14;
const FIGURE_HEIGHT = 8;
const FARTHEST_FIGURE = 34; // pixels along the row; beyond, it would seem to be another train's

const hasRoomForMinutes = ({ x, left, right }, trainCount) =>
  x(60) - x(0) >= LEAST_PIXELS_A_MINUTE && (right - left) / trainCount >= LEAST_PIXELS_A_TRAIN;

// First the acute angle between the trip and the row; then the obtuse one beside it.
function placesOfFigure([x, y], [farX, farY], isArrival, width) {
  const top = farY < y ? y - FIGURE_HEIGHT - 1.5 : y + 1.5;
  const clear = ((FIGURE_HEIGHT + 1.5) * Math.abs(farX - x)) / Math.abs(farY - y) + 1;
  const [acute, obtuse] = isArrival ? [x - clear - width, x + 2] : [x + clear, x - 2 - width];
  const starts = clear <= FARTHEST_FIGURE ? [acute, obtuse] : [obtuse];
  return starts.map((start) => [start, top, width, FIGURE_HEIGHT]);
}

function crossesBox([[x1, y1], [x2, y2]], [left, top, width, height]) {
  if (x2 < left || x1 > left + width) return false;
  const [low, high] = [Math.max(Math.min(y1, y2), top), Math.min(Math.max(y1, y2), top + height)];
  const [a, b] = [low, high].map((y) => x1 + ((y - y1) / (y2 - y1)) * (x2 - x1));
  return low <= high && Math.max(a, b) >= left && Math.min(a, b) <= left + width;
}

// A train that does not stand has one figure, on the side of its departure.
function eventsWithFigures({ train, stretches, points }) {
  return stretches.flatMap((stretch, which) =>
    stretch.flatMap(([event], place) => {
      const [time, isArrival] = [timeOfTrain(train, event), place % 2 === 1];
      const goesOn = isArrival && place + 1 < stretch.length;
      if (goesOn && time === timeOfTrain(train, event + 1)) return [];
      const [point, far] = [points[which][place], points[which][place + (isArrival ? -1 : 1)]];
      const passes = train.run.passes.includes(stopOf(event));
      return { train, time: onClock(time), isArrival, passes, point, far };
    }),
  );
}

function minuteFigures(courses, { left, right }, claim) {
  const running = courses.filter(({ train }) => stateOf(train) !== "cancelled");
  const trips = running
    .flatMap(({ points }) => points)
    .flatMap((own) => range(0, own.length, 2).map((place) => own.slice(place, place + 2)))
    .filter(([[start], [end]]) => end >= left && start <= right);
  const isCrossed = (box) => trips.some((trip) => crossesBox(trip, box));
  const [minuteWidth, secondWidth] = [textWidth("00", 9.5, 600), textWidth("00", 7, 600)];
  const events = running.flatMap(eventsWithFigures).sort((a, b) => a.passes - b.passes);
  return events.map(({ train, time, isArrival, passes, point, far }) => {
    if (point[0] < left || point[0] > right) return null;
    const width = minuteWidth + (time % 60 ? secondWidth : 0);
    const box = placesOfFigure(point, far, isArrival, width)
      .filter(([start]) => start >= left && start + width <= right)
      .sort((a, b) => isCrossed(a) - isCrossed(b))
      .find(([start, top]) => claim(start - 1, top, width + 2, FIGURE_HEIGHT));
    if (!box) return null;
    const look = {
      class: `minute${passes ? " passed" : ""}${clashingTrains.has(train) ? " clashing" : ""}`,
      style: `fill:${colourOf(train.run)}`,
    };
    return svg(
      "text",
      { ...look, x: box[0].toFixed(1), y: (box[1] + FIGURE_HEIGHT - 0.5).toFixed(1) },
      twoDigits((time / 60) % 60),
      time % 60 > 0 && svg("tspan", { "font-size": 7, dy: -2 }, twoDigits(time % 60)),
    );
  });
}

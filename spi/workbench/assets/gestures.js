// What a drag means. A gesture turns the pointer's place into a proposal, which has `title`,
// `conflicts`, the `marks` to draw, and `commit` unless it would change nothing.
import { askForClosure } from "./actions.js";
import { addEdit, refuse } from "./changes.js";
import { conflictsOf, inTheWayOn } from "./conflicts.js";
import {
  asDuration,
  askedTime,
  DAY,
  day,
  daysOf,
  innerCalls,
  MINUTE,
  nameOf,
  pickOf,
  scopeOf,
  stationOf,
  throughOn,
} from "./trains.js";

// Drags go by whole minutes, or by the least multiple of the resolution that is as long.
function snapped(seconds) {
  const { resolution } = day().page;
  const step = Math.ceil(MINUTE / resolution) * resolution;
  return Math.round(seconds / step) * step;
}

function retimed(diagram, { train, event }, trains, timeOf) {
  const { svg, clock, timeOfTrain, unique, signed } = day();
  const conflicts = conflictsOf(trains, timeOf);
  const line = (own, times, kind) =>
    svg("path", { class: kind, d: diagram.outline(own, (each) => times(own, each)) });
  const dot = ({ train: own, event: at }) => {
    const row = diagram.path.indexOf(own.run.stops[(at + 1) >> 1]);
    return (
      row >= 0 &&
      svg("circle", {
        class: "conflict-mark",
        cx: diagram.x(timeOf(own, at)),
        cy: diagram.rowY[row],
        r: 5,
      })
    );
  };
  const isShown = (own) => diagram.trains.includes(own);
  const [before, after] = [timeOfTrain(train, event), timeOf(train, event)];
  const who = trains.length > 2 ? `${nameOf(train)} and ${trains.length - 1} more` : nameOf(train);
  return {
    title: [
      who,
      `${stationOf(train, (event + 1) >> 1).name} ${clock(before)} → ${clock(after)} ${signed(after - before)}`,
    ],
    conflicts: conflicts.toSorted((a, b) => (b.train === train) - (a.train === train)),
    marks: [
      unique(conflicts.map(({ other }) => other))
        .filter(isShown)
        .map((own) => line(own, timeOfTrain, "in-the-way")),
      trains.filter(isShown).map((own) => line(own, timeOf, "proposed")),
      conflicts.map(dot),
    ],
  };
}

// All times move alike, so running times stay as they are.
function shifting(diagram, picked, [startX], kind) {
  const { keys, trains } = scopeOf(kind, picked.train);
  const off = day().timeOfTrain(picked.train, picked.event) - askedTime(picked.train, picked.event);
  const soonest = Math.min(
    ...trains.map((train) => askedTime(train, 0) - (train.run.shift ?? 0) * DAY),
  );
  return ([x]) => {
    const dragged = snapped(diagram.timeAt(x) - diagram.timeAt(startX));
    const by = Math.max(dragged + off, -soonest);
    const edit = {
      ...keys,
      shift: asDuration(by),
      exact: true,
      ...daysOf(picked.train.run),
    };
    const proposal = retimed(
      diagram,
      picked,
      trains,
      (train, event) => askedTime(train, event) + by,
    );
    return { ...proposal, trains, commit: dragged !== 0 && (() => addEdit(edit)) };
  };
}

// The call grows or shrinks at the end that is dragged, and the train on that side follows.
function standing(diagram, { train }, [startX, startY]) {
  const { timeOfTrain, duration } = day();
  const away = (event) => {
    const y = diagram.rowY[diagram.path.indexOf(train.run.stops[(event + 1) >> 1])];
    return Math.hypot(diagram.x(timeOfTrain(train, event)) - startX, y - startY);
  };
  const events = innerCalls(train)
    .flatMap((stop) => [2 * stop, 2 * stop - 1])
    .filter((each) => away(each) >= 0);
  if (!events.length) return refuse(`${nameOf(train)} has no call on its way here.`);
  const nearest = events.reduce((best, each) => (away(each) < away(best) ? each : best));
  const stop = (nearest + 1) >> 1;
  const [arrival, departure] = [2 * stop - 1, 2 * stop];
  const dwell = askedTime(train, departure) - askedTime(train, arrival);
  const isPoint = timeOfTrain(train, arrival) === timeOfTrain(train, departure);
  return ([x]) => {
    const dragged = snapped(diagram.timeAt(x) - diagram.timeAt(startX));
    const event = isPoint && dragged < 0 ? arrival : nearest;
    const side = event === departure ? 1 : -1;
    const longer = Math.max(
      side * (timeOfTrain(train, event) + dragged - askedTime(train, event)),
      -dwell,
    );
    const timeOf = (own, each) =>
      askedTime(own, each) + (own !== train || side * (each - event) >= 0 ? side * longer : 0);
    const at = stationOf(train, stop).id;
    const edit = {
      ...pickOf([train]),
      dwell: { at, time: asDuration(dwell + longer) },
      ...(side < 0 && { hold: at }),
    };
    const through = throughOn(side, train);
    const shifts = through.length ? [{ ...pickOf(through), shift: asDuration(side * longer) }] : [];
    const trains = [train, ...through];
    const proposal = retimed(diagram, { train, event }, trains, timeOf);
    proposal.title.push(`stands ${duration(dwell + longer)}`);
    const hasMoved = timeOf(train, event) !== timeOfTrain(train, event);
    const commit = () =>
      addEdit(...[edit, ...shifts].map((each) => ({ ...each, exact: true, ...daysOf(train.run) })));
    return { ...proposal, trains, commit: dragged !== 0 && hasMoved && commit };
  };
}

function closing(diagram, [startX, startY]) {
  const { svg, stations, shortClock, counted } = day();
  return ([x, y]) => {
    const [start, end] = [startX, x]
      .map((each) => Math.max(snapped(diagram.timeAt(each)), 0))
      .sort((a, b) => a - b);
    let [top, bottom] = [startY, y].map(diagram.rowAt).sort((a, b) => a - b);
    if (top === bottom)
      [top, bottom] = [0, 1].map((more) => diagram.gapAt((startY + y) / 2) + more);
    const closed = diagram.between.slice(top, bottom).flat();
    const isHit = (train) =>
      train.run.legs.some(
        (section, leg) =>
          closed.includes(day().sections[section]) &&
          day().timeOfTrain(train, 2 * leg) < end &&
          day().timeOfTrain(train, 2 * leg + 1) > start,
      );
    const hit = diagram.trains.filter(isHit);
    const box = {
      x: diagram.x(start),
      width: diagram.x(end) - diagram.x(start),
      y: diagram.rowY[top],
    };
    const ends = [top, bottom].map((row) => stations[diagram.path[row]].name).join(" – ");
    return {
      title: [`Close ${ends}`, `${shortClock(start)}–${shortClock(end)}`],
      conflicts: hit.length ? [{ words: `it meets ${counted(hit.length, "train")}` }] : [],
      marks: [
        hit.map((train) =>
          svg("path", {
            class: "in-the-way",
            d: diagram.outline(train, (event) => day().timeOfTrain(train, event)),
          }),
        ),
        svg("rect", { class: "proposed", ...box, height: diagram.rowY[bottom] - box.y }),
      ],
      commit: end > start && (() => askForClosure(diagram, { top, bottom, start, end })),
    };
  };
}

// Trains that turn into each other stand on one track, so they all change it.
function changingTrack(chart, { train, holding, row: from }) {
  const { svg, stations, unique } = day();
  const { id: at, name } = stations[chart.station];
  if (chart.rows.every(({ track }) => !track))
    return refuse(`${name} states no tracks or platforms to choose from.`);
  const trains = unique(holding.visits.map((visit) => visit.train));
  const bar = ({ start, end }, y, kind) => {
    const x = Math.max(chart.x(start), chart.left);
    return svg("rect", {
      class: kind,
      x,
      width: Math.max(chart.x(end) - x, 3),
      y: y + 16,
      height: 12,
    });
  };
  return ([, y]) => {
    const row = chart.rowAt(y);
    const isOther = Boolean(row.track) && row.track !== from.track;
    const rivals = isOther ? inTheWayOn(chart.station, row.track, holding) : [];
    const edit = { ...pickOf(trains), track: { at, use: row.track }, ...daysOf(train.run) };
    return {
      title: [
        nameOf(train),
        `${name}, track ${from.track || "not stated"} → ${isOther ? row.track : "the same"}`,
      ],
      conflicts: rivals.map(({ visits }) => ({
        words: `it is taken by ${nameOf(visits[0].train)}`,
      })),
      marks: isOther
        ? [rivals.map((each) => bar(each, row.y, "in-the-way")), bar(holding, row.y, "proposed")]
        : [],
      trains,
      commit: isOther && (() => addEdit(edit)),
    };
  };
}

// Nothing where no drag can begin.
export function gestureOf(mode, drawing, picked, point) {
  if (drawing.kind === "occupation") return changingTrack(drawing, picked);
  if (mode === "closure") return closing(drawing, point);
  return mode === "call"
    ? standing(drawing, picked, point)
    : shifting(drawing, picked, point, mode);
}

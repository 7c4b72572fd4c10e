// What trains would run into at other times or on another track, if all others stayed.
// This is only a preview: the plan that follows is judged by the checker.
import { day, nameOf, trainsOf } from "./trains.js";

const FAR = 3600; // seconds; no headway or clearance reaches further
const indexes = new WeakMap(); // by day

function indexOfDay() {
  if (!indexes.has(day())) {
    const legs = day().sections.map(() => []);
    for (const run of [...day().ownRuns, ...day().nightRuns]) {
      run.legs.forEach((section, leg) => legs[section].push({ run, leg }));
    }
    indexes.set(day(), { legs, passages: new Map(), holdings: new Map() });
  }
  return indexes.get(day());
}

function remembered(known, key, make) {
  if (!known.has(key)) known.set(key, make(key));
  return known.get(key);
}

const passageOf = (train, leg, timeOf) => ({
  train,
  leg,
  from: train.run.stops[leg],
  entry: timeOf(train, 2 * leg),
  exit: timeOf(train, 2 * leg + 1),
});

const passagesOn = (section) =>
  remembered(indexOfDay().passages, section, () =>
    indexOfDay().legs[section].flatMap(({ run, leg }) =>
      trainsOf([run]).map((train) => passageOf(train, leg, day().timeOfTrain)),
    ),
  );
const holdingsAt = (station) => remembered(indexOfDay().holdings, station, day().holdingsAt);
const meets = ({ entry, exit }, { start, end }) => entry < end && exit > start;

function faultBetween(section, closures, own, other) {
  const [first, second] = own.entry <= other.entry ? [own, other] : [other, own];
  const isClear = second.entry >= first.exit + section.clearance;
  if (own.from !== other.from) {
    const isOneLine =
      section.single || closures.some((each) => meets(own, each) && meets(other, each));
    return isOneLine && !isClear && "meets";
  }
  if (second.exit < first.exit) return first === own ? "is overtaken by" : "overtakes";
  const gap = Math.min(second.entry - first.entry, second.exit - first.exit);
  const isTooClose = gap < day().headwayBetween(section, first.train.run, second.train.run);
  return (isTooClose || (section.block && !isClear)) && "is too close to";
}

function* onSections(train, moving, timeOf) {
  const { sections, data, sectionName } = day();
  for (const [leg, number] of train.run.legs.entries()) {
    const [section, own] = [sections[number], passageOf(train, leg, timeOf)];
    const closures = data.closures.filter((each) => each.section === number && meets(own, each));
    const at = { train, event: 2 * leg };
    const place = sectionName(section, own.from);
    if (closures.some(({ single }) => !single)) yield { ...at, words: `${place} is closed` };
    for (const other of passagesOn(number)) {
      if (other.exit < own.entry - FAR || other.entry > own.exit + FAR || moving.has(other.train))
        continue;
      const fault = faultBetween(section, closures, own, other);
      if (fault)
        yield { ...at, other: other.train, words: `${fault} ${nameOf(other.train)}, ${place}` };
    }
  }
}

const freeFrom = ({ start, end }, gap) => Math.max(end + gap, start + 1);
const overlap = (one, other, gap = 0) =>
  one.start < freeFrom(other, gap) && other.start < freeFrom(one, gap);

// The holdings of others that keep this one off a track.
export function inTheWayOn(station, track, holding, moving = new Set()) {
  const { tracks, reoccupation = 0 } = day().stations[station];
  const isOther = (each) => each !== holding && !each.visits.some(({ train }) => moving.has(train));
  const others = tracks ? holdingsAt(station).filter((each) => each.track === track) : [];
  return others.filter((each) => overlap(holding, each, reoccupation) && isOther(each));
}

function faultAt(station, holding, visit, moving) {
  const { name, platforms, noPassing } = day().stations[station];
  const [taken] = inTheWayOn(station, holding.track, holding, moving);
  if (taken) return [taken, `track ${holding.track} at ${name} is taken by`];
  const others = holdingsAt(station).filter(
    (each) => overlap(holding, each) && !each.visits.some(({ train }) => moving.has(train)),
  );
  const before = ({ train, stop }) => train.run.stops[stop - 1];
  const isJumped = (each) =>
    each.visits[0].times.length > 1 &&
    before(each.visits[0]) === before(visit) &&
    (each.start - holding.start) * (each.end - holding.end) < 0;
  const jumped = noPassing && visit.times.length > 1 && others.find(isJumped);
  if (jumped) return [jumped, `at ${name} it cannot change places with`];
  const standing = holding.passes ? [] : others.filter(({ passes }) => !passes);
  const loadAt = (start) => standing.filter((each) => overlap({ start, end: start }, each)).length;
  const full = standing.find(({ start }) => loadAt(Math.max(start, holding.start)) >= platforms);
  return full && [full, `${name} has no free platform beside`];
}

function* atStations(train, moving, timeOf) {
  for (const [stop, station] of train.run.road ? [] : train.run.stops.entries()) {
    const { tracks, platforms, noPassing } = day().stations[station];
    if (!tracks && !platforms && !noPassing) continue;
    const isOwn = (visit) => visit.train === train && visit.stop === stop;
    const held = holdingsAt(station).find(({ visits }) => visits.some(isOwn));
    if (!held) continue;
    const times = held.visits.flatMap((visit) => {
      const events = [2 * visit.stop - 1, 2 * visit.stop].filter(
        (each) => each in visit.train.run.times,
      );
      return moving.has(visit.train)
        ? events.map((event) => timeOf(visit.train, event))
        : visit.times;
    });
    const holding = { ...held, start: Math.min(...times), end: Math.max(...times) };
    const [rival, words] = faultAt(station, holding, held.visits.find(isOwn), moving) ?? [];
    const other = rival?.visits[0].train;
    if (other)
      yield { train, event: Math.max(2 * stop - 1, 0), other, words: `${words} ${nameOf(other)}` };
  }
}

// An edit lets a link's most time grow, so only its least time can break.
function* inLinks(moving, timeOf) {
  const { data, runs, trainOf, timeOfTrain, duration, stations } = day();
  const movingRuns = new Set([...moving].map(({ run }) => run.index));
  const touched = ({ ends, assumed }) => !assumed && ends.some(([run]) => movingRuns.has(run));
  for (const { ends, owed, time, kind } of data.links.filter(touched)) {
    for (const pair of owed.filter(([, partner]) => partner != null)) {
      const both = ends.map(([run, event], side) => ({
        train: trainOf(runs[run], pair[side]),
        event,
      }));
      const own = both.find(({ train }) => moving.has(train));
      const [ready, onward] = both.map(({ train, event }) =>
        (moving.has(train) ? timeOf : timeOfTrain)(train, event),
      );
      const follows = both[1].train.run.isBusOfClosure;
      if (!own || follows || onward - ready >= time[0]) continue;
      const { train: other } = both.find((each) => each !== own);
      const place = stations[own.train.run.stops[(own.event + 1) >> 1]].name;
      yield {
        ...own,
        other,
        words: `the ${kind} with ${nameOf(other)} at ${place} needs ${duration(time[0])}`,
      };
    }
  }
}

// Each has the moving train, its event, the other train if there is one, and words.
export function conflictsOf(trains, timeOf) {
  const moving = new Set(trains);
  const ofEach = trains.flatMap((train) => [
    ...onSections(train, moving, timeOf),
    ...atStations(train, moving, timeOf),
  ]);
  return [...ofEach, ...inLinks(moving, timeOf)];
}

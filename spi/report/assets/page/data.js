// What holds on every date. A run's events are its first departure, then each arrival and departure in turn.
const page = pageData;
const { stations, sections, lines, calendar } = page;
const DAY = 24 * 3600;
// Writes into the address what the open view has chosen by itself, since newer data might choose otherwise.
let pinView = () => {};
const stationNumber = new Map(stations.map((station, i) => [station.id, i]));
// A label tells stations of the same name apart.
const namesakes = new Map();
for (const { name } of stations) namesakes.set(name, (namesakes.get(name) ?? 0) + 1);
for (const station of stations) station.label = namesakes.get(station.name) > 1 ? `${station.name} (${station.id})` : station.name;
page.runs.forEach((run, index) => { run.index = index; run.key ??= run.id; });
const stationOptions = stations.map((station) => [station.id, station.label]).sort((a, b) => a[1].localeCompare(b[1]));

const timeOf = (run, recurrence, event) => run.times.at(event) + recurrence * run.every + (run.moved?.[recurrence]?.at(event) ?? 0);
const scheduled = (run) => [...run.running, ...(run.cancelled ?? [])];
const stopOf = (event) => (event + 1) >> 1;
const originOf = (run) => stations[run.stops[0]].name;
const destinationOf = (run) => stations[run.stops.at(-1)].name;
const colourOf = (run) => `var(--line-${run.line})`;
const badge = (line) => html("span", { class: "badge", style: `background:${lines[line].fill};color:${lines[line].text}` }, lines[line].name);

const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");
// A time before 00:00 is one of the evening before.
const onClock = (time) => (time < 0 ? onClock(time + DAY) : time);
const minuteClock = (time) => `${twoDigits(onClock(time) / 3600)}:${twoDigits((onClock(time) / 60) % 60)}`;
const clock = (time) => minuteClock(time) + (page.resolution % 60 ? `:${twoDigits(onClock(time) % 60)}` : "");

const shortClock = (time) => minuteClock(time) + (time % 60 ? `:${twoDigits(onClock(time) % 60)}` : "");
const kilometres = (length) => length.toFixed(1);

function duration(seconds) {
  const [minutes, rest] = [Math.floor(seconds / 60), Math.round(seconds % 60)];
  return [(minutes || !rest) && `${minutes} min`, rest && `${rest} s`].filter(Boolean).join(" ");
}

function sectionName(section, from) {
  const ends = from === section.ends[1] && !section.single ? [...section.ends].reverse() : section.ends;
  const mark = from == null ? " – " : section.single ? " ↔ " : " → ";
  return ends.map((end) => stations[end].name).join(mark) + (section.id ? ` (${section.id})` : "");
}

const pairKey = (a, b) => Math.min(a, b) * stations.length + Math.max(a, b);
const neighbours = stations.map(() => new Set());
for (const { ends: [a, b] } of sections) { neighbours[a].add(b); neighbours[b].add(a); }
const termini = new Set(page.runs.flatMap((run) => [run.stops[0], run.stops.at(-1)]));
const isMajor = (station) => termini.has(station) || neighbours[station].size > 2;

// The least trip times of all runs, by pair of stations.
const tripsByPair = once(() => {
  const trips = new Map();
  for (const run of page.runs) {
    run.legs.forEach((_, leg) => {
      const key = pairKey(run.stops[leg], run.stops[leg + 1]);
      (trips.get(key) ?? trips.set(key, []).get(key)).push(run.least[2 * leg]);
    });
  }
  return trips;
});

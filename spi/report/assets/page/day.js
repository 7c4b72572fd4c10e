// The chosen date. This script and those after it run again whenever another date is chosen.
const data = calendar ? dataOn(chosenDate) : { ...page, ownRuns: page.runs, nightRuns: [] };
const { runs, ownRuns, nightRuns } = data;

const planned = ownRuns.filter((run) => run.running.length);
const placedRuns = ownRuns.filter((run) => run.times.length);

function hoursOfDay() {
  const times = (own, event) =>
    own.flatMap((run) => scheduled(run).map((recurrence) => timeOf(run, recurrence, event)));
  const [starts, ends] = [times(placedRuns, 0), times(placedRuns, -1)];
  const isOfDayBefore = ({ shift }) => shift < 0;
  const arriving = nightRuns.filter(isOfDayBefore);
  if (arriving.length || (starts.length && data.closures.some(isOfDayBefore))) starts.push(0);
  const last = largest([...ends, ...times(arriving, -1)], 0);
  return range(Math.floor(smallest(starts) / 3600), Math.floor(last / 3600) + 1);
}
const hours = hoursOfDay();
const [firstHour, lastHour] = [hours[0], hours.at(-1)];

const calls = stations.map(() => 0);
for (const run of planned) {
  run.stops.forEach((at, stop) => {
    calls[at] += run.passes.includes(stop) ? 0 : run.running.length;
  });
}

// How many trains start in each hour: the base pattern's, and the others.
const trainsByHour = hours.map(() => [0, 0]);
const underWay = hours.map(() => 0);
for (const run of planned) {
  for (const recurrence of run.running) {
    const [first, last] = [0, -1].map((event) => Math.floor(timeOf(run, recurrence, event) / 3600));
    trainsByHour[first - firstHour][+run.extra]++;
    for (let hour = first; hour <= last; hour++) underWay[hour - firstHour]++;
  }
}
const busiestHour = firstHour + underWay.indexOf(largest(underWay));

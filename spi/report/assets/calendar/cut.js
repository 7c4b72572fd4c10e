// Cuts one date out of the page's data, with what reaches in from the dates around it.

// Copies of other dates' runs, on this date's clock, with only the trains that are asked for.
function nightCopies() {
  const copies = new Map();
  function include(run, shift, recurrence) {
    if (!shift) return run;
    const key = `${run.index} ${shift}`;
    if (!copies.has(key)) {
      const times = run.times.map((time) => time + shift * DAY);
      const index = page.runs.length + copies.size;
      copies.set(key, { ...run, index, shift, times, running: [], cancelled: null });
    }
    const copy = copies.get(key);
    if (!copy.running.includes(recurrence)) copy.running.push(recurrence);
    return copy;
  }
  return { include, all: () => [...copies.values()] };
}

const endOfRun = (run) => largest(run.running.map((recurrence) => timeOf(run, recurrence, -1)));

// For how many dates after its own a train, a closure or a stand may last.
const longestReach = once(() => {
  const ends = [...page.runs.map(endOfRun), ...page.closures.map(({ end }) => end)];
  return Math.floor(largest(ends, 0) / DAY) + 1;
});

// Each item of this date or of one nearby, with the number of days by which that date is later.
function itemsAround(items, date, dayEnd) {
  return range(-longestReach(), Math.ceil(dayEnd / DAY) || 1).flatMap((shift) => {
    const other = dateAfter(date, shift);
    if (other == null) return [];
    return items.filter((item) => holdsOn(item, other)).map((item) => [item, shift]);
  });
}

// Both trains of a turn are there if the stand between them lies in the date's hours.
function turnsAround(date, dayEnd, include) {
  return itemsAround(page.turns, date, dayEnd).flatMap(([turn, shift]) => {
    if (!shift && !turn.nextDay) return [turn];
    const [from, to] = [page.runs[turn.from], page.runs[turn.to]];
    const later = turn.nextDay ? shift + 1 : shift;
    const isInHours = ([one, other]) =>
      timeOf(from, one, -1) + shift * DAY < dayEnd && timeOf(to, other, 0) + later * DAY >= 0;
    return turn.pairs.filter(isInHours).map((pair) => ({
      ...turn,
      from: include(from, shift, pair[0]).index,
      to: include(to, later, pair[1]).index,
      pairs: [pair],
    }));
  });
}

// Each unit's trains, as [run, recurrence]. A train takes new units for those that it is not handed.
function chainedUnits(ownRuns, handovers) {
  const onward = new Map(handovers.map(({ from }) => [from.join(), []]));
  for (const each of handovers) onward.get(each.from.join()).push(each);
  const [units, handed] = [[], new Map()];
  const trains = ownRuns
    .filter((run) => !run.takesNoUnit)
    .flatMap((run) => run.running.map((k) => [timeOf(run, k, 0), run, k]));
  for (const [, run, recurrence] of trains.sort((a, b) => a[0] - b[0])) {
    const train = [run.index, recurrence];
    const formation = handed.get(train.join()) ?? [];
    while (formation.length < (run.units ?? 1)) formation.push(units[units.push([]) - 1]);
    for (const unit of formation) unit.push(train);
    for (const { to, units: count } of onward.get(train.join()) ?? []) {
      handed.set(to.join(), [...(handed.get(to.join()) ?? []), ...formation.splice(0, count)]);
    }
  }
  return units;
}

function dataOn(date) {
  const own = (items) => items.filter((item) => holdsOn(item, date));
  const isOwnRun = (index) => holdsOn(page.runs[index], date);
  const ownRuns = own(page.runs);
  const dayEnd = (Math.floor(largest(ownRuns.map(endOfRun), 0) / 3600) + 1) * 3600;
  const reachesIn = (start, end, shift) => end + shift * DAY > 0 && start + shift * DAY < dayEnd;
  const { include, all } = nightCopies();
  for (const [run, shift] of itemsAround(page.runs, date, dayEnd)) {
    const isThere = (k) => reachesIn(timeOf(run, k, 0), timeOf(run, k, -1), shift);
    for (const k of shift ? run.running.filter(isThere) : []) include(run, shift, k);
  }
  const turns = turnsAround(date, dayEnd, include);
  const spellsOf = (items) =>
    itemsAround(items, date, dayEnd)
      .filter(([{ start, end }, shift]) => !shift || reachesIn(start, end, shift))
      .map(([each, shift]) => {
        const [start, end] = [each.start + shift * DAY, each.end + shift * DAY];
        return { ...each, start, end, shift };
      });
  return {
    ...page,
    runs: [...page.runs, ...all()],
    ownRuns,
    nightRuns: all(),
    turns,
    closures: spellsOf(page.closures),
    clashes: spellsOf(page.clashes).sort((a, b) => Math.abs(a.shift) - Math.abs(b.shift)),
    links: own(page.links),
    units: calendar.handovers ? chainedUnits(ownRuns, own(calendar.handovers)) : [],
    asked: own(page.asked),
    changes: page.changes.filter(({ run }) => isOwnRun(run)),
    passengers: page.passengers && isAlike(date, calendar.demandDate) ? page.passengers : null,
  };
}

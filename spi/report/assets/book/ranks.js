// Which stations are main ones. The scenario does not say, but its trains do: they start and end
// there, wait there, and come from many sides, as the fast ones skip the stations between.
const stationRanks = once(() => {
  const tallies = stations.map(() => ({ ends: 0, calling: 0, waiting: 0, sides: new Map() }));
  for (const { halts, trains, journeys } of publicCourses()) {
    halts.forEach((halt, place) => {
      const tally = tallies[halt.at];
      const beside = [halts[place - 1], halts[place + 1]].filter(Boolean);
      for (const { at } of beside) tally.sides.set(at, (tally.sides.get(at) ?? 0) + trains);
      tally.calling += trains;
      if (beside.length < 2) tally.ends += trains;
      else {
        const dwell = departureAt(journeys[0], halt) - arrivalAt(journeys[0], halt);
        tally.waiting += (trains * Math.min(dwell, 180)) / 180;
      }
    });
  }
  // Mere traffic counts little, or every halt near a city would be a main station.
  const root = Math.sqrt;
  return tallies.map(
    ({ ends, calling, waiting, sides }) =>
      1.5 * root(ends) +
      2 * root(waiting) +
      sum([...sides.values()].map(root)) -
      1.5 * root(calling),
  );
});

// Up to `count` of the stations on a way, in its order. Of two alike, that wins which is further
// from the way's ends and from those already taken.
function mainStationsOn(way, count) {
  const taken = [-1, way.length];
  const room = (place) => smallest(taken.map((other) => Math.abs(other - place)));
  const claim = (place) => stationRanks()[way[place]] * Math.min(room(place), 5) ** 0.3;
  while (taken.length - 2 < Math.min(count, way.length)) {
    const claims = way.map((_, place) => claim(place));
    taken.push(claims.indexOf(largest(claims)));
  }
  return way.filter((_, place) => taken.includes(place));
}

// Whether it stands out among its neighbours in a table.
function isMainAmong(way, place) {
  const ranks = way.slice(Math.max(place - 2, 0), place + 3).map((at) => stationRanks()[at]);
  const rank = stationRanks()[way[place]];
  return rank > 1.7 * smallest(ranks) && rank > 0.8 * largest(ranks);
}

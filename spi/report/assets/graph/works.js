// Where and when the diagram opens on a day of works.
const isOnRails = (run) => run.times.length > 0 && !run.road;

// The longest way that a run of the date takes from a path's last station, away from the path.
function wayOnward(path) {
  const ways = placedRuns.filter(isOnRails).flatMap((run) => {
    const way = wayOf(run);
    const place = way.indexOf(path.at(-1));
    return place < 0 ? [] : [way.slice(place + 1), way.slice(0, place).reverse()];
  });
  const away = ways.filter((way) => way.length && !way.some((at) => path.includes(at)));
  return away.reduce((a, b) => (b.length > a.length ? b : a), []);
}

// Trains may turn some stations short of the works, so this first looks for the nearest.
function withTrainsBeyond(path) {
  const [tried, seen] = [[path], new Set(path)];
  for (const longer of tried) {
    const onward = wayOnward(longer);
    if (onward.length) return [...longer, ...onward];
    for (const next of neighbours[longer.at(-1)]) {
      if (!seen.has(next)) tried.push([...longer, next]);
      seen.add(next);
    }
  }
  return path;
}

// The longest way of a run over a section. If none leaves the works, the lines on both sides.
function corridorOver({ section }) {
  const { ends } = sections[section];
  const closed = new Set(data.closures.map((each) => pairKey(...sections[each.section].ends)));
  const isOver = (run) => {
    const pairs = isOnRails(run) ? pairsOn(wayOf(run)) : [];
    return pairs.includes(pairKey(...ends)) && !pairs.every((pair) => closed.has(pair));
  };
  const over = (placedRuns.some(isOver) ? placedRuns : page.runs).filter(isOver);
  if (over.length) return corridorAlong(nearestOf(over, (run) => -wayOf(run).length));
  return corridorThrough(withTrainsBeyond(withTrainsBeyond([...ends].reverse()).reverse()));
}

// Works that last from before the first train into the busiest hour are best seen in that hour.
function windowAround({ start, end }) {
  const isAllDay = start < (firstHour + 1) * 3600 && end > busiestHour * 3600;
  return {
    start: Math.max((isAllDay ? busiestHour * 3600 : start) - 2700, 1),
    span: Math.min(end - start + 5400, (isAllDay ? 3 : 6) * 3600),
  };
}

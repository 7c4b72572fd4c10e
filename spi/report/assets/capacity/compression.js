// Occupation by compression: trains keep their order and running times, and are pushed together.
const LEADERS_HEEDED = 6; // a headway also binds across the trains in between

function headwayBetween(section, leader, follower) {
  const matches = ([first, second]) =>
    (first == null || first === leader.category) &&
    (second == null || second === follower.category);
  const general = Math.max(section.headway, page.headways.findLast(matches)?.[2] ?? 0);
  return Math.max(section.headways?.findLast(matches)?.[2] ?? general, leader.headway ?? 0);
}

// How much later the follower comes onto a section than it must. `onward` is the leader's next passage.
function bufferOnSection(leader, follower, onward) {
  const section = sections[leader.section];
  if (leader.from !== follower.from) return follower.entry - leader.exit - section.clearance;
  const gap = Math.min(follower.entry - leader.entry, follower.exit - leader.exit);
  const { tracks, reoccupation = 0 } = stations[leader.to];
  return Math.min(
    gap - headwayBetween(section, leader.train.run, follower.train.run),
    section.block ? follower.blockEntry - leader.blockExit - section.clearance : Infinity,
    onward && tracks?.length === 1 ? follower.exit - onward.entry - reoccupation : Infinity,
  );
}

// Infinite where the follower is behind the leader on no section.
function bufferBetween(leader, follower) {
  let least = Infinity;
  leader.forEach((passage, place) => {
    const other = follower.find(({ section }) => section === passage.section);
    if (other?.entry >= passage.entry) {
      least = Math.min(least, bufferOnSection(passage, other, leader[place + 1]));
    }
  });
  return least;
}

// Each claim lasts from a leader's entry until a follower could enter at the earliest.
function claimsOn({ paths, single }) {
  const [claims, pushed] = [[], [0]];
  for (let to = 1; to < paths.length; to++) {
    pushed[to] = pushed[to - 1];
    for (let from = to - 1; from >= Math.max(to - LEADERS_HEEDED, 0); from--) {
      const buffer = bufferBetween(paths[from], paths[to]);
      const [start, end] = [paths[from][0].entry, paths[to][0].entry - buffer];
      if (pushed[from] + end - start <= pushed[to]) continue;
      pushed[to] = pushed[from] + end - start;
      claims.push({ from, to, start, end, buffer });
    }
  }
  const last = paths.at(-1);
  const start = last[0].entry;
  const cleared = single ? last.at(-1).exit + sections[last.at(-1).section].clearance : start;
  const end = Math.max(cleared, start - bufferBetween(last, last));
  return [...claims, { from: paths.length - 1, to: paths.length, start, end }];
}

// The seconds from `start` to `end` that none of the closures covers.
function openTime(closures, start, end) {
  if (end <= start) return 0;
  const shut = closures.find((each) => each.start < end && each.end > start);
  if (!shut) return end - start;
  return openTime(closures, start, shut.start) + openTime(closures, shut.end, end);
}

// The longest chain of claims. Those of a chain never overlap, so that it fits into the hour.
function shareOfHour(claims, shut, hour) {
  const [opens, closes] = [hour * 3600, (hour + 1) * 3600];
  const chains = [{ to: 0, length: 0 }];
  for (const { from, to, start, end } of claims) {
    if (end <= opens || start >= closes) continue;
    const own = openTime(shut, Math.max(start, opens), Math.min(end, closes));
    const length = chains.findLast((chain) => chain.to <= from).length + own;
    if (length > chains.at(-1).length) chains.push({ to, length });
  }
  return chains.at(-1).length / (openTime(shut, opens, closes) || 1);
}

function tightestOf(claims, paths) {
  const trainsOf = ({ from, to }) => [paths[from][0].train, paths[to][0].train];
  const real = claims.slice(0, -1).filter(({ from, to, start }) => {
    return start >= 0 && paths[from][0].train !== paths[to][0].train;
  });
  const buffer = smallest(real.map((claim) => claim.buffer));
  const tight = real.filter((claim) => claim.buffer === buffer);
  if (!tight.length) return null;
  const time = paths[tight[0].to][0].entry;
  return { buffer, time, trains: trainsOf(tight[0]), count: tight.length };
}

function compressed(track) {
  track.paths.sort((a, b) => a[0].entry - b[0].entry || a[0].exit - b[0].exit);
  const claims = claimsOn(track);
  const percents = hours.map((hour) => Math.round(100 * shareOfHour(claims, track.shut, hour)));
  const tightest = tightestOf(claims, track.paths);
  return { ...track, name: trackName(track), percents, peak: largest(percents), tightest };
}

const trackUses = once(() => {
  const stretches = lineStretches();
  return pathsByStretch(stretches)
    .flatMap((paths, i) => tracksOfStretch(stretches[i], paths))
    .filter(({ paths }) => paths.length)
    .map(compressed);
});

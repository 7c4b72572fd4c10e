// How full each section's tracks are on the chosen date, and where trains follow most closely.

// By section: each train on it, in the order of their entries.
function passagesBySection() {
  const found = sections.map(() => []);
  const dayEnd = (lastHour + 1) * 3600;
  for (const run of [...planned, ...nightRuns]) {
    for (const recurrence of run.running) {
      const train = trainOf(run, recurrence);
      run.legs.forEach((section, leg) => {
        const [entry, exit] = [timeOfTrain(train, 2 * leg), timeOfTrain(train, 2 * leg + 1)];
        const headway = Math.max(sections[section].headway, run.headway ?? 0);
        if (entry < 0 || entry >= dayEnd) return;
        found[section].push({ train, entry, exit, from: run.stops[leg], headway });
      });
    }
  }
  return found.map((own) => own.sort((a, b) => a.entry - b.entry || a.exit - b.exit));
}

// How much later the follower comes than it must.
function bufferBetween(leader, follower, { clearance }) {
  if (leader.from !== follower.from) return follower.entry - leader.exit - clearance;
  return Math.min(follower.entry - leader.entry, follower.exit - leader.exit) - leader.headway;
}

// `hours` has the time that each hour's trains would take if they were pushed together.
function trackUse(section, passages, closure) {
  const use = { section, from: passages[0].from, closure, hours: {} };
  passages.forEach((leader, place) => {
    const follower = passages[place + 1];
    let taken = follower ? leader.exit - leader.entry : leader.headway;
    if (follower && follower.train !== leader.train) {
      const buffer = bufferBetween(leader, follower, sections[section]);
      taken = follower.entry - leader.entry - buffer;
      if (!(use.tightest?.buffer <= buffer)) {
        const trains = [leader.train, follower.train];
        use.tightest = { buffer, time: follower.entry, trains, count: 0 };
      }
      if (use.tightest.buffer === buffer) use.tightest.count++;
    }
    const hour = Math.floor(leader.entry / 3600);
    use.hours[hour] = (use.hours[hour] ?? 0) + taken;
  });
  return use;
}

// A single track is one, and a double track two. Single-line working makes one more.
const trackUses = once(() => {
  const bySection = passagesBySection();
  const tracks = bySection.flatMap((own, section) => {
    const { single, ends } = sections[section];
    const ways = single ? [own] : ends.map((end) => own.filter(({ from }) => from === end));
    return ways.map((passages) => [section, passages]);
  });
  for (const closure of data.closures) {
    const { section, single, start, end } = closure;
    const during = bySection[section].filter(({ entry, exit }) => entry < end && exit > start);
    if (single && !sections[section].single) tracks.push([section, during, closure]);
  }
  return tracks.filter(([, passages]) => passages.length).map((each) => trackUse(...each));
});

// What passengers see of a station.

// A train leaves for them if they may board it and alight later, and arrives if they may alight.
function publicEventsAt(station) {
  const events = [];
  for (const run of placedRuns) {
    run.stops.forEach((at, stop) => {
      if (at !== station) return;
      for (const recurrence of scheduled(run)) {
        const train = trainOf(run, recurrence);
        const add = (event, more) =>
          events.push({
            train,
            stop,
            time: timeOfTrain(train, event),
            state: stateOf(train),
            ...more,
          });
        const ways = takesUp(run, stop) ? onwardCalls(train, stop) : [];
        if (setsDown(run, stop))
          add(2 * stop - 1, { leaves: false, ends: !ways.length && !train.after.length });
        if (ways.length) add(2 * stop, { leaves: true, ways });
      }
    });
  }
  return events.sort((a, b) => a.time - b.time);
}

// A corridor's tables: one for each direction, and perhaps for each part of the week.

// A leg is the part of a course that one of the corridor's two tables may show.
function legsIn(corridor, isWorking) {
  const [known, found] = [new Set(corridor.way), new Map()];
  return corridor.courses.flatMap((course) => {
    const within = course.halts.filter(({ at }) => known.has(at));
    if (within.length < 2) return [];
    const own = within.map(({ at }) => at);
    if (!found.has(own.join())) found.set(own.join(), stretchesAlong(own, corridor.way));
    return found.get(own.join()).flatMap(({ isUp, first, last }) => {
      const stretch = within.slice(first, last + 1);
      const halts = isWorking ? stretch : publicHalts(stretch);
      return halts.length ? [{ course, halts, isUp }] : [];
    });
  });
}

const lengthOfLeg = ({ course: { journeys }, halts }) =>
  arrivalAt(journeys[0], halts.at(-1)) - departureAt(journeys[0], halts[0]);

// A train that only touches the corridor would be a column of blanks, so a note stands for it.
function isOfCorridor({ way, own, showsAll, trunks = [] }, leg, longest) {
  const { course, halts } = leg;
  if (showsAll || own.has(course)) return true;
  const route = routeOf(course, halts);
  const along = route.filter((at) => way.includes(at));
  if (2 * along.length <= route.length) return false; // it takes another way between two stations
  if (4 * lengthOfLeg(leg) >= longest || 2 * halts.length > course.halts.length) return true;
  const isInTrunk = (trunk) => along.filter((at) => !trunk.includes(at)).length < 3;
  return along.length >= 5 && !trunks.some(isInTrunk);
}

function legsOf(corridor, period, isWorking) {
  const all = legsIn(corridor, isWorking);
  const longest = largest(all.filter(({ course }) => corridor.own.has(course)).map(lengthOfLeg));
  return all
    .map((leg) => ({ ...leg, journeys: journeysIn(leg.course, period) }))
    .filter(({ journeys }) => journeys.length)
    .map((leg) => ({ ...leg, isShown: isOfCorridor(corridor, leg, longest) }));
}

// The rows and the columns of one direction.
function directionOf(way, legs, period, isWorking) {
  const rows = way.map((at) => ({ at }));
  for (const same of groupsOf(legs, ({ halts }) => halts.map(({ at }) => at).join())) {
    const own = placeInRows(
      same[0].halts.map(({ at }) => at),
      rows,
    );
    for (const leg of same) leg.rows = own;
  }
  rows.forEach((row, place) => (row.place = place));
  const columns = legs.flatMap((leg) =>
    leg.journeys.map((journey) => columnOf(leg, journey, period, isWorking)),
  );
  return { rows, columns: inOrder(withoutTrunks(mergedOverDates(columns))) };
}

// Where weekdays and weekends have few trains in common, each gets a table of its own. A holiday
// goes with the days whose trains it has.
function partsOfWeek(columns, period) {
  const weekend = calendar ? weeklyDates(96, period) : 0n;
  const [ofWeekend, ofWeek] = [weekend, period.dates & ~weekend].map((days) =>
    columns.filter(({ dates }) => countOf(dates & days) > 0.75 * countOf(dates)),
  );
  if (ofWeekend.length + ofWeek.length < 0.8 * columns.length) return [period.dates];
  const running = (own, date) => own.filter(({ dates }) => hasDate(dates, date)).length;
  const isRestDay = (date) =>
    hasDate(weekend, date) || running(ofWeekend, date) > running(ofWeek, date);
  const rest = setOfDates(period.each.filter(isRestDay));
  const parts = [period.dates & ~rest, rest];
  const counts = parts.map((days) => columns.filter(({ dates }) => dates & days).length);
  const isWorthIt = smallest(counts) >= 8 && sum(counts) < 1.25 * columns.length;
  return isWorthIt ? parts : [period.dates];
}

// Each has a direction's `ends`, `rows`, `columns`, and the `dates` that it is for.
function tablesOf(corridor, period, isWorking) {
  const legs = legsOf(corridor, period, isWorking);
  const directions = [false, true].map((isUp) => {
    const turned = (items) => (isUp ? reversed(items) : items);
    const own = legs.filter((leg) => leg.isUp === isUp);
    const shown = own.filter(({ isShown }) => isShown);
    const others = own.filter(({ isShown }) => !isShown);
    const { rows, columns } = directionOf(turned(corridor.way), shown, period, isWorking);
    return { ends: turned(corridor.ends), rows, columns, others };
  });
  const parts = partsOfWeek(
    directions.flatMap(({ columns }) => columns),
    period,
  );
  const within = (dates, columns) =>
    columns.map((each) => ({ ...each, dates: each.dates & dates })).filter((each) => each.dates);
  return parts
    .flatMap((dates) =>
      directions.map((each) => ({ ...each, dates, columns: within(dates, each.columns) })),
    )
    .filter(({ columns }) => columns.length);
}

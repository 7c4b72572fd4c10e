// The columns of a corridor: a train in one direction, on all the dates on which it is the same there.

function markOf(halt, isBetween) {
  if (halt.passes) return "p";
  if (!halt.boards && !halt.alights) return "o";
  const only = isBetween && halt.boards !== halt.alights ? (halt.boards ? "u" : "s") : "";
  return only + (halt.isOnRequest ? "x" : "");
}

function callsOfLeg({ halts, rows }, journey, isWorking) {
  const [up, down] = isWorking ? [Number, Number] : [minuteUp, minuteDown];
  return halts.map((halt, place) => {
    const [isFirst, isLast] = [place === 0, place === halts.length - 1];
    const { part, stop } = isLast ? halt.arrival : halt.departure;
    const { run, recurrence } = journey.parts[part];
    return {
      row: rows[place],
      arrival: isFirst ? null : up(arrivalAt(journey, halt)),
      departure: isLast ? null : down(departureAt(journey, halt)),
      mark: markOf(halt, !isFirst && !isLast),
      track: isWorking ? trackOf(run, stop, recurrence) : "",
    };
  });
}

// Coupled portions have all their numbers, as in 8483/8371. A portion's column has only its own.
function namingParts(parts) {
  const numbers = parts.map(numberOf);
  const isCoupled = (own) =>
    numbers.some((other) => other !== own && own.split("/").includes(other));
  return parts.filter((_, place) => !isCoupled(numbers[place]));
}

function columnOf(leg, journey, period, isWorking) {
  const { halts, course } = leg;
  const parts = journey.parts.slice(halts[0].departure.part, halts.at(-1).arrival.part + 1);
  const whole = course.whole ?? course.halts;
  const dates = journey.dates & period.dates;
  const end = (halt, own) => ({ at: halt.at, dates, isBeyond: halt !== own });
  return {
    parts,
    dates,
    calls: callsOfLeg(leg, journey, isWorking),
    lines: unique(namingParts(parts).map(({ run }) => run.line)),
    numbers: unique(namingParts(parts).map(numberOf).filter(Boolean)),
    remarks: unique(parts.map(({ run }) => run.note).filter(Boolean)),
    isBus: parts.some(({ run }) => run.road),
    state: parts.map((train) => printedState(train, period)).find(Boolean) ?? "",
    from: [end(whole[0], halts[0])],
    to: [end(whole.at(-1), halts.at(-1))],
  };
}

const callKey = ({ row, arrival, departure, mark, track }, since = 0) =>
  [
    row.place,
    arrival == null || arrival - since,
    departure == null || departure - since,
    mark,
    track,
  ].join();
const namedLines = (own) => own.filter((line) => lines[line].isNamed);

function mergeInto(column, other) {
  if (!holdsOn(column.parts[0].run, chosenDate)) column.parts = other.parts;
  column.dates |= other.dates;
}

// Two trains with no number may look alike on one date, and still be two.
function mergedOverDates(columns) {
  const key = ({ calls: own, lines: ownLines, numbers, remarks, isBus, state }) =>
    JSON.stringify([
      own.map((call) => callKey(call)),
      namedLines(ownLines),
      numbers,
      remarks,
      isBus,
      state,
    ]);
  return groupsOf(columns, key).flatMap((alike) => {
    const kept = [];
    for (const column of alike) {
      const isSame = (other) => !(other.dates & column.dates) || other.trains.has(column.parts[0]);
      const same = kept.find(isSame);
      if (!same) kept.push({ ...column, trains: new Set(column.parts) });
      else {
        mergeInto(same, column);
        same.trains.add(column.parts[0]);
        for (const side of ["from", "to"]) same[side] = [...same[side], ...column[side]];
      }
    }
    return kept;
  });
}

// A portion that leaves the table, or comes into it, needs no second column for the trunk.
function withoutTrunks(columns) {
  const kept = new Set(columns);
  const having = groupsOf(
    columns.flatMap((column) => column.parts.map((part) => ({ part, column }))),
    ({ part }) => part,
  );
  for (const sharing of having.filter((own) => own.length > 1)) {
    for (const { column } of sharing) {
      const holds = ({ column: other }) =>
        kept.has(other) &&
        other.parts.length > column.parts.length &&
        !(column.dates & ~other.dates) &&
        column.parts.every((part) => other.parts.includes(part));
      const whole = kept.has(column) && sharing.find(holds)?.column;
      if (!whole) continue;
      kept.delete(column);
      for (const side of ["from", "to"])
        whole[side].push(...column[side].filter((end) => end.isBeyond));
    }
  }
  return [...kept];
}

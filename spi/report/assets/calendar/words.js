// A set of dates in words, for any period of the calendar. It follows spi/scenario/dates/words.py
// and seasons.py, which explain it, and a test holds the two together.

// A period has its `first` and `last` date, and `dates`, the set of them all.
function periodOf(first, last) {
  const dates = (2n << BigInt(last)) - (1n << BigInt(first));
  return { first, last, dates, each: range(first, last + 1), words: new Map() };
}

const weekdayByDate = once(() => everyDate.map(weekdayOf));
const hasWeekday = (weekdays, date) => ((weekdays >> weekdayByDate()[date]) & 1) === 1;
// By date, whether it is in the set.
const flagsOf = (dates) => [...dates.toString(2)].reverse().map((bit) => bit === "1");
const inProse = (items) =>
  [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");

// The first and last of each run of consecutive numbers.
function stretchesOf(numbers) {
  const found = [];
  for (const number of numbers) {
    if (found.at(-1)?.[1] === number - 1) found.at(-1)[1] = number;
    else found.push([number, number]);
  }
  return found;
}

function weekdayItems(weekdays, letters = 3, dash = " to ") {
  if (weekdays === 127) return ["daily"];
  let spans = stretchesOf(range(0, 7).filter((weekday) => (weekdays >> weekday) & 1));
  if (spans.length === 2 && spans[0][0] === 0 && spans[1][1] === 6) {
    spans = [[spans[1][0], spans[0][1] + 7]];
  }
  return spans.flatMap(([first, last]) => {
    const names = range(first, last + 1).map((each) => WEEKDAYS[each % 7].slice(0, letters));
    return names.length > 2 ? [names[0] + dash + names.at(-1)] : names;
  });
}

function weeklyPatterns(period, isOwn) {
  const usual = [0, 127, 31, 96];
  const [weeks, counts] = [[0], new Map()];
  for (const date of period.each) {
    if (weekdayByDate()[date] === 0) weeks.push(0);
    if (isOwn(date)) weeks[weeks.length - 1] |= 1 << weekdayByDate()[date];
  }
  for (const week of weeks)
    if (!usual.includes(week)) counts.set(week, (counts.get(week) ?? 0) + 1);
  const common = [...counts].sort((a, b) => b[1] - a[1]).slice(0, 5);
  return [...usual, ...common.map(([week]) => week)];
}

function cheapestSeasons(period, own, settled, patterns) {
  const [oddDate, pause, newSeason] = [2, 2, 6];
  const costs = patterns.map((weekdays) => (weekdays ? newSeason / 2 : 0));
  const ways = patterns.map((weekdays) => [[weekdays, period.first]]);
  for (const date of period.each) {
    const least = Math.min(...costs);
    const cheapest = ways[costs.indexOf(least)];
    patterns.forEach((weekdays, n) => {
      const changed = least + (weekdays ? newSeason : pause);
      if (changed < costs[n]) [costs[n], ways[n]] = [changed, [...cheapest, [weekdays, date]]];
      if (hasWeekday(weekdays, date) !== !!own[date] && !settled[date]) costs[n] += oddDate;
    });
  }
  const way = ways[costs.indexOf(Math.min(...costs))];
  const lastOf = (n) => (way[n + 1]?.[1] ?? period.last + 1) - 1;
  const seasons = way.map(([weekdays, first], n) => ({ weekdays, first, last: lastOf(n) }));
  return seasons.filter(({ weekdays }) => weekdays);
}

function readingsOf(period, own, settled) {
  const patterns = weeklyPatterns(period, (date) => own[date] && !settled[date]);
  const seasons = cheapestSeasons(period, own, settled, patterns);
  const spanning = (some) => ({ ...some[0], last: some.at(-1).last });
  const alike = [];
  for (const season of seasons) {
    if (alike.at(-1)?.[0].weekdays === season.weekdays) alike.at(-1).push(season);
    else alike.push([season]);
  }
  return [
    ...patterns.slice(1).map((weekdays) => [{ weekdays, first: period.first, last: period.last }]),
    ...[...groupsOf(seasons, ({ weekdays }) => weekdays)].map((some) => [spanning(some)]),
    alike.map(spanning),
    seasons,
    [],
  ];
}

const partsByDate = once(() => everyDate.map((date) => dateName(date).split(" ").slice(1)));

// Names the dates of a period, alone, as ranges and as lists.
function dateSpeller(period) {
  const isPlain = (date) => period.last - 365 < date && date < period.first + 365;
  const day = (date) => partsByDate()[date][0];
  const month = (date) => partsByDate()[date].slice(1, isPlain(date) ? 2 : 3);
  const one = (date) => [day(date), ...month(date)].join(" ");
  const isOneMonth = (a, b) =>
    partsByDate()[a][2] === partsByDate()[b][2] && month(a).join() === month(b).join();
  const between = (a, b) =>
    a === b ? one(a) : `${isOneMonth(a, b) ? day(a) : one(a)} to ${one(b)}`;
  function span(first, last) {
    if (first == null) return last == null ? "" : `until ${one(last)}`;
    if (last == null) return `from ${one(first)}`;
    return first === last ? `on ${one(first)}` : `from ${between(first, last)}`;
  }
  function list(isWanted, isAllowed) {
    const groups = [[]];
    for (const date of period.each) {
      if (isWanted(date)) groups.at(-1).push(date);
      else if (!isAllowed(date) && groups.at(-1).length) groups.push([]);
    }
    const spans = groups.flatMap((own) =>
      own.length > 2 ? [[own[0], own.at(-1)]] : own.map((date) => [date, date]),
    );
    return spans.map(([first, last], n) => {
      const isFollowed = n + 1 in spans && isOneMonth(first, spans[n + 1][1]);
      return isFollowed ? between(first, last).replace(/ [A-Z].*/, "") : between(first, last);
    });
  }
  return { span, list };
}

function seasonClauses(period, seasons, own, settled) {
  const [spans, covered] = [new Map(), []];
  for (const season of seasons) {
    const weekly = period.each.filter((date) => hasWeekday(season.weekdays, date));
    const within = weekly.filter(
      (date) => own[date] && date >= season.first && date <= season.last,
    );
    if (!within.length) continue;
    const expected = weekly.filter((date) => own[date] || !settled[date]);
    const first = expected[0] < within[0] ? within[0] : null;
    const last = expected.at(-1) > within.at(-1) ? within.at(-1) : null;
    const span = dateSpeller(period).span(first, last);
    spans.set(season.weekdays, [...(spans.get(season.weekdays) ?? []), span]);
    for (const date of weekly) covered[date] ||= date >= (first ?? 0) && date <= (last ?? Infinity);
  }
  const clause = ([weekdays, some]) => `${inProse(weekdayItems(weekdays))} ${inProse(some)}`.trim();
  return [[...spans].map(clause), covered];
}

function shortestWords(period, dates, names) {
  const own = flagsOf(dates);
  const settled = flagsOf(names.reduce((all, name) => all | name.dates, 0n));
  const namesThatAre = (isIn) =>
    names.filter((name) => !!(name.dates & dates) === isIn).map(({ name }) => name);
  const [{ list }, count] = [dateSpeller(period), own.filter(Boolean).length];
  function sentence(seasons) {
    const [clauses, covered] = seasonClauses(period, seasons, own, settled);
    const odd = (isIn) => {
      const isAllowed = (date) => !!own[date] === isIn;
      const isWanted = (date) => isAllowed(date) && !!covered[date] !== isIn && !settled[date];
      return inProse([...namesThatAre(isIn), ...list(isWanted, isAllowed)]);
    };
    const [but, also, withNames] = [odd(false), odd(true), namesThatAre(true)];
    const weekdays = clauses.length ? weekdayItems(seasons[0].weekdays) : [];
    const isPlain = !but && also === inProse(withNames) && clauses.join("; ") === inProse(weekdays);
    let words = clauses.join("; ") + (but && `, not ${but}`) + (also && `, also ${also}`);
    if (!clauses.length) words = also;
    else if (isPlain) words = inProse([...weekdays, ...withNames]);
    const isMostlyNot = period.each.filter((date) => covered[date] && !own[date]).length > count;
    return { words, cost: words.length + (isMostlyNot ? 24 : 0) };
  }
  const sentences = readingsOf(period, own, settled).map(sentence);
  return sentences.reduce((best, each) => (each.cost < best.cost ? each : best)).words;
}

// The words, and the named sets that they use.
function wordingOf(allDates, period, names = calendar.names) {
  const dates = allDates & period.dates;
  if (!dates) return { words: "never", names: [] };
  if (!calendar.first) return { words: inProse(weekdayItems(Number(dates))), names: [] };
  let best = { words: shortestWords(period, dates, []), names: [] };
  for (const named of names) {
    const own = datesOf(named) & period.dates;
    if (!own || ![0n, own].includes(own & dates)) continue;
    const used = [...best.names, { name: named.name, dates: own }];
    const words = shortestWords(period, dates, used);
    if (words.length + 8 < best.words.length) best = { words, names: used };
  }
  return best;
}

function knownWording(dates, period) {
  if (!period.words.has(dates)) period.words.set(dates, wordingOf(dates, period));
  return period.words.get(dates);
}

const wholePeriod = once(() => periodOf(0, (calendar?.length ?? 1) - 1));
const datesInWords = (dates, period = wholePeriod()) => knownWording(dates, period).words;

// Symbols and footnotes. An entry of a key has a `symbol` and its `text`; a page lists those it uses.

const SIGNS = Object.entries({
  "|": "Does not call here.",
  "·": "Arrives within the minute in which it leaves.",
  a: "Arrival time.",
  s: "Only sets down.",
  u: "Only takes up.",
  x: "Stops on request.",
  p: "Passes.",
  o: "Stops, but not for passengers.",
  track: "Track or platform.",
  night: "After midnight. The days are those of the evening before.",
  rare: "Runs on few dates only: see its note.",
  moved: "Runs at other times than usual.",
  cancelled: "Does not run.",
});
const SAMPLES = { track: "1", night: "00:15", rare: "12:00", moved: "12:00", cancelled: "12:00" };
const signs = Object.fromEntries(
  SIGNS.map(([kind, text], order) => [
    kind,
    { kind: kind in SAMPLES ? kind : "", symbol: SAMPLES[kind] ?? kind, text, order },
  ]),
);

// Mon to Fri, Mon to Sat, Sat, Sun and both. All others share one entry, or they would fill the key.
const USUAL_WEEKDAYS = [31, 63, 32, 64, 96];
const otherWeekdays = {
  kind: "days",
  symbol: "Mo … Su",
  text: `${WEEKDAYS.map((name) => `${name.slice(0, 2)} ${name}`).join(", ")}.`,
  order: 999,
};

// The weekdays on which it mostly runs, in the whole period or between its first and last date.
function usualWeekdays(dates, period) {
  const counts = range(0, 7).map((weekday) => countOf(dates & weeklyDates(1 << weekday, period)));
  const span = (1n << BigInt(dates.toString(2).length)) - (dates & -dates);
  const isUsual = (count, weekday) =>
    3 * count > largest(counts) ||
    (count > 0 && 2 * count >= countOf(span & weeklyDates(1 << weekday, period)));
  return sum(counts.map((count, weekday) => (isUsual(count, weekday) ? 1 << weekday : 0)));
}

function afterVerb(words) {
  if (/^\d[\w ]* to \d+ \w+( \d+)?$/.test(words) && !words.includes(" and "))
    return `daily from ${words}`;
  return /^(daily|Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b/.test(words) ? words : `on ${words}`;
}

// The footnotes of one table or poster. Each keeps its number on all pages.
function footnotesFor(period) {
  const known = new Map();
  let count = 0;
  const entry = (text, make) => known.get(text) ?? known.set(text, { text, ...make() }).get(text);
  const footnote = (text, uses = []) =>
    entry(text, () => ({ kind: "footnote", symbol: `${++count}`, order: 1000 + count, uses }));
  function named({ name, dates }) {
    const text = `${name[0].toUpperCase()}${name.slice(1)} are ${wordingOf(dates, period, []).words}.`;
    return entry(text, () => ({ symbol: "", order: 1e6 }));
  }
  const namesIn = (dates) => knownWording(dates, period).names.map(named);
  const dated = (what, dates) =>
    footnote(`${what}: ${datesInWords(dates, period)}.`, namesIn(dates));
  const runs = (dates) =>
    footnote(`Runs ${afterVerb(datesInWords(dates, period))}.`, namesIn(dates));
  // A symbol for its weekdays, and a footnote unless they say it all. `among` are its table's dates.
  function days(dates, among) {
    if (dates === among) return { symbol: null, note: null };
    const weekdays = usualWeekdays(dates, period);
    const isPlain = dates === (weeklyDates(weekdays, period) & among);
    const symbol = entry(`${inProse(weekdayItems(weekdays, Infinity))}.`, () => ({
      kind: "days",
      symbol: weekdayItems(weekdays, 2, "–").join(" "),
      order: 100 + weekdays,
      listedAs: USUAL_WEEKDAYS.includes(weekdays) ? null : otherWeekdays,
    }));
    return {
      symbol: weekdays === 127 ? null : symbol,
      note: isPlain ? null : runs(dates),
      isRare: 3 * countOf(dates) < countOf(weeklyDates(weekdays, period) & among),
    };
  }
  const remark = (text) => entry(text, () => ({ symbol: "", order: 2e6 }));
  const unmarked = !isOneDate(period) && remark("Trains run daily, unless marked.");
  return { footnote, dated, days, remark, namesIn, unmarked };
}

const symbolOf = ({ kind, symbol, text }) =>
  symbol && html("span", { class: `symbol ${kind ?? ""}`, title: text }, symbol);
const keyLine = (entry) => html("p", null, symbolOf(entry), html("span", null, entry.text));
const withTheirNames = (entries) =>
  unique(
    entries.filter(Boolean).flatMap((entry) => [entry.listedAs ?? entry, ...(entry.uses ?? [])]),
  );
const inKeyOrder = (entries) => [...entries].sort((a, b) => a.order - b.order);
const keyOf = (entries) => html("div", { class: "key" }, inKeyOrder(entries).map(keyLine));

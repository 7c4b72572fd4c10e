// A date is its place in the calendar, from 0. A set of dates has one bit for each.
let chosenDate = calendar?.opens ?? null;

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const MONTHS =
  "January February March April May June July August September October November December".split(
    " ",
  );
const everyDate = range(0, calendar?.length ?? 0);
const dateSets = calendar?.sets.map((digits) => BigInt(`0x${digits}`));

const datesOf = (item) => dateSets[item.days];
const hasDate = (dates, date) => ((dates >> BigInt(date)) & 1n) === 1n;
const daysInWords = (item) => datesInWords(datesOf(item));

// By date, then by set: thousands of runs ask, and share few sets.
const setsOnDate = [];
function holdsOn(item, date) {
  if (item.days == null) return true;
  return (setsOnDate[date] ??= dateSets.map((dates) => hasDate(dates, date)))[item.days];
}

// In UTC, where every day has 24 hours.
const momentOf = (date) => new Date(Date.parse(calendar.first) + date * DAY * 1000);
const weekdayOf = (date) => (calendar.first ? (momentOf(date).getUTCDay() + 6) % 7 : date);
const shortWeekday = (date) => WEEKDAYS[weekdayOf(date)].slice(0, 3);
const monthName = (date) =>
  `${MONTHS[momentOf(date).getUTCMonth()]} ${momentOf(date).getUTCFullYear()}`;

function dateName(date) {
  if (!calendar.first) return WEEKDAYS[date];
  const moment = momentOf(date);
  const month = MONTHS[moment.getUTCMonth()].slice(0, 3);
  return `${shortWeekday(date)} ${moment.getUTCDate()} ${month} ${moment.getUTCFullYear()}`;
}

// As the address and `--date` have it.
const dateKey = (date) =>
  calendar.first ? momentOf(date).toISOString().slice(0, 10) : shortWeekday(date);
const datesByKey = new Map(everyDate.map((date) => [dateKey(date).toLowerCase(), date]));
const dateOfKey = (key) => datesByKey.get(key?.toLowerCase());

// Null beyond the calendar's ends. A week with no dates has none: Monday follows Sunday.
function dateAfter(date, days) {
  if (!calendar.first) return (((date + days) % 7) + 7) % 7;
  return date + days in everyDate ? date + days : null;
}

// The item's first date from the chosen one on; or else its very first.
function nextDateOf(item) {
  const dates = datesOf(item);
  const first = (own) => (own & -own).toString(2).length - 1;
  const later = dates >> BigInt(chosenDate);
  return later ? chosenDate + first(later) : first(dates);
}

// Of a run or a closure that reaches in from another date; otherwise empty.
const otherWeekday = ({ shift }) => (shift ? shortWeekday(dateAfter(chosenDate, shift)) : "");

const dateLink = (date, view, text = dateName(date)) =>
  html("a", { href: address(view, { date: dateKey(date) }) }, text);

// Dates of one kind have the same trains at the same times.
const kindOf = (date) => calendar.kinds[calendar.kindByDate[date]];
const isAlike = (date, other) => kindOf(date) === kindOf(other);
const worksOn = (date) => calendar.works.filter((each) => holdsOn(each, date));

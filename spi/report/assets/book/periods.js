// The dates that a printed page is valid for. In the address: `period=day`, or `period=FIRST..LAST`.

const setOfDates = (some) => allOf(some.map((date) => 1n << BigInt(date)));
const isOneDate = ({ first, last }) => first === last;

function chosenPeriod(key) {
  if (!calendar) return wholePeriod();
  if (key === "day") return periodOf(chosenDate, chosenDate);
  const [first, last] = (key ?? "").split("..").map(dateOfKey);
  return first <= last ? periodOf(first, last) : wholePeriod();
}

function weeklyDates(weekdays, period) {
  period.weekly ??= [];
  period.weekly[weekdays] ??= setOfDates(period.each.filter((date) => hasWeekday(weekdays, date)));
  return period.weekly[weekdays];
}

function validityOf(period) {
  if (!calendar) return "";
  if (isOneDate(period)) return `Valid on ${dateName(period.first)}`;
  if (!calendar.first) return "Valid every week";
  return `Valid from ${dateName(period.first)} to ${dateName(period.last)}`;
}

const spanKey = (first, last) => `${dateKey(first)}..${dateKey(last)}`;

// By date, the share of its trains, and of those of a week before, that run on only one of the two.
function weeklyChanges() {
  const [changed, all] = [everyDate.map(() => 0), everyDate.map(() => 0)];
  for (const same of groupsOf(page.runs, ({ days }) => days)) {
    const [runsOn, trains] = [
      flagsOf(datesOf(same[0])),
      sum(same.map((run) => run.running.length)),
    ];
    for (let date = 7; date < calendar.length; date++) {
      if (runsOn[date] || runsOn[date - 7]) all[date] += trains;
      if (!runsOn[date] !== !runsOn[date - 7]) changed[date] += trains;
    }
  }
  return changed.map((count, date) => count / (all[date] || 1));
}

// The spans between the dates on which a new timetable begins: half of a whole week's trains differ.
const editions = once(() => {
  const changes = weeklyChanges();
  const lasting = everyDate.map((date) =>
    date + 7 in changes ? smallest(changes.slice(date, date + 7)) : 0,
  );
  const starts = [0];
  for (const date of [...everyDate].sort((a, b) => lasting[b] - lasting[a])) {
    if (lasting[date] > 0.5 && starts.every((other) => Math.abs(other - date) >= (other ? 14 : 7)))
      starts.push(date);
  }
  starts.sort((a, b) => a - b);
  return starts.map((first, place) => [first, (starts[place + 1] ?? calendar.length) - 1]);
});

function periodOptions() {
  const months = calendar.first ? groupsOf(everyDate, monthName) : [];
  const several = (options) => (options.length > 1 ? options : []);
  const edition = (span) => [
    spanKey(...span),
    `Timetable of ${datesInWords(periodOf(...span).dates)}`,
  ];
  return [
    ["", calendar.first ? "The whole period" : "The whole week"],
    ["day", `${dateName(chosenDate)} only`],
    ...several(editions()).map(edition),
    ...several(months).map((own) => [spanKey(own[0], own.at(-1)), monthName(own[0])]),
  ];
}

// A date that is being typed is taken only on Enter, or when the field is left.
function dateField(label, date, onpick) {
  let isTyping = false;
  function pick({ target }) {
    const picked = dateOfKey(target.value);
    if (picked != null && picked !== date) onpick(picked);
  }
  const field = html("input", {
    type: "date",
    name: label,
    value: dateKey(date),
    min: dateKey(0),
    max: dateKey(calendar.length - 1),
    onkeydown: (event) => (event.key === "Enter" ? pick(event) : (isTyping = true)),
    onchange: (event) => isTyping || pick(event),
    onblur: pick,
  });
  return html("label", null, label, field);
}

function periodControls(key, onpick) {
  if (!calendar) return [];
  const [period, options] = [chosenPeriod(key), periodOptions()];
  const { first, last } = period;
  const isOther = period !== wholePeriod() && !options.some(([value]) => value === key);
  return [
    picker("Valid for", isOther ? [...options, [key, "These dates"]] : options, key ?? "", onpick),
    calendar.first && [
      dateField("First date", first, (date) => onpick(spanKey(date, Math.max(date, last)))),
      dateField("Last date", last, (date) => onpick(spanKey(Math.min(date, first), date))),
    ],
  ];
}

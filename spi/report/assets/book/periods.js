// The dates that a printed page is valid for. In the address: `period=day`, or `period=FIRST..LAST`.

const isOneDate = ({ first, last }) => first === last;

function chosenPeriod(key) {
  if (!calendar) return wholePeriod();
  if (key === "day") return periodOf(chosenDate, chosenDate);
  const [first, last] = (key ?? "").split("..").map(dateOfKey);
  return first <= last ? periodOf(first, last) : wholePeriod();
}

function weeklyDates(weekdays, period) {
  const known = ((period.weekly ??= [])[weekdays] ??= allOf(
    period.each.filter((date) => hasWeekday(weekdays, date)).map((date) => 1n << BigInt(date)),
  ));
  return known;
}

function validityOf(period) {
  if (!calendar) return "";
  if (isOneDate(period)) return `Valid on ${dateName(period.first)}`;
  if (!calendar.first) return "Valid every week";
  return `Valid from ${dateName(period.first)} to ${dateName(period.last)}`;
}

const spanKey = (first, last) => `${dateKey(first)}..${dateKey(last)}`;

function periodControls(key, onpick) {
  if (!calendar) return [];
  const period = chosenPeriod(key);
  const months = calendar.first ? groupsOf(everyDate, monthName) : [];
  const options = [
    ["", calendar.first ? "The whole period" : "The whole week"],
    ["day", `${dateName(chosenDate)} only`],
    ...(months.length > 1 ? months : []).map((own) => [
      spanKey(own[0], own.at(-1)),
      monthName(own[0]),
    ]),
  ];
  if (period !== wholePeriod() && !options.some(([value]) => value === key))
    options.push([key, "These dates"]);
  function end(label, date, spanWith) {
    const [min, max] = [everyDate[0], everyDate.at(-1)].map(dateKey);
    const pick = (picked) => picked != null && onpick(spanKey(...spanWith(picked)));
    // A date that is being typed is whole only once the field is left.
    const onchange = (event) => pick(dateOfKey(event.target.value));
    return html(
      "label",
      null,
      label,
      html("input", { type: "date", name: label, value: dateKey(date), min, max, onchange }),
    );
  }
  return [
    picker("Valid for", options, key ?? "", onpick),
    calendar.first && [
      end("First date", period.first, (date) => [date, Math.max(date, period.last)]),
      end("Last date", period.last, (date) => [Math.min(date, period.first), date]),
    ],
  ];
}

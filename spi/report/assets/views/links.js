// Connections, dependencies and turnarounds: who is owed what, and how long they wait.
const linkStation = ([run, event]) => stations[runs[run].stops[stopOf(event)]].name;
const linkTitle = ({ ends }) => `${runs[ends[0][0]].id} → ${runs[ends[1][0]].id} at ${[...new Set(ends.map(linkStation))].join(" and ")}`;
const linkRemarks = (link) => [link.through && "through", link.assumed && "assumed", link.nextDay && "next day"].filter(Boolean);

function waitOf({ ends: [[from, event], [to, otherEvent]], time }, [recurrence, partner]) {
  return partner == null ? null : timeOf(runs[to], partner, otherEvent) - timeOf(runs[from], recurrence, event) - time[0];
}

function linkDetails(link) {
  const [[from, event], [to, otherEvent]] = link.ends;
  const transfers = [...link.owed.map((each) => [...each, true]), ...link.trimmed].sort((a, b) => a[0] - b[0]);
  const cells = ([recurrence, partner, holds, isOwed]) => [
    trainButton(runs[from], recurrence), clock(timeOf(runs[from], recurrence, event)),
    partner == null ? "none" : trainButton(runs[to], partner), partner == null ? "" : clock(timeOf(runs[to], partner, otherEvent)),
    partner == null ? "" : duration(waitOf(link, [recurrence, partner])),
    html("span", { class: !holds && "bad" }, isOwed ? (holds ? "applies" : "applies, relaxed") : holds ? "does not apply, connects anyway" : "does not apply, does not connect"),
  ];
  const nominal = (i) => {
    const time = runs[from].first + transfers.at(i)[0] * runs[from].every;
    return time % 60 ? clock(time) : minuteClock(time);
  };
  const keys = !transfers.length ? [] : [!transfers[0][3] && `first_recurrence: "${nominal(0)}"`, !transfers.at(-1)[3] && `last_recurrence: "${nominal(-1)}"`].filter(Boolean);
  return [
    note(`${link.where ? `Stated at ${link.where}. ` : ""}${link.assumed ? "An import assumed it; no source states it. " : ""}${calendar ? `Holds: ${daysInWords(link)}. ` : ""}Takes ${link.time.map((time) => duration(link.nextDay ? time + DAY : time)).join(" to ")}, at weight ${link.weight}. The wait counts from the least time. `,
      keys.length > 0 && ["The link does not apply to an early or late train, which still runs. To make it apply, add ", html("code", null, keys.join(", ")), "."]),
    listTable(linkTitle(link), ["Train", "#Time", "Partner", "#Time", "#Wait", "Link"], transfers, cells),
  ];
}

function linkWaits(link) {
  const waits = link.owed.map((each) => waitOf(link, each)).filter((wait) => wait != null);
  return waits.length ? [...new Set([smallest(waits), largest(waits)])].map(duration).join(" to ") : "none";
}

function linkEntry(link) {
  const trimmed = link.trimmed.length ? `, not to ${link.trimmed.length} early or late` : "";
  const details = html("details", { class: "link" }, html("summary", null, badge(runs[link.ends[0][0]].line), " ", linkTitle(link), " ", linkRemarks(link).map((text) => tag(text)),
    html("span", { class: "note" }, `wait ${linkWaits(link)} · applies to ${counted(link.owed.length, "train")}${trimmed}`)));
  details.addEventListener("toggle", () => fill(details, null, linkDetails(link)), { once: true });
  return details;
}

function symmetryCells([pair, minute, tolerance]) {
  const [one, other] = pair.map((run) => runs[run]), gcd = (a, b) => (b ? gcd(b, a % b) : a), period = gcd(one.every, other.every);
  const rests = one.times.map((time, event) => Math.abs(time + other.times.at(-1 - event) - 2 * minute) % period);
  return [`${one.id} and ${other.id}`, minute / 60, duration(tolerance), duration(largest(rests.map((rest) => Math.min(rest, period - rest))))];
}

views.links = ({ filter = "" }) => {
  const kinds = { connection: "Connections", dependency: "Dependencies", turnaround: "Turnarounds" };
  const matching = data.links.filter((link) => folded([linkTitle(link), ...linkRemarks(link)].join(" ")).includes(folded(filter)));
  const symmetries = data.symmetries.filter(([pair]) => pair.every((run) => runs[run].times.length && holdsOn(runs[run], chosenDate)));
  return [
    controls(filterBox("Run or station", filter, (text) => go("links", { filter: text }))),
    filter && matching.length === 0 && note("No link matches."),
    calendar && !filter && matching.length === 0 && note(`No link holds on ${dateName(chosenDate)}.`),
    Object.entries(kinds).map(([kind, title]) => {
      const own = matching.filter((link) => link.kind === kind), list = html("div");
      const rows = () => [["Link", "Stated at", "Wait", "Applies to", "Does not apply to", "Remarks"], ...own.map((link) => [linkTitle(link), link.where, linkWaits(link), link.owed.length, link.trimmed.length, linkRemarks(link).join(", ")])];
      return own.length > 0 && [titled(title, csvButton(title, rows)), list, paged(list, own, linkEntry)];
    }),
    symmetries.length > 0 && listTable("Symmetries", ["Runs", "#About minute", "#Tolerance", "#Largest deviation"], symmetries, symmetryCells),
  ];
};

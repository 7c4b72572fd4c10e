// Finds stations, lines, runs and train numbers, whatever the accents and letter case.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ø", "o").replaceAll("æ", "ae").trim();

const searchEntries = once(() => [
  ...stations.map(({ id, name }) => ({ name, kind: "station", view: "station", parameters: { at: id }, id })),
  ...lines.map(({ name }) => ({ name, kind: "line", view: "timetables", parameters: { line: name } })),
  ...page.runs.map((run) => ({ name: run.id, kind: "run", run, view: "timetables", parameters: { line: lines[run.line].name, working: run.notPublic ? 1 : null } })),
  ...page.runs.flatMap((run) => (run.numbers && run.times.length ? scheduled(run) : []).filter((k) => run.numbers[k]).map((k) =>
    ({ name: run.numbers[k], kind: "train", run, recurrence: k, view: "graph", parameters: { along: run.key, start: Math.max(timeOf(run, k, 0) - 900, 1) } }))),
].filter(({ view }) => $(`nav a[href="#${view}"]`)).map((entry) => ({ ...entry, text: folded(entry.name), id: folded(entry.id ?? "") })));

// Of the runs or trains of one name: those of the chosen date, or else the one of the next date.
function onNearestDates(entries) {
  if (!calendar) return entries;
  const byName = new Map(), wait = (date) => (date - chosenDate + calendar.length) % calendar.length;
  for (const entry of entries) {
    const date = entry.run ? nextDateOf(entry.run) : chosenDate;
    const key = entry.run ? `${entry.kind} ${entry.run.line} ${entry.name}` : entry, known = byName.get(key);
    if (!known || wait(date) < wait(known[0].date)) byName.set(key, [{ ...entry, date }]);
    else if (date === chosenDate && entry.kind === "train") known.push({ ...entry, date });
  }
  return [...byName.values()].flat();
}

function foundItem({ name, kind, view, parameters, date, run, recurrence }, close) {
  const isElsewhen = calendar && date !== chosenDate;
  function onclick() {
    close();
    if (kind !== "train") return;
    openDate(calendar && dateKey(date));
    shownDay.showTrain(run, recurrence);
  }
  const href = address(view, isElsewhen ? { ...parameters, date: dateKey(date) } : parameters);
  return html("li", null, html("a", { href, onclick }, name, html("small", null, isElsewhen ? `${kind}, ${dateName(date)}` : kind)));
}

function setUpSearch() {
  const [box, list] = [$("#search"), $("#found")];
  const close = () => { list.hidden = true; };
  box.parentElement.hidden = !page.runs.some((run) => run.running.length);
  listen(box, "input", () => {
    const query = folded(box.value), rank = ({ name, text }) => text.indexOf(query) * 100 + name.length;
    const found = searchEntries().filter(({ text, id }) => text.includes(query) || id === query).sort((a, b) => rank(a) - rank(b));
    const items = onNearestDates(found.slice(0, 2000)).slice(0, 10).map((entry) => foundItem(entry, close));
    list.replaceChildren(...(items.length ? items : [html("li", { class: "note" }, "Nothing found")]));
    list.hidden = !query;
  });
  listen(box.parentElement, "keydown", (event) => {
    const stops = [box, ...list.querySelectorAll("a")], step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) { event.preventDefault(); stops[stops.indexOf(document.activeElement) + step]?.focus(); }
    if (event.key === "Enter" && event.target === box) stops[1]?.click();
    if (event.key === "Escape") close();
  });
  listen(document, "click", (event) => box.parentElement.contains(event.target) || close());
  listen(document, "keydown", (event) => {
    if (event.key === "/" && !event.target.matches("input, select")) { event.preventDefault(); box.select(); box.focus(); }
  });
}

// One train's times and supplements.
const trainName = (run, recurrence) => `${run.id} of ${minuteClock(run.first + recurrence * run.every)}`;
const trainSummary = (run, recurrence) =>
  `${trainName(run, recurrence)}\n${originOf(run)} ${clock(timeOf(run, recurrence, 0))} → ${destinationOf(run)} ${clock(timeOf(run, recurrence, -1))}`;
const trainButton = (run, recurrence, text = trainName(run, recurrence)) =>
  button(text, () => showTrain(run, recurrence), { class: "plain" });

function openingTrain(element, run, recurrence) {
  const open = () => showTrain(run, recurrence);
  fill(element, { class: "train", tabindex: 0, role: "button", "aria-label": trainName(run, recurrence),
    onclick: open, onkeyup: (event) => event.key === "Enter" && open() }, []);
  return tipped(element, () => trainSummary(run, recurrence));
}

function showTrain(run, recurrence) {
  const dialog = $("#train");
  const supplement = (step) => (step in run.least ? run.times[step + 1] - run.times[step] - run.least[step] : 0);
  const time = (event) => (event in run.times ? clock(timeOf(run, recurrence, event)) : "");
  const cells = (stop) => [
    stations[run.stops[stop]].name,
    run.passes.includes(stop) ? "passes" : time(2 * stop - 1),
    time(2 * stop),
    ...[2 * stop - 2, 2 * stop - 1].map((step) => (supplement(step) ? duration(supplement(step)) : "")),
  ];
  const travel = run.times.at(-1) - run.times[0];
  dialog.replaceChildren();
  fill(dialog, null, [
    listTable(trainName(run, recurrence), ["Station", "#Arrival", "#Departure", "#Extra trip", "#Extra dwell"], range(0, run.stops.length), cells, 1000),
    note(badge(run.line), ` Travel time ${duration(travel)}, of which ${duration(travel - sum(run.least))} is supplement.`),
    button("Close", () => dialog.close()),
  ]);
  $("#tip").hidden = true;
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
}

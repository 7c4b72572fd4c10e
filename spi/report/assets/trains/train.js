// Naming a train, and opening its dialog.
const nominalName = (run, recurrence) => `${run.id} of ${minuteClock(run.first + recurrence * run.every)}`;
// Over many dates, runs are many, and their ids say little.
const datedName = (run, recurrence) => numberOf({ run, recurrence }) || `${minuteClock(timeOf(run, recurrence, 0))} from ${originOf(run)}`;
function trainName(run, recurrence) {
  const date = run.shift ? ` on ${dateName(dateAfter(chosenDate, run.shift))}` : "";
  if (calendar) return `${lines[run.line].name} ${datedName(run, recurrence)}${date}`;
  const name = nominalName(run, recurrence), number = numberOf({ run, recurrence });
  return number ? `${number} (${name})` : name;
}
const trainSummary = (run, recurrence) => wholeTrain(trainOf(run, recurrence)).map((part) =>
  `${[trainName(part.run, part.recurrence), part.run.units && `${part.run.units} units`, stateOf(part)].filter(Boolean).join(", ")}\n${originOf(part.run)} ${clock(timeOfTrain(part, 0))} → ${destinationOf(part.run)} ${clock(timeOfTrain(part, -1))}`).join("\n");
const trainButton = (run, recurrence, text = trainName(run, recurrence)) =>
  button(text, () => showTrain(run, recurrence), { class: "plain" });

function openingTrain(element, run, recurrence, summary = () => trainSummary(run, recurrence)) {
  const open = () => showTrain(run, recurrence);
  fill(element, { class: run.shift ? "train other-date" : "train", tabindex: 0, role: "button", "aria-label": trainName(run, recurrence),
    onclick: open, onkeyup: (event) => event.key === "Enter" && open() }, []);
  highlightingWhole(element, trainOf(run, recurrence));
  return tipped(element, summary);
}

function showTrain(run, recurrence) {
  const dialog = $("#train");
  dialog.replaceChildren();
  fill(dialog, null, [wholeTrain(trainOf(run, recurrence)).map(itinerary), button("Close", () => dialog.close())]);
  $("#tip").hidden = true;
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
}

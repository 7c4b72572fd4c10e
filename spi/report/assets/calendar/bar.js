// The bar that always shows the chosen date, and steps from it.
const STEP_KEYS = { p: -1, n: 1, P: -7, N: 7 };

function chooseDate(date) {
  if (date == null) return;
  const { view, parameters } = readAddress();
  go(view, { ...parameters, date: dateKey(date) });
}

// From the address, which is ahead of the page while a key is held down.
function stepDate(days) {
  chooseDate(dateAfter(dateOfKey(readAddress().parameters.date) ?? chosenDate, days));
}

const kindClass = ({ family }) => `kind-of-day family-${family ?? "none"}`;
const kindChip = (kind) => html("span", { class: kindClass(kind) }, kind.label);

function setUpDateBar() {
  const options = everyDate.map((date) => html("option", { value: date }, dateName(date)));
  const step = (text, days, label) =>
    button(text, () => stepDate(days), { "aria-label": label, title: label, "data-step": days });
  const onchange = (event) => chooseDate(Number(event.target.value));
  fill($("#date-bar > div"), null, [
    step("‹", -1, "The date before (p)"),
    html("select", { id: "date", "aria-label": "Date", onchange }, options),
    step("›", 1, "The next date (n)"),
    html("a", { href: "#calendar", id: "date-facts", "aria-live": "polite" }),
  ]);
  listen(document, "keydown", (event) => {
    const isOurs = event.key in STEP_KEYS && !(event.ctrlKey || event.metaKey || event.altKey);
    if (!isOurs || event.target.matches("input, select:not(#date)") || $("#train").open) return;
    event.preventDefault();
    stepDate(STEP_KEYS[event.key]);
  });
}

function showDateInBar() {
  const [kind, works] = [kindOf(chosenDate), worksOn(chosenDate)];
  $("#date").value = chosenDate;
  for (const step of document.querySelectorAll("[data-step]")) {
    step.disabled = dateAfter(chosenDate, Number(step.dataset.step)) == null;
  }
  const more = works.length > 1 ? `, and ${works.length - 1} more` : "";
  $("#date-facts").replaceChildren(
    kindChip(kind),
    html("span", { class: "trains" }, ` ${counted(kind.trains, "train")} `),
    works.length ? html("span", { class: "works" }, `${works[0].what}${more}`) : "",
  );
}

function noTrains() {
  const served = everyDate.filter((date) => kindOf(date).trains);
  const next = served.find((date) => date > chosenDate) ?? served[0];
  return html(
    "p",
    { class: "lead" },
    `No train runs on ${dateName(chosenDate)}. `,
    next != null && button(`Go to ${dateName(next)}`, () => chooseDate(next)),
  );
}

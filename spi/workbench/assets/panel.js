// The panel beside the report: the switches, the state of the plan, who gave way, and the edits.
import { changes, send } from "./changes.js";
import { live, shown } from "./live.js";
import { day, nameOf, settings, withNumbers } from "./trains.js";

const MOST_LISTED = 40;
const { html, button } = day();
const state = html("span", { id: "state", role: "status" });
const refusal = html("p", { id: "refusal", role: "alert", hidden: true });
const [undo, redo] = ["Undo", "Redo"].map((name) =>
  button(name, () => send({ action: name.toLowerCase() }), { disabled: true }),
);
const body = html("div");
let news = {};
let unanswered = 0;
let awaitedSerial = 0; // of the news that knows of the last change

function switches(name, legend, options) {
  const onchange = ({ target }) => {
    settings[name] = target.value;
    document.body.classList.toggle("drawing-closures", settings.mode === "closure");
  };
  const option = ([value, text]) =>
    html(
      "label",
      null,
      html("input", { type: "radio", name, value, checked: value === settings[name], onchange }),
      text,
    );
  return html("fieldset", { class: "modes" }, html("legend", null, legend), options.map(option));
}

const modes = switches("mode", "A drag in the diagram takes", [
  ["train", "A train"],
  ["run", "Its run"],
  ["call", "One call"],
  ["closure", "A closure"],
]);
const dates = switches("dates", "A change applies to", [
  ["all", "All dates"],
  ["one", "This date"],
]);

const hasPlan = () => ["optimal", "feasible"].includes(shown().status);

function showState() {
  const { status, version } = shown();
  let words = hasPlan()
    ? "The plan is checked"
    : status === "infeasible"
      ? "This cannot fit"
      : "No plan was found";
  if (news.error) words = "The file has a mistake";
  const isBusy =
    news.planning || unanswered > 0 || news.version !== version || news.serial < awaitedSerial;
  state.textContent = news.hasEnded ? "spi has ended" : isBusy ? "Planning…" : words;
  state.className = isBusy || news.hasEnded ? "" : hasPlan() && !news.error ? "good" : "bad";
  [undo.disabled, redo.disabled] = [!news.canUndo, !news.canRedo];
}

// The trains of this date that are not where they were asked to be, with their reasons.
export function yielded() {
  const { data, runs, trainOf, ownRuns } = day();
  const moved = data.changes.map((change) => ({
    change,
    trains: change.recurrences.map((each) => trainOf(runs[change.run], each)),
  }));
  const cancelled = ownRuns.flatMap((run) =>
    (run.cancelled ?? []).map((each) => ({ trains: [trainOf(run, each)] })),
  );
  return [...cancelled, ...moved];
}

function yieldedItem({ change, trains: [train, ...others] }) {
  const { signed, causesOf, cancellationReason, idOf, timeOfTrain, address } = day();
  const numbered = (cause) => ({ ...cause, message: withNumbers(cause.message) });
  function find() {
    window.spiReport.select(idOf(train));
    if (window.spiReport.drawings().some((each) => each.elementOf(train))) return;
    location.hash = address("graph", {
      along: train.run.key,
      start: Math.max(timeOfTrain(train, 0) - 900, 1),
    });
  }
  return html(
    "li",
    null,
    html("b", null, change ? signed(change.largest) : "cancelled"),
    button(nameOf(train), find, { class: "plain" }),
    others.length > 0 && ` and ${others.length} more`,
    html(
      "div",
      null,
      change ? causesOf({ causes: change.causes.map(numbered) }) : cancellationReason(train),
    ),
  );
}

const listOf = (items, draw, kind) =>
  html(
    "ul",
    { class: kind },
    items.slice(0, MOST_LISTED).map(draw),
    items.length > MOST_LISTED && html("li", null, `and ${items.length - MOST_LISTED} more`),
  );
const plainItem = (text) => html("li", null, withNumbers(text));

function offerBox({ name, title, lines, remark, isOpen }) {
  const accept = button(title, () => send({ action: "accept", offer: name }), {
    class: "main",
    disabled: !isOpen,
  });
  return html(
    "div",
    { class: "offer" },
    listOf(lines, plainItem),
    remark && html("p", null, remark),
    accept,
  );
}

function clashPart({ message, conflict, offers }) {
  const { clashes, address, viewOfClash } = day();
  return [
    html(
      "p",
      null,
      withNumbers(message ?? ""),
      " ",
      clashes.length > 0 &&
        html("a", { href: address("graph", viewOfClash(clashes[0])) }, "Show the clash"),
    ),
    html("h2", null, "Ways out"),
    offers.map(offerBox),
    html(
      "p",
      null,
      offers.length ? "Or undo" : "spi has found none. Undo",
      " the last change, or drag the trains clear of each other.",
    ),
    conflict.length > 0 && [
      html("h2", null, "These cannot hold together"),
      listOf(conflict, plainItem, "conflict"),
    ],
  ];
}

function yieldedPart({ leftOut, built, entries }) {
  const all = yielded();
  return [
    built.length > 0 && [html("h2", null, "To be built"), listOf(built, plainItem)],
    leftOut.length > 0 && [html("h2", null, "Left out"), listOf(leftOut, plainItem)],
    (all.length > 0 || entries.length > 0) &&
      html("h2", null, day().date ? "Gave way on this date" : "Gave way"),
    all.length
      ? listOf(all, yieldedItem, "gave-way")
      : entries.length > 0 && html("p", null, "No train had to."),
  ];
}

function entryItem({ words, where, place }) {
  const remove =
    place &&
    button("✕", () => send({ action: "remove", ...place }), {
      "aria-label": `Remove: ${words}`,
      title: "Remove",
    });
  return html(
    "li",
    null,
    html("span", null, withNumbers(words), " ", html("small", null, where)),
    remove,
  );
}

function showPlan() {
  const plan = shown();
  const help =
    "Drag a train to shift it. Right-click it for more, or select it and press a key of that menu. Esc ends a drag.";
  dates.hidden = !day().date;
  const edits = [
    html("h2", null, "Edits, the latest first"),
    plan.entries.length
      ? html("ol", { class: "entries" }, plan.entries.toReversed().map(entryItem))
      : html("p", null, "There are none yet. ", help),
  ];
  const warnings = plan.warnings.length > 0 && [
    html("h2", null, "Warnings"),
    listOf(plan.warnings, plainItem),
  ];
  const parts = hasPlan()
    ? [edits, warnings, yieldedPart(plan)]
    : [clashPart(plan), edits, warnings];
  body.replaceChildren(html("div", null, parts));
  showState();
}

const tools = html(
  "div",
  { class: "tools" },
  html("div", { class: "row" }, state, undo, redo),
  modes,
  dates,
  refusal,
);
document.body.append(html("aside", { id: "bench", "aria-label": "Workbench" }, tools, body));

live.addEventListener("plan", showPlan);
live.addEventListener("news", (event) => {
  event.preventDefault(); // the panel says when spi is planning
  if (news.error && !event.detail.error) refusal.hidden = true;
  news = event.detail;
  showState();
});
changes.addEventListener("sent", () => {
  unanswered++;
  refusal.hidden = true;
  showState();
});
changes.addEventListener("answered", ({ detail }) => {
  unanswered--;
  awaitedSerial = detail.serial ?? awaitedSerial;
  // The answer to an earlier change must not hide the refusal of a later one.
  if (detail.refusal) {
    refusal.textContent = detail.refusal;
    refusal.hidden = Boolean(document.querySelector("#form[open]"));
  }
  showState();
});
addEventListener("hashchange", showPlan);
showPlan();

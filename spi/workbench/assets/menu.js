// The menu of a train, and the keys that stand for its entries.
import { actionsFor, askForClosure } from "./actions.js";
import { refuse, send } from "./changes.js";
import { drawingAt } from "./dragging.js";
import { holdPlan } from "./live.js";
import { day, nameOf, select, selectedTrain, whyFixed } from "./trains.js";

const menu = Object.assign(document.createElement("div"), {
  id: "menu",
  popover: "manual",
  role: "menu",
});
document.body.append(menu);
let offered = null; // while the menu is open: its actions, and what lets the plan change again

const diagram = () => window.spiReport.drawings().find(({ kind }) => kind === "diagram");
const closure = {
  key: "l",
  text: "Close a stretch",
  run: () =>
    diagram() ? askForClosure(diagram()) : refuse("Open the diagram to close a stretch."),
};

function trainOfElement(element) {
  const drawing = drawingAt({ target: element });
  const trains =
    drawing?.trains ??
    drawing?.rows.flatMap((row) => row.holdings.map(({ visits }) => visits.at(-1).train));
  return trains?.find((train) => drawing.elementOf(train) === element);
}

function close() {
  if (!offered) return;
  menu.hidePopover();
  offered.release();
  offered = null;
}

function run(action) {
  action.run();
  close();
}

function open(title, actions, x, y) {
  const { html, button } = day();
  close();
  offered = { actions, release: holdPlan() };
  const item = (action) =>
    button([`${action.text}…`, html("kbd", null, action.key.toUpperCase())], () => run(action), {
      role: "menuitem",
    });
  menu.replaceChildren(html("p", null, title), ...actions.map(item));
  menu.showPopover();
  menu.style.left = `${Math.max(Math.min(x, innerWidth - menu.offsetWidth - 4), 0)}px`;
  menu.style.top = `${Math.max(Math.min(y, innerHeight - menu.offsetHeight - 4), 0)}px`;
  menu.querySelector("button").focus();
}

document.addEventListener("contextmenu", (event) => {
  if (menu.contains(event.target)) return event.preventDefault();
  const drawing = drawingAt(event);
  if (!drawing) return;
  const isByKey = event.button !== 2 && !event.ctrlKey;
  const { train, stop = 0 } =
    (isByKey ? { train: trainOfElement(event.target) } : drawing.pick(...drawing.pointAt(event))) ??
    {};
  if (!train && drawing.kind !== "diagram") return;
  event.preventDefault();
  if (train) select(train);
  if (train && whyFixed(train)) return refuse(whyFixed(train));
  open(
    train ? nameOf(train) : "The line",
    train ? actionsFor(train, stop) : [closure],
    event.clientX,
    event.clientY,
  );
});
addEventListener("pointerdown", ({ target }) => menu.contains(target) || close(), true);

document.addEventListener("focusin", ({ target }) => {
  const train = target.matches(":focus-visible") && trainOfElement(target);
  if (train) select(train);
});

function moveInMenu(step) {
  const items = [...menu.querySelectorAll("button")];
  items.at((items.indexOf(document.activeElement) + step) % items.length).focus();
}

function commandOf({ key, ctrlKey, metaKey, altKey, shiftKey }) {
  const letter = key === "Delete" ? "x" : key.toLowerCase();
  if (ctrlKey || metaKey) {
    const action = { z: shiftKey ? "redo" : "undo", y: "redo" }[letter];
    return action && (() => send({ action }));
  }
  if (altKey) return null;
  if (offered && (key === "Escape" || key === "Tab")) return close;
  if (offered && (key === "ArrowDown" || key === "ArrowUp"))
    return () => moveInMenu(key === "ArrowDown" ? 1 : -1);
  if (key === "Escape") return () => window.spiReport.select(null);
  const train = window.spiReport.drawings().length > 0 && letter.length === 1 && selectedTrain();
  const action = (offered?.actions ?? [closure, ...(train ? actionsFor(train, 0) : [])]).find(
    (each) => each.key === letter,
  );
  return action && (() => run(action));
}

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.closest("input:not([type=radio]), select, dialog");
  const command = !isTyping && commandOf(event);
  if (!command) return;
  event.preventDefault();
  command();
});

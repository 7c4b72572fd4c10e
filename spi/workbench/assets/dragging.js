// Follows the pointer on the diagrams, and shows what a gesture proposes.
import { refuse } from "./changes.js";
import { gestureOf } from "./gestures.js";
import { holdPlan, live } from "./live.js";
import { day, nameOf, select, settings, whyFixed } from "./trains.js";

const LEAST_DRAG = 4; // pixels; less is a click
const MOST_LISTED = 4; // conflicts beside the pointer
const readout = Object.assign(document.createElement("div"), { id: "readout", hidden: true });
document.body.append(readout);

let drag = null;
let awaited = []; // trains whose change is on its way, and so are not where they are drawn
live.addEventListener("plan", () => (awaited = []));

export const drawingAt = ({ target }) =>
  window.spiReport.drawings().find(({ svg }) => svg.contains(target));

function showReadout({ title, conflicts }, { clientX, clientY }) {
  const { html, unique } = day();
  const [name, ...rest] = title;
  const firsts = conflicts.filter(
    (each, place) =>
      !each.other || conflicts.findIndex(({ other }) => other === each.other) === place,
  );
  const words = unique(firsts.map((each) => each.words));
  const more = words.length > MOST_LISTED ? [`and ${words.length - MOST_LISTED} more`] : [];
  readout.replaceChildren(
    html("div", null, name),
    html("b", null, rest.join(", ")),
    ...[...words.slice(0, MOST_LISTED), ...more].map((text) =>
      html("div", { class: "conflict" }, text),
    ),
    ...(words.length ? [] : [html("div", null, "Nothing is in the way.")]),
  );
  readout.hidden = false;
  const fitted = (place, size, room) =>
    place + 18 + size > room ? Math.max(place - 18 - size, 0) : place + 18;
  readout.style.left = `${fitted(clientX, readout.offsetWidth, innerWidth)}px`;
  readout.style.top = `${fitted(clientY, readout.offsetHeight, innerHeight)}px`;
}

function modeOf({ shiftKey, altKey }) {
  if (shiftKey) return "run";
  return altKey ? "call" : settings.mode;
}

function press(event) {
  const drawing = event.button === 0 && !drag && drawingAt(event);
  if (!drawing) return;
  const [mode, point] = [modeOf(event), drawing.pointAt(event)];
  const isClosing = mode === "closure" && drawing.kind === "diagram";
  const picked = isClosing ? null : drawing.pick(...point);
  if (!picked && !isClosing) return;
  event.stopPropagation(); // or else the diagram would pan
  if (event.shiftKey) event.preventDefault(); // which would select text
  if (picked) select(picked.train);
  drag = { drawing, mode, picked, point, release: holdPlan() };
}

function begin() {
  const { drawing, mode, picked, point } = drag;
  drag.hasBegun = true;
  if (picked && whyFixed(picked.train)) return refuse(whyFixed(picked.train));
  if (awaited.includes(picked?.train))
    return refuse(`Wait for the plan of the last change to ${nameOf(picked.train)}.`);
  drag.gesture = gestureOf(mode, drawing, picked, point);
  drag.layer = drawing.overlay.appendChild(
    day().svg("g", { "clip-path": drawing.kind === "diagram" && "url(#plot)" }),
  );
  document.body.classList.toggle("dragging", Boolean(drag.gesture));
}

function move(event) {
  if (!drag) return;
  if (!drag.drawing.svg.isConnected) return end();
  event.stopPropagation();
  const point = drag.drawing.pointAt(event);
  if (
    !drag.hasBegun &&
    Math.hypot(point[0] - drag.point[0], point[1] - drag.point[1]) >= LEAST_DRAG
  )
    begin();
  if (!drag.gesture) return;
  drag.proposal = drag.gesture(point);
  drag.layer.replaceChildren(day().svg("g", null, drag.proposal.marks));
  showReadout(drag.proposal, event);
}

// The proposal stays drawn until the new plan takes its place.
async function end(commits = false) {
  if (!drag) return;
  const { proposal, layer, release, hasBegun } = drag;
  drag = null;
  readout.hidden = true;
  document.body.classList.remove("dragging");
  if (hasBegun) swallowClick();
  const answer = commits && proposal?.commit ? proposal.commit() : true;
  release();
  const trains = answer === true ? [] : (proposal.trains ?? []);
  awaited.push(...trains);
  if (await answer) {
    layer?.remove();
    awaited = awaited.filter((train) => !trains.includes(train));
  }
}

// It would open the train's window.
function swallowClick() {
  const swallow = (event) => event.stopPropagation();
  const done = () => removeEventListener("click", swallow, true);
  addEventListener("click", swallow, true);
  for (const next of ["pointerdown", "keydown"])
    addEventListener(next, done, { once: true, capture: true });
}

document.addEventListener("pointerdown", press, true);
addEventListener("pointermove", move, true);
addEventListener("pointerup", () => end(true));
addEventListener("pointercancel", () => end());
addEventListener("blur", () => end());
addEventListener("keydown", ({ key }) => key === "Escape" && end());

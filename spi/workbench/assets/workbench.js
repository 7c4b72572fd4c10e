// Makes a served report the workbench of `spi edit`.
import "./dragging.js";
import "./menu.js";
import { yielded } from "./panel.js";
import { day } from "./trains.js";

function markYielded(drawing) {
  if (drawing.kind !== "diagram") return;
  const { svg, timeOfTrain } = day();
  const trains = yielded().flatMap((each) => (each.change ? each.trains : []));
  const mark = (train) =>
    svg("path", {
      class: "yielded",
      d: drawing.outline(train, (event) => timeOfTrain(train, event)),
    });
  drawing.overlay.append(
    svg("g", { "clip-path": "url(#plot)" }, trains.filter(drawing.elementOf).map(mark)),
  );
}

document.addEventListener("spi:drawn", ({ detail }) => markYielded(detail));
window.spiReport.drawings().forEach(markYielded);

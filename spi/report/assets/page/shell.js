// What outlasts a page's data. `spiReport` lets a live page show a newer report without a reload,
// and lets other scripts draw on the diagrams.
/* global setUpPage */
const lasting = { layouts: new Map(), selected: null, hours: null };
const drawingHandles = new WeakMap();
let shownPage, listening;

// Listeners on elements that stay must end with the data that they were made for.
const listen = (target, type, listener) =>
  target.addEventListener(type, listener, { signal: listening.signal });

function openPage(isUpdate) {
  listening?.abort();
  listening = new AbortController();
  shownPage = setUpPage(JSON.parse(document.getElementById("data").textContent), isUpdate);
}

function takeParts(newer) {
  const part = (root, name) => root.querySelector(`[data-part="${name}"]`);
  for (const { dataset } of newer.querySelectorAll("[data-part]")) {
    part(document, dataset.part).replaceChildren(...part(newer, dataset.part).childNodes);
  }
  document.getElementById("data").textContent = newer.getElementById("data").textContent;
  document.title = newer.title;
}

function showNewer(text) {
  const top = () => window.spiReport.drawings()[0]?.svg.getBoundingClientRect().top;
  const [before, scrolled] = [top(), scrollY];
  const hadFocus = document.activeElement?.closest(".pannable");
  shownPage.pinView();
  takeParts(new DOMParser().parseFromString(text, "text/html"));
  openPage(true);
  scrollTo(0, scrolled);
  scrollBy(0, top() - before || 0);
  if (hadFocus) document.querySelector(".shown .pannable")?.focus({ preventScroll: true });
}

window.spiReport = {
  show: showNewer,
  drawings: () =>
    [...document.querySelectorAll(".view.shown svg")].flatMap(
      (drawing) => drawingHandles.get(drawing) ?? [],
    ),
  selected: () => lasting.selected,
  select(id, shift = 0) {
    lasting.selected = id == null ? null : { id, shift };
    for (const handle of this.drawings()) handle.markSelected();
  },
};

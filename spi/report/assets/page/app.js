// The address names the view and all that was chosen in it, so a link survives a reload.
let currentView, currentPart, drawnWidth, shownDay;
const NEED_TRAINS = ["passengers", "links", "units"], NEED_HOURS = ["graph", "station", "capacity"];

// An address with no date of the calendar keeps the chosen one.
function openDate(key) {
  const date = calendar && (dateOfKey(key) ?? chosenDate);
  if (shownDay && date === chosenDate) return;
  chosenDate = date;
  $("#train").close();
  shownDay = window.spiReport.day = { ...setUpDay(), date: calendar && dateKey(date) };
  if (calendar) showDateInBar();
}

function drawView(view, parameters, width) {
  const isEmpty = NEED_TRAINS.includes(view) ? !shownDay.planned.length : NEED_HOURS.includes(view) && !shownDay.hours.length;
  if (page.isSketch && view === "overview") return shownDay.clashOverview(width);
  return calendar && isEmpty ? noTrains() : views[view](parameters, width);
}

function showView(width) {
  const { view: wanted, parameters: { date, ...parameters } } = readAddress();
  const tabs = [...document.querySelectorAll("nav a")];
  const view = tabs.some((tab) => tab.hash === `#${wanted}`) ? wanted : "overview";
  const focused = document.activeElement?.name, scrolled = scrollY;
  openDate(date);
  if (calendar) remember(view, parameters);
  for (const tab of tabs) tab.hash === `#${view}` ? tab.setAttribute("aria-current", "page") : tab.removeAttribute("aria-current");
  for (const section of document.querySelectorAll(".view")) {
    section.classList.toggle("shown", section.id === view);
    $(".drawn", section).replaceChildren();
  }
  const target = $(`#${view} .drawn`);
  drawnWidth = innerWidth;
  $("#tip").hidden = true;
  pinView = () => {};
  fill(target, null, [drawView(view, parameters, width ?? Math.max(target.clientWidth, 240))]);
  lasting.hours = null;
  if (view === currentView) {
    scrollTo(0, scrolled); // the page was short while it was empty
    if (parameters.part !== currentPart) $(".parts", target)?.scrollIntoView({ block: "nearest" });
    if (focused) $(`[name="${focused}"]`, target)?.focus();
  } else if (currentView || !isUpdate) requestAnimationFrame(() => scrollTo(0, 0));
  [currentView, currentPart] = [view, parameters.part];
}

if (!isUpdate) takeTheme();
listen($("#theme"), "click", switchTheme);
setUpSearch();
if (calendar) setUpDateBar();
showView();
listen(window, "hashchange", () => showView());
listen(window, "resize", () => innerWidth !== drawnWidth && showView());
// Drawings are made again for the paper's width; lists keep what the reader has opened.
const hasDrawings = () => $(`#${currentView} .drawn svg`);
listen(window, "beforeprint", () => hasDrawings() && showView(PRINT_WIDTH));
listen(window, "afterprint", () => hasDrawings() && showView());
listen($("#train"), "click", (event) => event.target === event.currentTarget && event.target.close());

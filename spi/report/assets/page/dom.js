// Building elements. Text only ever enters as text nodes and attributes, never as markup.
const $ = (selector, root = document) => root.querySelector(selector);
const views = {};
const PRINT_WIDTH = 700;

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const canvas = (width, height, label, attributes) =>
  svg("svg", { viewBox: `0 0 ${width} ${height}`, width, height, role: "group", "aria-label": label, ...attributes });
const note = (...children) => html("p", { class: "note" }, children);
const button = (text, onclick, attributes) => html("button", { type: "button", onclick, ...attributes }, text);
const controls = (...children) => html("div", { class: "controls" }, children);
const titled = (title, ...buttons) => html("div", { class: "titled" }, html("h2", null, title), buttons);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const largest = (values, floor = -Infinity) => values.reduce((a, b) => Math.max(a, b), floor);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const range = (start, end, step = 1) =>
  Array.from({ length: Math.max(Math.ceil((end - start) / step), 0) }, (_, i) => start + i * step);
const shortened = (text, length) => (text.length > length ? `${[...text].slice(0, length - 1).join("")}…` : text);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const unique = (values) => [...new Set(values)];
function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)).push(item);
  }
  return [...groups.values()];
}
const once = (make) => { let made; return () => (made ??= make()); };
// Each figure is a name, a value and what it means.
const figureList = (figures) => html("dl", { class: "figures" }, figures.filter(Boolean).map(([name, value, unit]) =>
  html("div", null, html("dt", null, name), html("dd", null, value.toLocaleString("en")), html("dd", null, unit))));

function address(view, parameters = {}) {
  const query = new URLSearchParams(Object.entries({ date: calendar && dateKey(chosenDate), ...parameters }).filter(([, value]) => value != null && value !== ""));
  return `#${view}${query.size ? "?" : ""}${query}`;
}
const go = (view, parameters) => { location.hash = address(view, parameters); };
// Changes the address, and neither draws again nor adds to the browser's history.
const remember = (view, parameters) => history.replaceState(history.state, "", address(view, parameters));

function readAddress() {
  const [, view, query] = location.hash.match(/^#?([^?]*)\??(.*)$/s);
  // Capacity was once called Sections.
  return { view: view === "sections" ? "capacity" : view, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

function picker(label, options, chosen, onpick) {
  const items = options.map(([value, text]) => html("option", { value, selected: String(value) === String(chosen) }, text));
  return html("label", null, label, html("select", { name: label, onchange: (event) => onpick(event.target.value) }, items));
}

const filterBox = (label, value, onpick) =>
  html("label", null, label, html("input", { type: "search", name: label, placeholder: "Filter", value, onchange: (event) => onpick(event.target.value) }));

// Long lists grow on demand, so that a national network opens as fast as a small one.
function paged(parent, items, draw, size = 100) {
  let shown = 0;
  const more = button("", showMore, { class: "more" });
  function showMore() {
    fill(parent, null, items.slice(shown, (shown += size)).map(draw));
    more.textContent = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    more.dataset.printed = `and ${(items.length - shown).toLocaleString("en")} more`;
    more.hidden = shown >= items.length;
  }
  showMore();
  return more;
}

// Cells are text or elements. A heading that starts with # marks a column of numbers.
function listTable(title, headings, items, cellsOf, size) {
  const align = (column) => ({ class: headings[column].startsWith("#") && "number" });
  const names = headings.map((heading) => heading.replace("#", ""));
  const body = html("tbody");
  const more = paged(body, items, (item) => html("tr", null, cellsOf(item).map((cell, i) => html("td", { ...align(i), "data-heading": names[i] }, cell))), size);
  const head = html("thead", null, html("tr", null, names.map((name, i) => html("th", align(i), name))));
  // A spreadsheet may take the comma between thousands for a decimal one.
  const plain = (text, i) => (align(i).class && /^[\d,.]+$/.test(text) ? text.replaceAll(",", "") : text);
  const rows = () => [names, ...items.map((item) => cellsOf(item).map((cell, i) => plain(html("p", null, cell).textContent, i)))];
  return [titled(title, csvButton(title, rows)), html("div", { class: "scroll" }, html("table", { class: "list" }, head, body)), more];
}

function save(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  if (calendar && !$(".view.shown .all-dates")) name = name.replace(/\.\w+$/, ` ${dateKey(chosenDate)}$&`);
  html("a", { href, download: name.replace(/[\\/:*?"<>|]/g, "-") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

function csvButton(name, rows) {
  // A leading apostrophe keeps a spreadsheet from reading a name as a formula.
  const cell = (value) => `"${String(value ?? "").replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
  const text = () => `\ufeff${rows().map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
  return button("CSV", () => save(`${name}.csv`, "text/csv", text()), { "aria-label": `Download ${name} as CSV` });
}

const SVG_STYLE = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin",
  "opacity", "fill-opacity", "font-size", "font-style", "font-weight", "font-family", "paint-order"];

function standalone(original) {
  const copy = original.cloneNode(true), copies = copy.querySelectorAll("*");
  original.querySelectorAll("*").forEach((element, i) => {
    const style = getComputedStyle(element);
    copies[i].removeAttribute("style");
    for (const property of SVG_STYLE) copies[i].setAttribute(property, style.getPropertyValue(property));
  });
  return copy;
}

// Several drawings of one size are saved one below the other.
function svgButton(name, drawing) {
  return button("SVG", () => {
    const parts = [drawing()].flat(), { width, height } = parts[0].viewBox.baseVal;
    const whole = fill(canvas(width, height * parts.length, name), null, [
      svg("rect", { width: "100%", height: "100%", fill: getComputedStyle(document.body).backgroundColor }),
      parts.map((part, i) => svg("g", { transform: `translate(0,${i * height})` }, [...standalone(part).children])),
    ]);
    save(`${name}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(whole));
  }, { "aria-label": `Download ${name} as SVG` });
}
const figure = (title, drawing, ...notes) => [titled(title, svgButton(title, () => drawing)), notes.map((text) => note(text)), drawing];

function tipped(element, text) {
  const tip = $("#tip");
  element.addEventListener("pointermove", (event) => {
    tip.textContent = text();
    tip.hidden = false;
    tip.style.left = `${Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8), 0)}px`;
    tip.style.top = `${event.clientY + 16}px`;
  });
  element.addEventListener("pointerleave", () => { tip.hidden = true; });
  return element;
}

// Drag, Ctrl with the wheel (which is also a pinch), and keys. A drag is not a click.
function pannable(element, { pan, zoom }) {
  let last = null, travelled = 0;
  element.classList.add("pannable");
  element.tabIndex = 0;
  element.addEventListener("pointerdown", (event) => { last = event; travelled = 0; });
  element.addEventListener("pointermove", (event) => {
    if (!last || !event.buttons) return;
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    last = event;
    travelled += Math.abs(dx) + Math.abs(dy);
    if (travelled < 5) return;
    element.setPointerCapture(event.pointerId);
    pan(dx, dy);
  });
  element.addEventListener("pointerup", () => { last = null; });
  element.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const box = element.getBoundingClientRect();
    zoom(Math.exp(-clamp(event.deltaY, -50, 50) / 150), event.clientX - box.left, event.clientY - box.top);
  }, { passive: false });
  const keys = { ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0), ArrowUp: () => pan(0, 80),
    ArrowDown: () => pan(0, -80), "+": () => zoom(1.5), "=": () => zoom(1.5), "-": () => zoom(1 / 1.5) };
  element.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
    element.focus({ preventScroll: true });
  });
  return [button("−", () => zoom(1 / 1.5), { "aria-label": "Zoom out" }), button("+", () => zoom(1.5), { "aria-label": "Zoom in" })];
}

// Remembers boxes, to place labels where they cover nothing.
function freeSpace() {
  const taken = [];
  return (x, y, width, height, force) => {
    const free = taken.every(([a, b, w, h]) => x >= a + w || a >= x + width || y >= b + h || b >= y + height);
    if (free || force) taken.push([x, y, width, height]);
    return free;
  };
}

// Pages of A4, made here and not by the browser, so that each has its own title and its own key.
// The screen shows the same pages. Lengths are CSS pixels, as in book.css.

const PAGE_HEIGHT = 1012; // of 1031, as a printer may set the text a little differently
const PAGE_FRAME = 32; // the foot, and the gaps round the key

// All at once, since each question to the browser lays the page out again.
function heightsOf(elements, kind) {
  const ruled = fill(html("div", { class: kind }), null, [elements]);
  const hidden = document.body.appendChild(html("div", { class: "paper measured" }, ruled));
  const heights = elements.map((element) => element.getBoundingClientRect().height);
  hidden.remove();
  return heights;
}

function measureKey(entries) {
  const fresh = unique(entries).filter((entry) => entry.height == null);
  heightsOf(fresh.map(keyLine), "key").forEach((height, n) => (fresh[n].height = height));
}

// It is set in two columns, between which no entry is broken.
function keyHeight(entries) {
  const heights = inKeyOrder(entries).map(({ height }) => height);
  const total = sum(heights);
  let left = 0;
  return Math.min(total, ...heights.map((height) => Math.max((left += height), total - left)));
}

function pageHead({ number, title, subtitle, validity }) {
  return html(
    "div",
    { class: "head" },
    number && html("span", { class: "number" }, number),
    html(
      "div",
      { class: "title" },
      html("h2", null, title),
      subtitle && html("p", null, subtitle()),
    ),
    html("p", { class: "validity" }, html("b", null, validity), html("span", null, page.name)),
  );
}

const roomUnder = (head) => PAGE_HEIGHT - PAGE_FRAME - heightsOf([pageHead(head)], "")[0];

// Each page takes items for as long as they `fit` the room that their key leaves. One always does.
function inPages(items, room, fit) {
  const pages = [];
  for (const item of items) {
    const last = pages.at(-1);
    const [more, key] = last ? [[...last.items, item], unique([...last.key, ...item.key])] : [];
    if (last && fit(more, room - keyHeight(key))) Object.assign(last, { items: more, key });
    else pages.push({ items: [item], key: item.key });
  }
  return pages;
}

function drawnPages(head, pages, drawBody) {
  return pages.map((each, place) => {
    const foot = html("p", { class: "foot" }, `Page ${place + 1} of ${pages.length}`);
    const key = each.key.length > 0 && keyOf(each.key);
    const paper = html("article", { class: "paper" }, pageHead(head), drawBody(each), key, foot);
    return html("div", { class: "scroll leaf" }, paper);
  });
}

// Black in a frame of the line's colour, which any printer shows. A long name is cut to `length`.
const lineLabel = (line, length = Infinity) =>
  html(
    "span",
    {
      class: /\S{7}/.test(lines[line].name) && length < Infinity ? "label long" : "label",
      style: `border-color:var(--line-${line})`,
    },
    shortened(lines[line].name, length),
  );

// After midnight, a passenger's clock starts again.
const publicClock = (time) => minuteClock(time % DAY);
const printButton = (onclick = () => print()) => button("Print", onclick, { name: "print" });

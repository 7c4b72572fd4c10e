// A small window that asks for the details of one change.
import { holdPlan } from "./live.js";
import { day, MINUTE } from "./trains.js";

const dialog = Object.assign(document.createElement("dialog"), { id: "form" });
document.body.append(dialog);

const TIME = String.raw`\d{1,3}:[0-5]\d(:[0-5]\d)?`;
const secondsOf = (text) =>
  text.split(":").reduce((sum, part, place) => sum + (part * 3600) / 60 ** place, 0);

// Each field has a label, an input, and a way to read its value.
export function choice(label, options, chosen = options[0][0]) {
  const { html } = day();
  const items = options.map(([value, text]) =>
    html("option", { selected: value === chosen }, text),
  );
  const input = html("select", { name: label }, items);
  return { label, input, read: () => options[input.selectedIndex][0] };
}

export function minutes(label, seconds, least) {
  const value = seconds == null ? "" : Number((seconds / MINUTE).toFixed(2));
  const input = day().html("input", {
    name: label,
    type: "number",
    step: "any",
    min: least,
    value,
    required: true,
  });
  return { label: `${label} (min)`, input, read: () => Math.round(input.valueAsNumber * MINUTE) };
}

export function clockTime(label, seconds) {
  const value = day().shortClock(seconds);
  const input = day().html("input", {
    name: label,
    value,
    pattern: TIME,
    title: "A time such as 07:15",
    required: true,
  });
  return { label, input, read: () => secondsOf(input.value) };
}

// `commit` takes the values by the fields' names, and gives the refusal, which keeps the window open.
// Resolves to whether nothing was changed.
export function ask(title, fields, commit) {
  const { html, button } = day();
  const shown = Object.entries(fields).filter(([, field]) => field);
  const [refusal, release] = [html("p", { class: "bad", role: "alert" }), holdPlan()];
  const submit = html("button", { class: "main" }, "Change");
  async function onsubmit(event) {
    event.preventDefault();
    submit.disabled = true;
    refusal.textContent =
      (await commit(Object.fromEntries(shown.map(([name, field]) => [name, field.read()])))) ?? "";
    submit.disabled = false;
    if (!refusal.textContent) dialog.close("changed");
  }
  const labels = shown.map(([, { label, input }]) => html("label", null, label, input));
  const buttons = html(
    "div",
    { class: "controls" },
    button("Back", () => dialog.close()),
    submit,
  );
  dialog.replaceChildren(
    html("form", { onsubmit }, html("h2", null, title), labels, refusal, buttons),
  );
  dialog.setAttribute("aria-label", title);
  dialog.returnValue = "";
  dialog.showModal();
  dialog.querySelector("input, select")?.select?.();
  return new Promise((resolve) => {
    const onclose = () => {
      release();
      resolve(!dialog.returnValue);
    };
    dialog.addEventListener("close", onclose, { once: true });
  });
}

// A browser sends a form on Enter only from a text field.
dialog.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target.tagName !== "SELECT") return;
  event.preventDefault();
  dialog.querySelector("form").requestSubmit(dialog.querySelector(".main"));
});

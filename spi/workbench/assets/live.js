// Added to a served report: takes each newer plan in place, and shows what went wrong.
const RETRY = 4000; // milliseconds
const notice = Object.assign(document.createElement("pre"), { id: "notice", hidden: true });
notice.setAttribute("role", "status");
document.body.append(notice);

// Fires "news", with the server's news as its detail, and "plan" when a newer one is on view.
export const live = new EventTarget();
// What the server says of the plan on view.
export const shown = () => JSON.parse(document.getElementById("live").textContent);

let holds = Promise.resolve();
// No plan is swapped in under the planner's hand. Returns what ends the hold.
export function holdPlan() {
  let release;
  holds = Promise.all([holds, new Promise((resolve) => (release = resolve))]);
  return release;
}

function tell(text, isError = false) {
  notice.hidden = !text;
  notice.classList.toggle("error", isError);
  // Setting the same text again would undo the reader's selection.
  if (notice.textContent !== text) notice.textContent = text;
}

function announce(news) {
  const isHandled = !live.dispatchEvent(
    new CustomEvent("news", { detail: news, cancelable: true }),
  );
  if (news.planning) tell(isHandled ? "" : "Planning…");
  else if (!news.error) tell("");
  else tell(shown().version ? `${news.error}\n\nThis is the last plan.` : news.error, true);
}

async function takeNewer() {
  if (!window.spiReport) {
    location.reload();
    await new Promise(() => {});
  }
  const text = await (await fetch("/")).text();
  for (let awaited; awaited !== holds;) await (awaited = holds);
  window.spiReport.show(text);
  live.dispatchEvent(new Event("plan"));
}

async function follow(serial = "") {
  try {
    const news = await (await fetch(`/news?after=${serial}`)).json();
    if (news.version > shown().version) await takeNewer();
    announce(news);
    follow(news.serial);
  } catch (error) {
    live.dispatchEvent(new CustomEvent("news", { detail: { hasEnded: true } }));
    tell("spi has ended. This is its last plan.");
    setTimeout(follow, RETRY);
    if (error.name !== "TypeError") throw error;
  }
}

follow();

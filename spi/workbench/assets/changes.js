// Sends changes to the server, which alone writes the file.
import { shown } from "./live.js";

const token = new URLSearchParams(location.search).get("token");
const NO_TOKEN = "This page can only show. To change the day, open the address that spi printed.";
const STATUSES = { 403: NO_TOKEN, 413: "This change is too large. Make it in a text editor." };

// Fires "sent", and then "answered" with the `refusal`, and the `serial` of the news by then.
export const changes = new EventTarget();

async function answerTo(change) {
  if (!token) return { refusal: NO_TOKEN };
  try {
    const response = await fetch("/change", {
      method: "POST",
      headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
      body: JSON.stringify({ ...change, version: shown().version }),
    });
    if (response.ok) return await response.json();
    return { refusal: STATUSES[response.status] ?? response.statusText };
  } catch {
    return { refusal: "spi has ended. See whether the file has this change." };
  }
}

export function refuse(refusal) {
  changes.dispatchEvent(new Event("sent"));
  changes.dispatchEvent(new CustomEvent("answered", { detail: { refusal } }));
}

// Resolves to why the change was refused, or to null.
export async function send(change) {
  changes.dispatchEvent(new Event("sent"));
  const detail = await answerTo(change);
  changes.dispatchEvent(new CustomEvent("answered", { detail }));
  return detail.refusal;
}

export const addEdit = (...entries) => send({ action: "add", list: "edits", entries });
export const addClosures = (entries) => send({ action: "add", list: "closures", entries });

// The dialog with one node's settings and errors.

import { byId, html, setText } from "./dom.js";
import { send } from "./socket.js";

const dialog = byId("details");
let card = null;

export function open(chosen) {
  card = chosen;
  byId("details-title").textContent = card.description.name;
  byId("settings").replaceChildren();
  dialog.showModal();
  refresh(true);
}

export function refresh(withSettings) {
  if (!dialog.open) return;
  const { errors = [], past_errors: past = [] } = card.state ?? {};
  setText(byId("details-errors"), errors.length ? `Errors: ${errors.join(", ")}` : "No errors");
  setText(byId("details-past"), past.length ? `Earlier: ${past.join(", ")}` : "");
  byId("details-errors").className = errors.length ? "errors" : "fine";
  if (withSettings) send({ do: "settings", node: card.description.key });
}

export function showSettings({ key, rows }) {
  if (key !== card?.description.key) return;
  const all = [["serial", key.replace("serial:", "")], ...rows];
  const row = ([name, value]) => {
    const shown = html("dd", { class: value === "none" ? "unset" : "" }, value);
    return html("div", {}, html("dt", {}, name), shown);
  };
  byId("settings").replaceChildren(...all.map(row));
}

byId("details-close").addEventListener("click", () => dialog.close());

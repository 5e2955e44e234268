// The top of the page: which bus it is, whether it is alive, and what has gone wrong.

import { byId, setText } from "./dom.js";
import { counted } from "./format.js";
import { send } from "./socket.js";

const NOTICE_MS = 10000;

let noticeTimer;
let faulty = [];
let revealed = 0;

function showLink(label, trouble) {
  setText(byId("link"), label);
  setText(byId("banner"), trouble ?? "");
  byId("link").className = trouble ? "lost" : "live";
  byId("banner").hidden = !trouble;
  byId("scan").disabled = Boolean(trouble);
}

export function showStatus({ title, simulated, speed, problem, rate, lost }) {
  document.title = `${title} · Max-i`;
  setText(byId("bus"), [title, speed, simulated && "simulated"].filter(Boolean).join(" · "));
  const losses = lost ? `, ${lost} lost on the way` : "";
  setText(byId("traffic"), problem ? "" : `${counted(rate, "telegram")} a second${losses}`);
  byId("scan").hidden = simulated;
  if (problem) showLink("Bus lost", `The bus is lost: ${problem}. Trying again…`);
  else showLink("Live");
}

export function showLoss(reason) {
  setText(byId("traffic"), "");
  showLink("Offline", reason);
}

/** The button leads to each of these cards in turn. */
export function showFaults(cards) {
  faulty = cards;
  byId("faults").hidden = !cards.length;
  setText(byId("faults"), `${counted(cards.length, "node")} with errors`);
}

export function showNotice(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byId("notice").hidden = true), NOTICE_MS);
}

byId("scan").addEventListener("click", () => send({ do: "scan" }));
byId("faults").addEventListener("click", () => faulty[revealed++ % faulty.length].reveal());
byId("notice").addEventListener("click", () => (byId("notice").hidden = true));

// The list of telegrams, with the newest on top.

import { byId, html, setText } from "./dom.js";
import { timeOfDay } from "./format.js";
import * as waveform from "./waveform.js";

const KEPT = 1000; // of each sort
const SHOWN = 200;
const REDRAW_MS = 100;
const MOVES = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" };

const list = byId("log");
const rowOf = new WeakMap();
let kept = { ordinary: [], routine: [] };
let drawnUpTo = 0;
let skipped = 0;
let paused = null; // or what was kept at that moment
let timer = null;
let chosen = null;

export function clear() {
  kept = { ordinary: [], routine: [] };
  skipped = 0;
  setPaused(false);
  redraw();
}

export function add(news) {
  for (const row of news.rows) kept[row.routine ? "routine" : "ordinary"].push(row);
  for (const rows of Object.values(kept)) rows.splice(0, rows.length - KEPT);
  skipped += news.skipped;
  timer ??= setTimeout(() => {
    timer = null;
    drawNew();
  }, REDRAW_MS);
}

function setPaused(isPaused) {
  paused = isPaused ? { ordinary: [...kept.ordinary], routine: [...kept.routine] } : null;
  byId("pause").textContent = isPaused ? "Resume" : "Pause";
  byId("pause").classList.toggle("active", isPaused);
  drawNew();
}

function redraw() {
  list.replaceChildren();
  drawnUpTo = 0;
  drawNew();
}

function drawNew() {
  const words = byId("filter").value.toLowerCase().split(" ");
  const matches = (row) => {
    const text = [row.id, row.name, row.text, row.hex].join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  };
  const { ordinary, routine } = paused ?? kept;
  const rows = [...ordinary, ...(byId("routine").checked ? routine : [])]
    .filter((row) => row.number > drawnUpTo)
    .sort((first, second) => second.number - first.number);
  drawnUpTo = rows[0]?.number ?? drawnUpTo;
  list.prepend(...rows.filter(matches).slice(0, SHOWN).map(draw));
  while (list.children.length > SHOWN) list.lastChild.remove();
  setText(byId("skipped"), skipped ? `${skipped} came too fast to list` : "");
}

function draw(row) {
  const element = html(
    "div",
    { id: `telegram-${row.number}`, role: "option", "aria-selected": row === chosen },
    html("time", {}, timeOfDay(row.at)),
    html("span", { class: "who" }, row.name ?? row.id ?? "?"),
    html("span", { class: row.ok ? "what" : "what errors" }, row.text),
  );
  element.title = `${row.id ?? "?"} ${row.text}`;
  rowOf.set(element, row);
  return element;
}

const chosenElement = () => list.querySelector("[aria-selected=true]");

function choose(element) {
  if (!element) return;
  chosenElement()?.setAttribute("aria-selected", false);
  element.setAttribute("aria-selected", true);
  list.setAttribute("aria-activedescendant", element.id);
  chosen = rowOf.get(element);
  waveform.ask(chosen);
}

// A row may move away between a mouse button's press and its release. A finger may be scrolling.
list.addEventListener("pointerdown", (event) => {
  if (event.pointerType === "mouse") choose(event.target.closest("[role=option]"));
});
list.addEventListener("click", (event) => {
  if (event.pointerType !== "mouse") choose(event.target.closest("[role=option]"));
});
list.addEventListener("keydown", (event) => {
  if (!(event.key in MOVES)) return;
  event.preventDefault();
  choose(chosenElement() ? chosenElement()[MOVES[event.key]] : list.firstChild);
  chosenElement()?.scrollIntoView({ block: "nearest" });
});
byId("filter").addEventListener("input", redraw);
byId("routine").addEventListener("change", redraw);
byId("pause").addEventListener("click", () => setPaused(!paused));

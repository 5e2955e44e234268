// The chosen telegram's waveform, with its bits and its fields marked.

import { byId, html, svg } from "./dom.js";
import { duration } from "./format.js";
import { send } from "./socket.js";

const HIGH = 28;
const LOW = 62;
const BITS = 82;
const HEIGHT = 90;
const TAIL_T = 6;
const LEAST_PIXELS_PER_T = 2.6; // a digit then fits over a 0-bit
const PIXELS_PER_LETTER = 7;
const COLOURS = 7; // in telegrams.css

let row = null;
let trace = null;

export function ask(chosen) {
  row = chosen;
  if (row.hex) send({ do: "trace", hex: row.hex, priority: row.priority });
  else show({ hex: "", edges: [], bits: "", fields: [] });
}

export function show(answer) {
  if (answer.hex !== row?.hex) return;
  trace = answer;
  byId("waveform").hidden = false;
  byId("waveform-title").textContent = [row.id, row.text].filter(Boolean).join(" ");
  byId("waveform-facts").textContent = row.hex ? facts() : "No bits were received.";
  const item = ({ name, value }, place) =>
    html("li", { class: `field-${place % COLOURS}` }, `${name} `, html("b", {}, value));
  byId("fields").replaceChildren(...trace.fields.map(item));
  draw();
}

function facts() {
  const hex = row.hex.length > 32 ? `${row.hex.slice(0, 32)}…` : row.hex;
  const isWhole = !row.hex.includes("x");
  const length = isWhole ? duration(trace.edges.at(-1) * trace.t_ns) : "the end is hidden";
  return `${hex} · ${length} · T = ${duration(trace.t_ns)} · ideal timing, bits descrambled`;
}

function draw() {
  const lengthT = (trace.edges.at(-1) ?? 0) + TAIL_T;
  const scale = Math.max(LEAST_PIXELS_PER_T, byId("trace").clientWidth / lengthT);
  const width = Math.floor(lengthT * scale);
  // A bit is the time from one edge to the next.
  const xs = [0, ...trace.edges].map((time) => Math.round(time * scale));
  const steps = xs.slice(1).map((x, place) => `H${x}V${place % 2 ? LOW : HIGH}`);
  const middles = xs.slice(2).map((x, place) => (x + xs[place + 1]) / 2);
  byId("trace").replaceChildren(
    svg(
      "svg",
      { width, height: HEIGHT, "aria-hidden": true },
      ...trace.fields.map((field, place) => band(field, place, xs)),
      svg("text", { class: "bits", x: middles.join(" "), y: BITS }, trace.bits.slice(1)),
      svg("path", { d: `M0 ${LOW}${steps.join("")}H${width}` }),
    ),
  );
}

function band({ name, first, count }, place, xs) {
  const [left, right] = [first, first + count].map((bit) => xs[Math.min(bit, xs.length - 1)]);
  const fits = name.length * PIXELS_PER_LETTER < right - left;
  return svg(
    "g",
    { class: `field-${place % COLOURS}` },
    svg("title", {}, name),
    svg("rect", { x: left, width: right - left, height: HEIGHT }),
    svg("text", { x: left + 4, y: 16 }, fits ? name : name[0]),
  );
}

byId("waveform-close").addEventListener("click", () => {
  byId("waveform").hidden = true;
  byId("log").focus({ preventScroll: true });
});
addEventListener("resize", () => trace && draw());

// A sensor's value, and a plot of its last readings.

import { html, setText, svg } from "../dom.js";
import { amount } from "../format.js";

const MOST_READINGS = 600;
const LEAST_SPAN_S = 30;
const SIZE = 100; // of the drawing, which is stretched to fit

const spanText = (seconds) =>
  seconds < 120 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;

export function plot({ unit, decimals = null }) {
  const shown = (value) => (decimals === null ? amount(value) : value.toFixed(decimals));
  const reading = html("p", { class: "reading" });
  const line = svg("polyline");
  const range = html("span");
  const span = html("span");
  const box = { viewBox: `0 -8 ${SIZE} ${SIZE + 16}`, preserveAspectRatio: "none" };
  const drawing = svg("svg", { ...box, "aria-hidden": true }, line);
  const scales = html("p", { class: "hint scales" }, range, span);
  const readings = [];
  let end = 0;

  function draw(fresh, now) {
    const last = readings.at(-1)?.[0] ?? 0;
    readings.push(...fresh.filter(([time]) => time > last));
    readings.splice(0, readings.length - MOST_READINGS);
    if (!readings.length || !(fresh.length || now)) return;
    end = Math.max(now ?? end, readings.at(-1)[0]);
    const seconds = Math.max(LEAST_SPAN_S, end - readings[0][0]);
    const values = readings.map(([, value]) => value);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const x = (time) => SIZE * (1 - (end - time) / seconds);
    const y = (value) => SIZE * (high > low ? (high - value) / (high - low) : 0.5);
    const points = readings.map(([time, value]) => `${x(time)},${y(value)}`);
    line.setAttribute("points", [points[0], ...points].join(" ")); // one alone makes a dot
    setText(range, high > low ? `${shown(low)} to ${shown(high)} ${unit}` : "");
    setText(span, `last ${spanText(seconds)}`);
  }

  function show({ value }) {
    const isNumber = typeof value === "number";
    const lacking = readings.length ? "Unknown" : "No value yet";
    setText(reading, isNumber ? `${shown(value)} ${unit}` : lacking);
    reading.classList.toggle("hint", !isNumber);
  }

  return { element: html("div", { class: "plot" }, reading, drawing, scales), show, plot: draw };
}

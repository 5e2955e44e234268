// A key matrix. Each key bears the code that it publishes.

import { button, html } from "../dom.js";

export function keypad({ rows, columns }, ask) {
  const key = (_, code) => button({ click: () => ask({ do: "key", code }) }, String(code));
  const keys = Array.from({ length: rows * columns }, key);
  const element = html("div", { class: "keypad", role: "group", "aria-label": "Keys" }, ...keys);
  element.style.setProperty("--columns", columns);
  return { element };
}

// The warning that a node publishes what the page told it, and ignores its own inputs.

import { button, html } from "../dom.js";

export function forcing(ask) {
  const release = button({ click: () => ask({ do: "unforce" }) }, "Release");
  const element = html("p", { class: "forced", hidden: "" }, "Forced from here", release);
  return { element, show: ({ forced }) => (element.hidden = !forced) };
}

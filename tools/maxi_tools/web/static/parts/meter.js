// An analog output.

import { html, setText } from "../dom.js";
import { percent } from "../format.js";

export function meter() {
  const text = html("p", { class: "reading" });
  const bar = html("meter", { "aria-label": "Analog output" });

  function show({ outputs }) {
    bar.value = outputs?.[0] ?? 0;
    setText(text, outputs ? percent(outputs[0]) : "Unknown");
  }

  return { element: html("div", {}, text, bar), show };
}

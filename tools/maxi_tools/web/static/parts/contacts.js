// Those of inputs 0-3 that may be connected, as switches.

import { button, html, setText } from "../dom.js";

export function contacts({ inputs: numbers }, ask) {
  const switches = numbers.map((input, place) => {
    const click = () => ask({ do: "contact", input, closed: !isOn(switches[place]) });
    const attributes = { role: "switch", "aria-checked": false, "aria-label": `Input ${input}` };
    return button({ ...attributes, click }, String(input));
  });
  const label = html("p", { class: "hint" });

  function show({ inputs }) {
    setText(label, inputs === null ? "Inputs, not heard yet" : "Inputs");
    for (const [place, each] of switches.entries()) {
      each.setAttribute("aria-checked", Boolean(inputs & (0b1000 >> numbers[place])));
    }
  }

  return { element: html("div", {}, label, html("div", { class: "contacts" }, ...switches)), show };
}

const isOn = (element) => element.getAttribute("aria-checked") === "true";

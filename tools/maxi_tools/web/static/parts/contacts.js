// Inputs 0-3, as switches.

import { button, html, setText } from "../dom.js";

export function contacts(_, ask) {
  const switches = [0, 1, 2, 3].map((input) => {
    const click = () => ask({ do: "contact", input, closed: !isOn(switches[input]) });
    const attributes = { role: "switch", "aria-checked": false, "aria-label": `Input ${input}` };
    return button({ ...attributes, click }, String(input));
  });
  const label = html("p", { class: "hint" });

  function show({ inputs }) {
    setText(label, inputs === null ? "Inputs, not heard yet" : "Inputs");
    for (const [input, each] of switches.entries()) {
      each.setAttribute("aria-checked", Boolean(inputs & (0b1000 >> input)));
    }
  }

  return { element: html("div", {}, label, html("div", { class: "contacts" }, ...switches)), show };
}

const isOn = (element) => element.getAttribute("aria-checked") === "true";

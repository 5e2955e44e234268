// Inputs 0-3, as switches.

import { button, html } from "../dom.js";

export function contacts(_, ask) {
  const switches = [0, 1, 2, 3].map((input) => {
    const click = () => ask({ do: "contact", input, closed: !isOn(switches[input]) });
    const attributes = { role: "switch", "aria-checked": false, "aria-label": `Input ${input}` };
    return button({ ...attributes, click }, String(input));
  });
  const label = html("p", { class: "hint" });

  function show({ inputs }) {
    label.textContent = inputs === null ? "Inputs, not heard yet" : "Inputs";
    switches.forEach((each, input) => each.setAttribute("aria-checked", (inputs & (8 >> input)) > 0));
  }

  return { element: html("div", {}, label, html("div", { class: "contacts" }, ...switches)), show };
}

const isOn = (element) => element.getAttribute("aria-checked") === "true";

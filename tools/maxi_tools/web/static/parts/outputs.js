// Boolean outputs, as indicator lights.

import { html } from "../dom.js";

export function outputs({ outputs: list }) {
  const lights = list.map(({ label }) => html("span", { role: "img" }, label));

  function show(state) {
    lights.forEach((light, place) => {
      const { number, label } = list[place];
      const level = state.outputs?.[number];
      const word = level === undefined ? "unknown" : level ? "on" : "off";
      light.className = word;
      light.setAttribute("aria-label", `Output ${label}: ${word}`);
    });
  }

  const row = html("div", { class: "outputs" }, ...lights);
  return { element: html("div", {}, html("p", { class: "hint" }, "Outputs"), row), show };
}

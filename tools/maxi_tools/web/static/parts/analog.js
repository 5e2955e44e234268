// A slider for what a simulated sensor measures.

import { html, setText } from "../dom.js";
import { percent } from "../format.js";
import { follower, paced } from "../pace.js";

export function analog({ min, max, step, unit }, ask) {
  const set = paced((value) => ask({ do: "analog", value }));
  const input = () => set(slider.valueAsNumber);
  const slider = html("input", { type: "range", min, max, step, input });
  const setSlider = follower(slider);
  const text = html("span");

  function show(state) {
    setSlider(state.analog);
    setText(text, unit ? `${state.analog} ${unit}` : percent(state.analog));
  }

  return { element: html("label", { class: "hint" }, "Simulated input: ", text, slider), show };
}

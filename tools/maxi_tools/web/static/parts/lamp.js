// A lamp that glows, with a slider for its level and, if it has colours, a picker.

import { appearance, fromHex, toBytes, toHex } from "../colour.js";
import { html, setText } from "../dom.js";
import { percent } from "../format.js";
import { follower, paced } from "../pace.js";

export function lamp({ colours, settable }, ask) {
  const light = paced((levels) => ask({ do: "light", levels: toBytes(levels) }));
  const steps = colours === "white" ? 7 : 100; // a white lamp gets the standard's fixed levels
  let mixture = [1, 1, 1, 1]; // at full strength

  const slider = html("input", {
    type: "range",
    max: steps,
    value: 0,
    "aria-label": "Level",
    input: () => light(mixture.map((each) => (each * slider.value) / steps)),
  });
  const picker = html("input", {
    type: "color",
    "aria-label": "Colour",
    input: () => light([...fromHex(picker.value), 0]),
  });
  const [setSlider, setPicker] = [slider, picker].map(follower);
  const bulb = html("div", { class: "bulb" });
  const text = html("p", { class: "level" });
  const whites = html("p", { class: "hint" });
  const element = html("div", { class: "lamp" }, bulb, html("div", {}, text, whites));
  const setters = colours === "white" ? [slider] : [slider, picker];
  if (settable) element.append(html("div", { class: "setters" }, ...setters));

  function show({ outputs }) {
    const { hue, level, cold } = appearance(colours, outputs ?? [0, 0, 0, 0]);
    element.style.setProperty("--hue", toBytes(hue).join(" "));
    element.style.setProperty("--level", level);
    setText(text, outputs ? (level ? percent(level) : "Off") : "Unknown");
    setText(whites, cold === null ? "" : `warm ${percent(outputs[3])}, cold ${percent(cold)}`);
    slider.setAttribute("aria-valuetext", text.textContent);
    // A dim colour has too few steps to tell its hue.
    if (colours !== "white" && level > 0.1) mixture = outputs.map((each) => each / level);
    setSlider(Math.round(steps * level));
    setPicker(toHex(hue));
  }

  return { element, show };
}

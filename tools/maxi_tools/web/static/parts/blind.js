// A blind: how far it is open, buttons for up, stop and down, and a slider for a position.

import { button, html, setText } from "../dom.js";
import { percent } from "../format.js";
import { follower } from "../pace.js";

const MOVES = { up: "Up", stop: "Stop", down: "Down" };

export function blind({ settable }, ask) {
  const move = (to) => ask({ do: "blind", to });
  const buttons = Object.entries(MOVES).map(([to, label]) =>
    button({ click: () => move(to) }, label),
  );
  // Only when it is let go, since a motor should not follow each twitch of the hand.
  const change = () => move(slider.valueAsNumber);
  const slider = html("input", { type: "range", value: 0, "aria-label": "Position", change });
  const setSlider = follower(slider);
  const text = html("p", { class: "level" });
  const doing = html("p", { class: "hint" });
  const pane = html("div", { class: "pane" });
  const element = html("div", { class: "blind" }, pane, html("div", {}, text, doing));
  if (settable) element.append(html("div", { class: "buttons" }, ...buttons), slider);

  function show({ position, motion }) {
    const isKnown = position !== null;
    element.style.setProperty("--open", position ?? 0);
    setText(text, isKnown ? `${percent(position)} open` : "Unknown");
    setText(doing, motion ?? "");
    if (isKnown) setSlider(Math.round(100 * position));
  }

  return { element, show };
}

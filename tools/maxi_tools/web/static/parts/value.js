// The last value that a node published, of whatever type.

import { html, setText } from "../dom.js";

export function value() {
  const element = html("p", { class: "value" });
  return { element, show: (state) => setText(element, String(state.value ?? "No value yet")) };
}

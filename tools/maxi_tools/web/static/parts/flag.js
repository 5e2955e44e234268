// A script's value that is true or false.

import { html, setText } from "../dom.js";

export function flag() {
  const element = html("p", { class: "reading" });

  function show({ value }) {
    setText(element, value === null ? "No value yet" : value ? "On" : "Off");
    element.classList.toggle("hint", value === null);
  }

  return { element, show };
}

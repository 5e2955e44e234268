// One node: its name, the parts that the server lists for it, and its errors.

import * as details from "./details.js";
import { button, html, setText } from "./dom.js";
import { analog } from "./parts/analog.js";
import { blind } from "./parts/blind.js";
import { buttons } from "./parts/buttons.js";
import { contacts } from "./parts/contacts.js";
import { flag } from "./parts/flag.js";
import { forcing } from "./parts/forcing.js";
import { keypad } from "./parts/keypad.js";
import { knob } from "./parts/knob.js";
import { lamp } from "./parts/lamp.js";
import { meter } from "./parts/meter.js";
import { outputs } from "./parts/outputs.js";
import { plot } from "./parts/plot.js";
import { poll } from "./parts/poll.js";
import { pulses } from "./parts/pulses.js";
import { value } from "./parts/value.js";
import { send } from "./socket.js";

// Each takes its options and a function that sends a request for the node. It returns its
// `element`, and may have `show(state)` and `plot(readings, now)`.
const PARTS = {
  analog, blind, buttons, contacts, flag, keypad, knob, lamp, meter, outputs, plot, poll, pulses, value,
};

export class Card {
  #parts;
  #errors = html("p", { class: "errors", role: "status" });
  #name;

  constructor(description) {
    const { key, name, about, parts, section } = description;
    const ask = (request) => send({ ...request, node: key });
    this.description = description;
    this.#parts = Object.entries(parts).map(([kind, options]) => PARTS[kind](options, ask));
    if (parts.contacts || parts.keypad) this.#parts.push(forcing(ask));
    const opener = { class: "name", title: "Settings and errors", click: () => details.open(this) };
    this.#name = section === "missing" || description.is_value ? name : button(opener, name);
    const classes = ["card", ...Object.keys(parts).map((kind) => `has-${kind}`)];
    if (description.is_bare) classes.push("bare");
    this.element = html(
      "article",
      { class: classes.join(" "), "aria-label": name },
      html("h3", {}, this.#name),
      html("p", { class: "about" }, about ?? ""),
      ...this.#parts.map((part) => part.element),
      this.#errors,
    );
  }

  fits(description) {
    return JSON.stringify(description) === JSON.stringify(this.description);
  }

  show(state) {
    this.state = state;
    setText(this.#errors, state.errors.join(", "));
    this.element.classList.toggle("faulty", state.errors.length > 0);
    for (const part of this.#parts) part.show?.(state);
  }

  plot(readings, now) {
    for (const part of this.#parts) part.plot?.(readings, now);
  }

  reveal() {
    this.element.scrollIntoView({ block: "center" });
    this.#name.focus();
  }
}

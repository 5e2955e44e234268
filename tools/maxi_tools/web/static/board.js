// All the cards, in their sections.

import { Card } from "./card.js";
import { byId, html } from "./dom.js";

const TITLES = {
  lamps: "Lamps and blinds",
  switches: "Switches",
  signals: "Sensors, relays and locks",
  others: "Other nodes",
  missing: "In the file, but not found so far",
};

const sections = {};
for (const [name, title] of Object.entries(TITLES)) {
  const list = html("div", { class: "cards" });
  const section = html("section", { class: name, hidden: "" }, html("h2", {}, title), list);
  sections[name] = { section, list };
  byId("nodes").append(section);
}

let cards = new Map();

/** A card that is as before stays in place, and so does the focus in it. */
export function layOut(descriptions) {
  const old = cards;
  cards = new Map();
  for (const description of descriptions) {
    const kept = old.get(description.key);
    cards.set(description.key, kept?.fits(description) ? kept : new Card(description));
  }
  for (const [key, card] of old) {
    if (cards.get(key) !== card) card.element.remove();
  }
  for (const [name, { section, list }] of Object.entries(sections)) {
    const members = [...cards.values()].filter((card) => card.description.section === name);
    members.forEach(({ element }, place) => {
      if (list.children[place] !== element) list.insertBefore(element, list.children[place]);
    });
    section.hidden = !members.length;
  }
  byId("no-nodes").hidden = descriptions.some((each) => each.section !== "missing");
}

export function show(states) {
  for (const [key, state] of Object.entries(states)) cards.get(key)?.show(state);
}

export function plot(readings, now) {
  for (const [key, card] of cards) card.plot(readings[key] ?? [], now);
}

export const faulty = () => [...cards.values()].filter((card) => card.state?.errors.length);

/** Without a bus, what the cards show is old, and their controls are off. */
export function setLive(isLive) {
  byId("nodes").disabled = !isLive;
}

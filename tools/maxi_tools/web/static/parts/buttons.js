// Push buttons, which stay down for as long as a pointer or a key does.

import { button, html } from "../dom.js";

const KEYS = [" ", "Enter"];

function pushButton({ input, label, hint }, ask) {
  let isDown = false;

  function set(down) {
    if (down === isDown) return;
    isDown = down;
    element.classList.toggle("down", down);
    ask({ do: down ? "press" : "release", input });
  }

  function onKey(event) {
    if (!KEYS.includes(event.key)) return;
    event.preventDefault();
    set(event.type === "keydown");
  }

  const element = button(
    {
      title: hint,
      pointerdown: (event) => {
        if (event.button !== 0 || element.matches(":disabled")) return;
        element.setPointerCapture(event.pointerId);
        set(true);
      },
      lostpointercapture: () => set(false),
      keydown: onKey,
      keyup: onKey,
      blur: () => set(false),
      contextmenu: (event) => event.preventDefault(), // a long touch would open it
      // A screen reader sends a click and nothing else.
      click: (event) => event.detail === 0 && [true, false].forEach(set),
    },
    label,
  );
  return element;
}

export function buttons({ buttons: list, large }, ask) {
  const row = html("div", { class: "buttons" }, ...list.map((each) => pushButton(each, ask)));
  const hints = large && list.length ? [html("p", { class: "hint" }, list[0].hint)] : [];
  return { element: html("div", { class: large ? "plate" : "" }, row, ...hints) };
}

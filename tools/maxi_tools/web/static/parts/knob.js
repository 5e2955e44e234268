// A rotary knob: drag it round, use the arrow keys, or press the buttons beside it.

import { button, html } from "../dom.js";
import { backlog } from "../socket.js";

const DETENT = 15; // degrees
const MOST_AHEAD = 4; // detents; on a slow bus the knob slips, so that the lamp stops when it does
const KEYS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 };

export function knob(_, ask) {
  let angle = 0;
  let grip = null; // the pointer's direction at the last detent

  function turn(by) {
    if (dial.closest(":disabled") || backlog() >= MOST_AHEAD) return;
    angle += by * DETENT;
    dial.style.setProperty("--angle", `${angle}deg`);
    ask({ do: "turn", by });
  }

  function direction({ clientX, clientY }) {
    const { x, y, width, height } = dial.getBoundingClientRect();
    return (Math.atan2(clientY - y - height / 2, clientX - x - width / 2) * 180) / Math.PI;
  }

  function drag(event) {
    if (grip === null) return;
    const moved = ((direction(event) - grip + 900) % 360) - 180;
    for (let left = Math.abs(moved); left >= DETENT; left -= DETENT) {
      grip = (grip + Math.sign(moved) * DETENT) % 360;
      turn(Math.sign(moved));
    }
  }

  const dial = html("div", {
    class: "dial",
    pointerdown: (event) => {
      dial.setPointerCapture(event.pointerId);
      grip = direction(event);
    },
    pointermove: drag,
    lostpointercapture: () => (grip = null),
  });
  const keydown = (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    turn(KEYS[event.key]);
  };
  const element = html(
    "div",
    { class: "knob", keydown },
    button({ "aria-label": "Turn down", click: () => turn(-1) }, "−"),
    dial,
    button({ "aria-label": "Turn up", click: () => turn(1) }, "+"),
  );
  return { element };
}

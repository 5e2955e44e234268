// Keeps a dragged slider from flooding the bus, and the bus from pulling it out of the hand.

import { backlog } from "./socket.js";

const GAP_MS = 80;
const SETTLE_MS = 1000;

/** Calls `action` with the latest value, at most once in each gap, and when the bus is ready. */
export function paced(action) {
  let timer = null;
  let waiting = [];

  function next() {
    timer = waiting.length ? setTimeout(next, GAP_MS) : null;
    if (waiting.length && !backlog()) action(waiting.pop());
  }

  return (value) => {
    waiting = [value];
    if (timer === null) next();
  };
}

/** Returns a setter for an input's value, which waits until the person has let go of it. */
export function follower(input) {
  let timer = null;
  let latest = input.value;

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = null;
      input.value = latest;
    }, SETTLE_MS);
  });
  return (value) => {
    latest = value;
    if (timer === null) input.value = value;
  };
}

// Numbers and times as people read them.

export const percent = (share) => `${Math.round(100 * share)} %`;

export const amount = (value) => String(Number(value.toPrecision(4)));

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const CLOCK = new Intl.DateTimeFormat("en-GB", {
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
});

export const timeOfDay = (seconds) => CLOCK.format(1000 * seconds);

export function duration(ns) {
  if (ns < 1e3) return `${amount(ns)} ns`;
  return ns < 1e6 ? `${amount(ns / 1e3)} µs` : `${amount(ns / 1e6)} ms`;
}

// Between a lamp's four levels, each from 0 to 1, and colours on the screen.

const WARM = [1, 0.82, 0.52];
const COLD = [0.6, 0.8, 1];
const WHITE = [1, 0.95, 0.88];
const AMBER = [1, 0.62, 0];

const mix = (...lights) =>
  [0, 1, 2].map((at) => lights.reduce((sum, [level, colour]) => sum + level * colour[at], 0));

/** Its hue at full strength, as red, green and blue, and how bright it is. */
export function appearance(colours, [red, green, blue, white]) {
  // No setting tells a white lamp from a tunable one, so its cold half counts only if it differs.
  const isWhite = colours === "white";
  const cold = isWhite && Math.abs(blue - white) > 0.02 ? blue : null;
  const light = isWhite
    ? mix([cold ?? 0, COLD], [white, WARM])
    : mix([1, [red, green, blue]], [colours === "rgb" ? 0 : white, colours === "rgba" ? AMBER : WHITE]);
  const peak = Math.max(...light);
  return {
    hue: peak ? light.map((each) => each / peak) : WARM,
    level: isWhite ? Math.max(white, cold ?? 0) : Math.max(red, green, blue, white),
    cold,
  };
}

export const toBytes = (levels) => levels.map((each) => Math.round(255 * each));

export const toHex = (hue) =>
  `#${toBytes(hue).map((each) => each.toString(16).padStart(2, "0")).join("")}`;

export const fromHex = (hex) => hex.match(/\w\w/g).map((each) => parseInt(each, 16) / 255);

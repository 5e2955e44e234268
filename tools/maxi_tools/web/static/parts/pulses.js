// Makes a simulated meter count.

import { button } from "../dom.js";
import { counted } from "../format.js";

export const pulses = ({ count }, ask) => ({
  element: button({ click: () => ask({ do: "pulses" }) }, `Add ${counted(count, "pulse")}`),
});

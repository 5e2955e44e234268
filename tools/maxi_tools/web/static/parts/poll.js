// Asks a node to publish its value. Its subscribers hear that too, so the page never does it alone.

import { button } from "../dom.js";

export const poll = (_, ask) => ({ element: button({ click: () => ask({ do: "poll" }) }, "Poll") });

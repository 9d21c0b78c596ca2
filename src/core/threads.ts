import { choice, either, integer, optional } from "./options.js";

/** How many threads may share the work: a count, or `"auto"` for one a core. Default 1. */
export const threadsOption = /* @__PURE__ */ optional(
  /* @__PURE__ */ either('a whole number from 1 to 1024, or "auto"', [
    integer(1, 1024),
    choice(["auto"]),
  ]),
);

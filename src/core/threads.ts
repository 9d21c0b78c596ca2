import { requestThreads } from "../../bindings/threads/parallel.js";
import { choice, either, integer, optional } from "./options.js";
import { warn } from "./warnings.js";

/** How many threads may share the work: a count, or `"auto"` for one a core. Default 1. */
export const threadsOption = /* @__PURE__ */ optional(
  /* @__PURE__ */ either('a whole number from 1 to 1024, or "auto"', [
    integer(1, 1024),
    choice(["auto"]),
  ]),
);

/** The threads of one call of a kernel. */
export function threadsFor(wanted: number | "auto" | undefined): number {
  const { threads, warning } = requestThreads(wanted);
  if (warning) warn(warning);
  return threads;
}

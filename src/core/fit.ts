// Which schemes run on which problems. It follows from their declarations alone.
import { SCHEMES } from "./declarations.js";
import { internals, type Problem } from "./types.js";

/** Whether a problem has an ability that a scheme needs. */
export function fits(problem: Problem, scheme: string): boolean {
  const abilities = problem[internals].abilities as Readonly<Record<string, unknown>>;
  return SCHEMES[scheme].needs.some((key) => abilities[key] !== undefined);
}

/** The schemes that run on a problem. */
export const schemesFor = (problem: Problem): string[] =>
  Object.keys(SCHEMES).filter(
    (scheme) => fits(problem, scheme) && !problem[internals].model.unsuited?.includes(scheme),
  );

import { solutionError } from "phaseflow/diagnostics";

export const ring = { domain: [0, 2 * Math.PI] };

/** The largest error of one field. */
export const errorOf = (sim, exact, field = "u") => solutionError(sim, { [field]: exact }).max;

/** The power of n at which an error falls between two values of n. */
export const orderOf = ([coarse, fine], error) =>
  Math.log(error(coarse) / error(fine)) / Math.log(fine / coarse);

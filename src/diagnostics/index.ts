export { type Drift, invariantDrift } from "./drift.js";
export { type ObservedOrder, observedOrder } from "./order.js";
export { solutionError } from "./solution-error.js";
export { reversibilityDefect, symplecticDefect } from "./structure.js";

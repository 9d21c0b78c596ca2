export { type Drift, invariantDrift } from "./drift.js";
export { type ObservedOrder, observedOrder } from "./order.js";
export { reversibilityDefect, symplecticDefect } from "./structure.js";

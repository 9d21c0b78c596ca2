export type {
  Changes,
  EventRecord,
  Progress,
  RunOptions,
  Sample,
  SimulateOptions,
  Simulation,
  State,
} from "./core/api.js";
export { capture } from "./core/capture.js";
export { type ErrorCode, PhaseflowError } from "./core/errors.js";
export { simulate } from "./core/simulate.js";
export type { Problem, Scheme } from "./core/types.js";
export type { WarningListener } from "./core/warnings.js";

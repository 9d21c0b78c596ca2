export { magneticSlab } from "./fields/magnetic-slab.js";
export type { SpinProblem } from "./fields/model.js";
export { reducedRigidBody } from "./fields/reduced-rigid-body.js";
export { spinField } from "./fields/spin-field.js";
export { implicitLieEuler } from "./schemes/implicit-lie-euler.js";
export { lieEuler } from "./schemes/lie-euler.js";
export { lieHeun } from "./schemes/lie-heun.js";
export { lieSeries } from "./schemes/lie-series.js";
export { muntheKaas } from "./schemes/munthe-kaas.js";
export { projectedRungeKutta } from "./schemes/projected-runge-kutta.js";
export {
  inclinationVector,
  orbitalFrame,
  precessionConstant,
  spinAngles,
} from "./secular/elements.js";
export { secularSpin, type SecularSpinProblem } from "./secular/secular-spin.js";
export { secularSplitting } from "./secular/secular-splitting.js";

export { sweepNewton } from "./camassa-holm";
export { advanceLine, iterate, observeLine, runSequence } from "./control";
export { leapEnergy } from "./energy-leap";
export { advanceModes, observeModes } from "./modes";
export {
  applyFilter,
  applyStencil,
  dropSawtooth,
  runningSum,
  solveCirculant,
  wrap,
} from "./operations";

export { sweepNewton } from "./camassa-holm";
export { iterate } from "./iteration";
export { leapEnergy } from "./energy-leap";
export { advanceModes, observeModes } from "./modes";
export { applyFilter, dropSawtooth, runningSum, solveCirculant, wrap } from "./operations";

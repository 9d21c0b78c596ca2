export { solveByContinuation } from "./continuation";
export { integrate } from "./integral";
export { iterate } from "./iteration";
export { advanceSteps, runByParity, runSequence } from "./steps";
export { copyEntries, fillHalo, runSweep, runTiledSweep, sweepTile } from "./sweep";

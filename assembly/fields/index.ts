export { solveByContinuation } from "./continuation";
export { fillFromNodes, foldOntoNodes } from "./closure";
export { integrate } from "./integral";
export { iterate } from "./iteration";
export { runPacked } from "./packed";
export { advanceSteps, refresh, runByParity, runSequence } from "./steps";
export { copyEntries, fillHalo, runSweep, runTiledSweep, sweepTile } from "./sweep";

export { iterate, solveBlocks } from "./implicit";
export { advanceSecular, observeSecular } from "./secular";
export { sampleSignals, sampleSpline } from "./signals";
export { advanceSweeps, fillEnds, gather, rateOfRows, runSequence } from "./sweeps";

export { solveBlocks } from "./implicit";
export { advanceSecular, observeSecular } from "./secular";
export { sampleSignals, sampleSpline } from "./signals";
export { gather, rateOfRows } from "./sweeps";

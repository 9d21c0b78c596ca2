export { leapfrog } from "./wave/leapfrog.js";
export type { WaveInvariants, WaveProblem, WaveState } from "./wave/types.js";
export { wave } from "./wave/wave.js";

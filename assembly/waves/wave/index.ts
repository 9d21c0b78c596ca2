export { solveLine } from "./line-solve";
export { momentumSeries } from "./momentum";
export { advanceLevels, rateOfWave } from "./steps";

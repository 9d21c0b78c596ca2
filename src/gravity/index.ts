export { nbody, type NbodyProblem } from "./nbody.js";
export { outerSolarSystem } from "./outer-solar-system.js";
export { wisdomHolman } from "./wisdom-holman.js";
export { type HorizonsRecord, type HorizonsTable, readHorizons } from "./horizons/read.js";
export { horizonsSystem } from "./horizons/system.js";

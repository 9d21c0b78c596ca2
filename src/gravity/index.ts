export { type Elements, elementsToState, type Orbit, stateToElements } from "./elements.js";
export { gaussRadau } from "./gauss-radau.js";
export { nbody, type NbodyProblem } from "./nbody.js";
export { outerSolarSystem } from "./outer-solar-system.js";
export { wisdomHolman } from "./wisdom-holman.js";
export { type HorizonsRecord, type HorizonsTable, readHorizons } from "./horizons/read.js";
export { horizonsSystem } from "./horizons/system.js";

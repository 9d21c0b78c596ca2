export { nbody, type NbodyProblem } from "./nbody.js";
export { outerSolarSystem } from "./outer-solar-system.js";
export { wisdomHolman } from "./wisdom-holman.js";

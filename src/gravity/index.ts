export {
  type Elements,
  elementsToState,
  type Orbit,
  stateToElements,
} from "./elements/elements.js";
export { gaussRadau } from "./schemes/gauss-radau.js";
export { hybrid } from "./schemes/hybrid.js";
export { nbody, type NbodyProblem } from "./nbody.js";
export { outerSolarSystem } from "./systems/outer-solar-system.js";
export { wisdomHolman } from "./schemes/wisdom-holman.js";
export { type HorizonsRecord, type HorizonsTable, readHorizons } from "./horizons/read.js";
export { horizonsSystem } from "./horizons/system.js";
export { orbitalElements, toBarycentre } from "./elements/coordinates.js";
export { collision } from "./events/collision.js";
export { escape } from "./events/escape.js";
export { remaining } from "./events/ledger.js";
export { transit } from "./events/transit.js";
export { solarSystem } from "./systems/solar-system.js";
export { spinOrbit } from "./spin-orbit/spin-orbit.js";
export { longAxisAngle, obliquity } from "./spin-orbit/state.js";
export { trappist1 } from "./systems/trappist-1.js";
export { type Units, unitSystem } from "./units.js";

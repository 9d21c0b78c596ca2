export { accelerate, bindingSum, intoPairs, observePaired, outOfPairs } from "./direct";
export { advanceMaps } from "./together";
export {
  advanceWisdomHolman,
  followKepler,
  glanceAtWisdomHolman,
  observeWisdomHolman,
  startWisdomHolman,
} from "./wisdom-holman";
export { kickTile } from "./interaction";
export { driftTile } from "./wisdom-holman";

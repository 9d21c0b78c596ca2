export { accelerate, bindingSum, intoPairs, observePaired, outOfPairs } from "./direct";
export { advanceMaps } from "./together";
export {
  advanceWisdomHolman,
  followKepler,
  observeWisdomHolman,
  startWisdomHolman,
} from "./wisdom-holman";

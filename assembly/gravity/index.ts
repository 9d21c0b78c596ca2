export { accelerate, bindingSum, intoPairs, observePaired, outOfPairs } from "./direct";
export { advanceMaps } from "./together";
export { advanceWisdomHolman, observeWisdomHolman, startWisdomHolman } from "./wisdom-holman";

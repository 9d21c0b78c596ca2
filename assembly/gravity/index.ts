export { accelerate, bindingSum, intoPairs, observePaired, outOfPairs } from "./direct";
export { advanceWisdomHolman, observeWisdomHolman, startWisdomHolman } from "./wisdom-holman";

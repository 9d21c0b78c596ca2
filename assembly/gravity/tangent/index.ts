export { followTangent } from "./megno";
export { measureCollocated } from "./collocated";
export { vary } from "./variation";

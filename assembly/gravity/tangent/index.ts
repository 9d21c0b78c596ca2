export { followTangent } from "./megno";

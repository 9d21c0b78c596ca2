export { rateOfBodies } from "./rate";

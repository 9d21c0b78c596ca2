export { advanceGaussRadau } from "./stepping";

export { attitudeMatrix, attitudeQuaternion } from "./attitude.js";

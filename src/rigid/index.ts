export { attitudeError, attitudeMatrix, attitudeQuaternion } from "./attitude.js";
export { liePoisson } from "./lie-poisson.js";
export { rigidBody, type RigidBodyProblem } from "./rigid-body.js";
export { satellite, type SatelliteProblem } from "./satellite.js";
export { exactRotation, splitRotation } from "./split-rotation.js";

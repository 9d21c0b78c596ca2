export { composition } from "./composition.js";
export { verlet } from "./verlet.js";

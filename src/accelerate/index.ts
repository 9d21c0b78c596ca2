export { accelerate, type Accelerated } from "./accelerate.js";
export { arena, type Arena } from "./arena.js";

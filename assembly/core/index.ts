import "./clock";
import "./parallel";
import "./routine";

export { allFinite, maxNorm } from "../math/arrays";
export { isFiniteState, restore, save } from "./snapshot";

/** JavaScript fills a shared memory a byte at a time. */
export function clear(at: usize, bytes: usize): void {
  memory.fill(at, 0, bytes);
}

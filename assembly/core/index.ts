import "./clock";
import "./routine";

export { allFinite, maxNorm } from "../math/arrays";
export { isFiniteState, restore, save } from "./snapshot";

import "./clock";
import "./routine";

export { isFiniteState, restore, save } from "./snapshot";

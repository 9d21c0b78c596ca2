export { advanceSpinOrbit, observeSpinOrbit } from "./step";

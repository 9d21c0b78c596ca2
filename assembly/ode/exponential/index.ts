export { advanceDenkBulirsch, prepareDenkBulirsch } from "./denk-bulirsch";
export { fitBasis, fitExponentials } from "./fit";
export { advanceOscillators } from "./oscillators";

export { sweepContacts } from "./contacts";
export { loadMolecules } from "./loads";
export { advanceMolecules } from "./step";

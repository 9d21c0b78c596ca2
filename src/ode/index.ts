export { composition } from "./composition.js";
export { verlet } from "./verlet.js";
export { hamiltonian, type HamiltonianProblem } from "./hamiltonian/hamiltonian.js";
export type { HamiltonianInvariants, HamiltonianState } from "./hamiltonian/types.js";
export { symplecticEuler } from "./symplectic-euler.js";

export { radauIIA } from "./adaptive/radau.js";
export { composition } from "./composition.js";
export { verlet } from "./verlet.js";
export { hamiltonian, type HamiltonianProblem } from "./hamiltonian/hamiltonian.js";
export type { HamiltonianInvariants, HamiltonianState } from "./hamiltonian/types.js";
export { lagrangian, type LagrangianProblem } from "./mechanics/lagrangian.js";
export { rattle } from "./mechanics/rattle.js";
export { symplecticEuler } from "./symplectic-euler.js";
export { dormandPrince } from "./equations/dormand-prince.js";
export { gaussLegendre, implicitMidpoint } from "./equations/gauss-legendre.js";
export { linearlyImplicit, secondOrderTaylor } from "./equations/linearised.js";
export { ode, type OdeProblem } from "./equations/ode.js";
export { analyseTableau, type TableauAnalysis } from "./equations/order-conditions.js";
export { rungeKutta } from "./equations/runge-kutta.js";
export type { Tableau } from "./equations/tableau.js";
export { taylor } from "./taylor/taylor.js";
export { sqq } from "./sqq/sqq.js";
export { denkBulirsch } from "./equations/denk-bulirsch.js";
export { fittedRungeKutta, fittedTableau } from "./equations/fitted.js";
export { coherentDifference, harmonicOscillator } from "./equations/oscillators.js";
export { semilinearOde, type SemilinearOdeProblem } from "./equations/semilinear.js";
export { truncationError } from "./equations/truncation-error.js";
export {
  discreteLagrangian,
  type DiscreteLagrangianProblem,
} from "./lagrangian/discrete-lagrangian.js";
export { elastica, type ElasticaProblem } from "./lagrangian/elastica.js";
export { elasticaCurve, elasticaWalk } from "./lagrangian/elastica-exact.js";
export { fixedChordElastica, freeChordElastica } from "./lagrangian/elastica-schemes.js";
export { eulerLagrange } from "./lagrangian/euler-lagrange.js";
export {
  inverseCube,
  type InverseCubeProblem,
  inverseCubeSolution,
} from "./lagrangian/inverse-cube.js";
export { centralInverseCube, invariantInverseCube } from "./lagrangian/inverse-cube-schemes.js";

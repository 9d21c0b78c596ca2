import type { Catalog } from "../core/define.js";
import { radauIIA, radauIIAOptions } from "./adaptive/radau.js";
import { composition, compositionOptions } from "./composition.js";
import { denkBulirsch, denkBulirschOptions } from "./equations/denk-bulirsch.js";
import { dormandPrince, dormandPrinceOptions } from "./equations/dormand-prince.js";
import { fittedRungeKutta, fittedRungeKuttaOptions } from "./equations/fitted.js";
import {
  gaussLegendre,
  gaussLegendreOptions,
  implicitMidpoint,
} from "./equations/gauss-legendre.js";
import { implicitOptions } from "./equations/implicit.js";
import { linearisedOptions, linearlyImplicit, secondOrderTaylor } from "./equations/linearised.js";
import { ode, odeOptions } from "./equations/ode.js";
import {
  coherentDifference,
  coherentDifferenceOptions,
  harmonicOscillator,
  harmonicOscillatorOptions,
} from "./equations/oscillators.js";
import { rungeKutta, rungeKuttaOptions } from "./equations/runge-kutta.js";
import { semilinearOde, semilinearOdeOptions } from "./equations/semilinear.js";
import { hamiltonian, hamiltonianOptions } from "./hamiltonian/hamiltonian.js";
import { discreteLagrangian, discreteLagrangianOptions } from "./lagrangian/discrete-lagrangian.js";
import {
  fixedChordElastica,
  fixedChordElasticaOptions,
  freeChordElastica,
  freeChordElasticaOptions,
} from "./lagrangian/elastica-schemes.js";
import { elastica, elasticaOptions } from "./lagrangian/elastica.js";
import { eulerLagrange, eulerLagrangeOptions } from "./lagrangian/euler-lagrange.js";
import {
  centralInverseCube,
  invariantInverseCube,
  inverseCubeSchemeOptions,
} from "./lagrangian/inverse-cube-schemes.js";
import { inverseCube, inverseCubeOptions } from "./lagrangian/inverse-cube.js";
import { lagrangian, lagrangianOptions } from "./mechanics/lagrangian.js";
import { rattle, rattleOptions } from "./mechanics/rattle.js";
import { sqqOptions } from "./sqq/options.js";
import { sqq } from "./sqq/sqq.js";
import { symplecticEuler, symplecticEulerOptions } from "./symplectic-euler.js";
import { taylor, taylorOptions } from "./taylor/taylor.js";
import { verlet, verletOptions } from "./verlet.js";

export const catalog: Catalog = {
  problems: {
    hamiltonian: [hamiltonian, hamiltonianOptions],
    lagrangian: [lagrangian, lagrangianOptions],
    ode: [ode, odeOptions],
    semilinearOde: [semilinearOde, semilinearOdeOptions],
    harmonicOscillator: [harmonicOscillator, harmonicOscillatorOptions],
    discreteLagrangian: [discreteLagrangian, discreteLagrangianOptions],
    elastica: [elastica, elasticaOptions],
    inverseCube: [inverseCube, inverseCubeOptions],
  },
  schemes: {
    verlet: [verlet, verletOptions],
    composition: [composition, compositionOptions],
    symplecticEuler: [symplecticEuler, symplecticEulerOptions],
    rattle: [rattle, rattleOptions],
    sqq: [sqq, sqqOptions],
    gaussLegendre: [gaussLegendre, gaussLegendreOptions],
    implicitMidpoint: [implicitMidpoint, implicitOptions],
    rungeKutta: [rungeKutta, rungeKuttaOptions],
    dormandPrince: [dormandPrince, dormandPrinceOptions],
    radauIIA: [radauIIA, radauIIAOptions],
    taylor: [taylor, taylorOptions],
    linearlyImplicit: [linearlyImplicit, linearisedOptions],
    secondOrderTaylor: [secondOrderTaylor, linearisedOptions],
    fittedRungeKutta: [fittedRungeKutta, fittedRungeKuttaOptions],
    denkBulirsch: [denkBulirsch, denkBulirschOptions],
    coherentDifference: [coherentDifference, coherentDifferenceOptions],
    eulerLagrange: [eulerLagrange, eulerLagrangeOptions],
    fixedChordElastica: [fixedChordElastica, fixedChordElasticaOptions],
    freeChordElastica: [freeChordElastica, freeChordElasticaOptions],
    invariantInverseCube: [invariantInverseCube, inverseCubeSchemeOptions],
    centralInverseCube: [centralInverseCube, inverseCubeSchemeOptions],
  },
};

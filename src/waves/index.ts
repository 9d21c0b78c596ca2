export { leapfrog } from "./wave/schemes/leapfrog.js";
export type { WaveInvariants, WaveProblem, WaveState } from "./wave/types.js";
export { wave } from "./wave/wave.js";
export { boussinesq } from "./boussinesq/boussinesq.js";
export type { BoussinesqProblem, BoussinesqState } from "./boussinesq/boussinesq.js";
export { boussinesqSoliton } from "./boussinesq/soliton.js";
export { tanhSeries } from "./boussinesq/tanh-series.js";
export { threeLevelTheta } from "./boussinesq/three-level-theta.js";
export { camassaHolm, type CamassaHolmProblem } from "./camassa-holm/camassa-holm.js";
export { eulerBox } from "./camassa-holm/euler-box.js";
export type { CamassaHolmState } from "./camassa-holm/fields.js";
export { camassaHolmForm, eulerBoxResidual } from "./camassa-holm/formulations.js";
export { multipeakon, multipeakonProfile } from "./camassa-holm/multipeakon.js";
export type { MultipeakonProblem, MultipeakonState } from "./camassa-holm/multipeakon.js";
export { peakon, peakonCollision } from "./camassa-holm/peakons.js";
export { camassaHolmWave } from "./camassa-holm/smooth-wave.js";
export type { GridSolution } from "./dispersive/options.js";
export { preissman } from "./dispersive/preissman.js";
export { fourierMidpoint } from "./kdv/fourier-midpoint.js";
export { kdv, type KdvProblem, type KdvState } from "./kdv/kdv.js";
export { kdvSoliton } from "./kdv/soliton.js";
export { zabuskyKruskal } from "./kdv/zabusky-kruskal.js";
export { rodDispersion } from "./rod/dispersion.js";
export type { RodState } from "./rod/energies.js";
export { cosinePulse, rod, type RodProblem } from "./rod/rod.js";
export { staggeredRheology } from "./rod/staggered-rheology.js";
export { ablowitzKruskalLadik } from "./wave/schemes/ablowitz-kruskal-ladik.js";
export { compactLeapfrog } from "./wave/schemes/compact-leapfrog.js";
export { type OrbitDistance, orbitDistance } from "./wave/distance.js";
export { dormandPrinceNystrom } from "./wave/schemes/dormand-prince-nystrom.js";
export { waveNodes } from "./wave/inspect.js";
export {
  phiFourKink,
  phiFourKinkPair,
  sineGordonBreather,
  sineGordonKink,
  wavePotentials,
  type WaveSolution,
} from "./wave/solutions.js";
export {
  gevreyNorm,
  laplacianEigenvalues,
  shiftWave,
  waveMomentum,
  type WaveSpectrum,
  waveSpectrum,
} from "./wave/spectrum.js";
export { straussVazquez } from "./wave/schemes/strauss-vazquez.js";
export { variationalCells } from "./wave/schemes/variational-cells.js";
export { fitAmdahl } from "./diamond/amdahl.js";
export { diamond } from "./diamond/diamond.js";
export { edgeError } from "./diamond/edge-error.js";
export { multisymplectic, type MultisymplecticProblem } from "./diamond/multisymplectic.js";
export { runStrips } from "./diamond/strips.js";

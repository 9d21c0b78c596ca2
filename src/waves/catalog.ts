import type { Catalog } from "../core/define.js";
import { boussinesq, boussinesqOptions } from "./boussinesq/boussinesq.js";
import { tanhSeries, tanhSeriesOptions } from "./boussinesq/tanh-series.js";
import { threeLevelTheta, threeLevelThetaOptions } from "./boussinesq/three-level-theta.js";
import { camassaHolm, camassaHolmOptions } from "./camassa-holm/camassa-holm.js";
import { eulerBox, eulerBoxOptions } from "./camassa-holm/euler-box.js";
import { multipeakon, multipeakonOptions } from "./camassa-holm/multipeakon.js";
import { diamond, diamondOptions } from "./diamond/diamond.js";
import { multisymplectic, multisymplecticOptions } from "./diamond/multisymplectic.js";
import { preissman, preissmanOptions } from "./dispersive/preissman.js";
import { fourierMidpoint, fourierMidpointOptions } from "./kdv/fourier-midpoint.js";
import { kdv, kdvOptions } from "./kdv/kdv.js";
import { zabuskyKruskal, zabuskyKruskalOptions } from "./kdv/zabusky-kruskal.js";
import { rod, rodOptions } from "./rod/rod.js";
import { staggeredRheology, staggeredRheologyOptions } from "./rod/staggered-rheology.js";
import {
  ablowitzKruskalLadik,
  ablowitzKruskalLadikOptions,
} from "./wave/schemes/ablowitz-kruskal-ladik.js";
import { compactLeapfrog, compactLeapfrogOptions } from "./wave/schemes/compact-leapfrog.js";
import {
  dormandPrinceNystrom,
  dormandPrinceNystromOptions,
} from "./wave/schemes/dormand-prince-nystrom.js";
import { leapfrog, leapfrogOptions } from "./wave/schemes/leapfrog.js";
import { straussVazquez, straussVazquezOptions } from "./wave/schemes/strauss-vazquez.js";
import { variationalCells, variationalCellsOptions } from "./wave/schemes/variational-cells.js";
import { wave, waveOptions } from "./wave/wave.js";

export const catalog: Catalog = {
  problems: {
    wave: [wave, waveOptions],
    multisymplectic: [multisymplectic, multisymplecticOptions],
    rod: [rod, rodOptions],
    kdv: [kdv, kdvOptions],
    boussinesq: [boussinesq, boussinesqOptions],
    camassaHolm: [camassaHolm, camassaHolmOptions],
    multipeakon: [multipeakon, multipeakonOptions],
  },
  schemes: {
    leapfrog: [leapfrog, leapfrogOptions],
    ablowitzKruskalLadik: [ablowitzKruskalLadik, ablowitzKruskalLadikOptions],
    straussVazquez: [straussVazquez, straussVazquezOptions],
    compactLeapfrog: [compactLeapfrog, compactLeapfrogOptions],
    dormandPrinceNystrom: [dormandPrinceNystrom, dormandPrinceNystromOptions],
    variationalCells: [variationalCells, variationalCellsOptions],
    diamond: [diamond, diamondOptions],
    staggeredRheology: [staggeredRheology, staggeredRheologyOptions],
    preissman: [preissman, preissmanOptions],
    zabuskyKruskal: [zabuskyKruskal, zabuskyKruskalOptions],
    fourierMidpoint: [fourierMidpoint, fourierMidpointOptions],
    threeLevelTheta: [threeLevelTheta, threeLevelThetaOptions],
    tanhSeries: [tanhSeries, tanhSeriesOptions],
    eulerBox: [eulerBox, eulerBoxOptions],
  },
};

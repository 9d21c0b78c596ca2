import { argon } from "./argon.js";
import { damBreak } from "./dam-break.js";
import type { Entry } from "./entry.js";
import { solarSystem, threeBodies } from "./orbits.js";
import { ownHamiltonian, ownLagrangian, ownOde } from "./own/index.js";
import { spinChain } from "./spins.js";
import { heavyTop, tHandle } from "./tops.js";
import { kinks, peakons, solitons } from "./waves.js";

export const gallery: readonly Entry[] = [
  solarSystem,
  threeBodies,
  tHandle,
  heavyTop,
  spinChain,
  kinks,
  solitons,
  peakons,
  damBreak,
  argon,
  ownHamiltonian,
  ownLagrangian,
  ownOde,
];

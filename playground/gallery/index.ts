import { argon } from "./argon.js";
import { chain } from "./chain.js";
import { damBreak } from "./dam-break.js";
import type { Entry } from "./entry.js";
import { solarSystem, threeBodies } from "./orbits.js";
import { ownHamiltonian, ownLagrangian, ownOde } from "./own/index.js";
import { spinChain } from "./spins.js";
import { galaxies, growingPlanets } from "./swarms.js";
import { heavyTop, tHandle } from "./tops.js";
import { kinks, peakons, solitons, wavePacket } from "./waves.js";

export const gallery: readonly Entry[] = [
  solarSystem,
  threeBodies,
  growingPlanets,
  galaxies,
  chain,
  tHandle,
  heavyTop,
  spinChain,
  kinks,
  solitons,
  peakons,
  wavePacket,
  damBreak,
  argon,
  ownHamiltonian,
  ownLagrangian,
  ownOde,
];

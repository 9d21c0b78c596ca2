import type { Catalog } from "../core/define.js";
import { collision, collisionOptions } from "./events/collision.js";
import { escape, escapeOptions } from "./events/escape.js";
import { transit, transitOptions } from "./events/transit.js";
import { nbody, nbodyOptions } from "./nbody.js";
import { gaussRadau, gaussRadauOptions } from "./schemes/gauss-radau.js";
import { hybrid, hybridOptions } from "./schemes/hybrid.js";
import { wisdomHolman, wisdomHolmanOptions } from "./schemes/wisdom-holman.js";
import { spinOrbit, spinOrbitOptions } from "./spin-orbit/spin-orbit.js";

export const catalog: Catalog = {
  problems: { nbody: [nbody, nbodyOptions] },
  schemes: {
    gaussRadau: [gaussRadau, gaussRadauOptions],
    hybrid: [hybrid, hybridOptions],
    spinOrbit: [spinOrbit, spinOrbitOptions],
    wisdomHolman: [wisdomHolman, wisdomHolmanOptions],
  },
};

export const events = {
  collision: [collision, collisionOptions],
  escape: [escape, escapeOptions],
  transit: [transit, transitOptions],
} as const;

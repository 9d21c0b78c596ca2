import type { Catalog } from "../core/define.js";
import {
  collision,
  collisionOptions,
  escape,
  escapeOptions,
  transit,
  transitOptions,
} from "./events.js";
import { gaussRadau, gaussRadauOptions } from "./gauss-radau.js";
import { nbody, nbodyOptions } from "./nbody.js";
import { spinOrbit, spinOrbitOptions } from "./spin-orbit.js";
import { wisdomHolman, wisdomHolmanOptions } from "./wisdom-holman.js";

export const catalog: Catalog = {
  problems: { nbody: [nbody, nbodyOptions] },
  schemes: {
    gaussRadau: [gaussRadau, gaussRadauOptions],
    spinOrbit: [spinOrbit, spinOrbitOptions],
    wisdomHolman: [wisdomHolman, wisdomHolmanOptions],
  },
};

export const events = {
  collision: [collision, collisionOptions],
  escape: [escape, escapeOptions],
  transit: [transit, transitOptions],
} as const;

import { rotateFreely } from "phaseflow/kernels";
import { noise } from "../data.js";
import { rotateBodies } from "../plain/rotation.js";
import type { Row } from "../row.js";
import { FRAME, tumblingBodies } from "../tumbling.js";

const BODIES = 1000;

export const rows: Row[] = [
  {
    name: `Exact free rotation, ${BODIES} bodies`,
    unit: "body",
    count: BODIES,
    prepare() {
      const { inertia, momenta } = tumblingBodies(BODIES);
      const quaternions = noise(4 * BODIES, 3);
      const out = { quaternions: quaternions.slice(), momenta: momenta.slice() };
      const plain = (): Float64Array =>
        rotateBodies(quaternions, momenta, inertia, FRAME, out.quaternions, out.momenta);
      return {
        ours: () => rotateFreely(quaternions, momenta, inertia, FRAME, { out }).quaternions,
        peers: [{ name: "plain JS", target: 2, run: plain }],
      };
    },
  },
];

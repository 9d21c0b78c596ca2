import rapier from "@dimforge/rapier3d-compat";
import { simulate } from "phaseflow";
import { rotateFreely } from "phaseflow/kernels";
import { gaussLegendre } from "phaseflow/ode";
import { attitudeError, rigidBody } from "phaseflow/rigid";
import type { SelfTimedRow } from "../row.js";
import { FRAME, tumblingBodies } from "../tumbling.js";

const [BODIES, FRAMES, CHECKED] = [1000, 600, 21];
const { inertia, momenta } = tumblingBodies(BODIES);
const three = (values: Float64Array, k: number): Float64Array => values.slice(3 * k, 3 * k + 3);
const vector = ([x, y, z]: Float64Array): rapier.Vector => ({ x, y, z });

/** A physics engine's whole step, with no gravity and no colliders. Returns the attitudes' reader. */
function rapierWorld(): [step: () => void, attitude: (k: number) => number[]] {
  const world = new rapier.World({ x: 0, y: 0, z: 0 });
  world.timestep = FRAME;
  const bodies = Array.from({ length: BODIES }, (_, k) => {
    const moments = three(inertia, k);
    const description = rapier.RigidBodyDesc.dynamic()
      .setAdditionalMassProperties(1, { x: 0, y: 0, z: 0 }, vector(moments), {
        x: 0,
        y: 0,
        z: 0,
        w: 1,
      })
      .setAngvel(vector(three(momenta, k).map((m, i) => m / moments[i])))
      .setCanSleep(false);
    return world.createRigidBody(description);
  });
  const attitude = (k: number): number[] => {
    const { x, y, z, w } = bodies[k].rotation();
    return [x, y, z, w];
  };
  return [() => world.step(), attitude];
}

export const rows: SelfTimedRow[] = [
  {
    name: "Free rotation beside a physics engine",
    unit: "body",
    async time() {
      await rapier.init();
      const quaternions = Float64Array.from({ length: 4 * BODIES }, (_, k) => Number(k % 4 === 3));
      const out = { quaternions, momenta: momenta.slice() };
      const sides = [
        [
          () => void rotateFreely(quaternions, out.momenta, inertia, FRAME, { out }),
          (k: number) => quaternions.slice(4 * k, 4 * k + 4),
        ] as const,
        rapierWorld(),
      ];
      const best = [Infinity, Infinity];
      for (let frame = 0; frame < FRAMES; frame++) {
        sides.forEach(([step], side) => {
          const began = performance.now();
          step();
          best[side] = Math.min(best[side], (1e6 * (performance.now() - began)) / BODIES);
        });
      }
      const truth = Array.from({ length: CHECKED }, (_, k) => {
        const body = rigidBody({ inertia: three(inertia, k), momentum: three(momenta, k) });
        return simulate(body, gaussLegendre({ stages: 6, dt: FRAME })).step(FRAMES).state.attitude;
      });
      const [ours, theirs] = sides.map(([, attitude]) => {
        const errors = truth.map((exact, k) => attitudeError(attitude(k), exact));
        return errors.sort((a, b) => a - b)[(CHECKED - 1) / 2].toExponential(0);
      });
      return {
        time: best[0],
        peers: [{ name: "rapier3d", time: best[1] }],
        note: `median attitude error after 10 s: ours ${ours}, rapier3d ${theirs}`,
      };
    },
  },
];

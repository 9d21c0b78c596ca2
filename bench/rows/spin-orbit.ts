import { simulate } from "phaseflow";
import { nbody, solarSystem, spinOrbit } from "phaseflow/gravity";
import { transform } from "../../src/numerics/matrices.js";
import { attitudeQuaternion } from "../../src/rigid/attitude.js";
import { accelerate } from "../plain/gravity.js";
import { plainM42 } from "../plain/spin-orbit.js";
import type { Row } from "../row.js";

const STEPS = 5000;
const DT = 0.036525;

const row = (name: string, rigid: true | string[]): Row => ({
  name: `Spin-orbit M42, Solar System, ${name}`,
  unit: "step",
  count: STEPS,
  prepare() {
    const system = solarSystem({ rigid });
    const sim = simulate(nbody(system), spinOrbit({ method: "M42", dt: DT }));
    const { position, velocity, attitude = [], spin = [] } = sim.state;
    const spheroids = system.bodies.flatMap(({ mass, rigid: shape }, body) => {
      if (!shape) return [];
      const { radius = 0, flattening = 0 } = shape;
      const polar = 0.4 * mass * radius * radius;
      const moments = [(polar * (1 + (1 - flattening) ** 2)) / 2, polar] as const;
      const own = attitude.slice(9 * body, 9 * body + 9);
      const momentum = transform(own, spin.slice(3 * body, 3 * body + 3));
      return { body, moments, spin: [...attitudeQuaternion(own), ...momentum] };
    });
    const mass = Float64Array.from(system.bodies, (body) => body.mass);
    const [x, v] = [Float64Array.from(position), Float64Array.from(velocity)];
    const step = plainM42(system.G, mass, x, v, spheroids, accelerate);
    return {
      ours: () => sim.step(STEPS).state.position,
      peers: [{ name: "plain JS", target: 2, run: () => (step(DT, STEPS), x) }],
      tolerance: 1e-13,
    };
  },
});

export const rows: Row[] = [row("ten rigid bodies", true), row("one rigid body", ["Earth"])];

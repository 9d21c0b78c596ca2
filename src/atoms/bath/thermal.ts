import type { Block } from "../../../bindings/block.js";
import { kernels } from "../../../bindings/generated/atoms-langevin.js";
import { withWorkspace, type Workspace } from "../../../bindings/workspace.js";
import { integer, optional } from "../../core/options.js";
import type { Start, Stepper } from "../../core/types.js";
import { sum } from "../../numerics/sums.js";
import { aboutCentreOfMass, kineticEnergies } from "../system.js";

export const seedOption = optional(integer(0, 2 ** 32 - 1), 1);

/** The high word of a generator. It keeps apart what one seed gives to different uses. */
export const Stream = { velocities: 1, langevin: 2, rotations: 3, attitudes: 4 } as const;

export interface HeatBath {
  readonly temperature: number;
  readonly friction: number;
  readonly seed: number;
  /** Left out at constant volume. */
  readonly pressure?: number;
  readonly pressureTime?: number;
}

/** The ability of a problem that can be put in a heat bath. */
export interface HasThermostat {
  readonly thermostat: (bath: HeatBath, dt: number, memory: Workspace, start: Start) => Stepper;
}

/** The name of the state block that holds a bath's generator. */
export const GENERATOR = "generator";

export const layOutGenerator = (memory: Workspace, { seed }: HeatBath): Block =>
  memory.integerState(GENERATOR, [seed, Stream.langevin]);

/** Standard normal numbers, the same in every engine. */
export const normals = (count: number, seed: number, stream: number): Float64Array =>
  withWorkspace((memory) => {
    const block = memory.block(count + 2);
    kernels().drawNormals(block.address, count, memory.integers([seed, stream]).address);
    return block.part(0, count).read();
  });

/**
 * Maxwell's velocities, scaled to exactly `kT` (mass times velocity²). They have no total momentum,
 * unless some atoms are fixed by a 0 in `mobile`.
 */
export function thermalVelocities(
  mass: Float64Array,
  kT: number,
  seed: number,
  mobile?: Float64Array,
): Float64Array {
  const drawn = normals(3 * mass.length, seed, Stream.velocities).map((x, i) => {
    const atom = Math.floor(i / 3);
    return mobile?.[atom] === 0 ? 0 : x / Math.sqrt(mass[atom]);
  });
  const isolated = !mobile && mass.length > 1;
  const velocity = isolated ? aboutCentreOfMass(mass, drawn) : drawn;
  const freedoms = 3 * (mobile ? sum(mobile) : mass.length - Number(isolated));
  const scale = freedoms && Math.sqrt((freedoms * kT) / sum(kineticEnergies(mass, velocity, 2)));
  return velocity.map((v) => scale * v);
}

// What the schemes on three time levels share: their start, their velocity and their stepper.
import type { Block } from "../../../bindings/block.js";
import { kernels, Levels } from "../../../bindings/generated/waves-wave.js";
import type { Routine } from "../../../bindings/record.js";
import { Status } from "../../../bindings/status.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import type { Stepper } from "../../core/types.js";
import { levelEnergy } from "./energy.js";
import { largest } from "./potential.js";
import { sampleNodes } from "./sample.js";
import type { Sweeper } from "./sweeper.js";

export type ThreeLevels = Readonly<Record<"behind" | "present" | "ahead", Block>>;

export interface LevelScheme {
  readonly where: string;
  readonly dt: number;
  /** Overwrites `old` with the level on the far side of `now`, which is later if `forward`. */
  readonly leap: (old: Block, now: Block, forward: boolean) => Routine;
  /** For a level that holds a second field after u: derives it. */
  readonly complete?: (level: Block) => Routine;
  /** For order 4: fills `ut` from the levels to either side, in place of their central difference. */
  readonly velocity?: (behind: Block, ahead: Block, ut: Block) => Routine;
}

const differentiate = (
  sweeper: Sweeper,
  { velocity }: LevelScheme,
  [behind, ahead, ut]: readonly Block[],
): Routine =>
  velocity?.(behind, ahead, ut) ??
  sweeper.sweep("central velocity", { behind, ahead, ut }, (g) => {
    const rise = g.sub(g.field("ahead")(), g.field("behind")());
    g.write("ut", g.maths("rise / (2 * dt)", { rise, dt: g.parameter("#dt") }));
  });

/** The second level as the user gave it, as a field. */
function givenLevel(
  { equation, lattice, start }: Sweeper,
  where: string,
  dt: number,
): Float64Array | undefined {
  const { next } = equation.given;
  if (!next || !start.original) return undefined;
  if (Math.abs(next.dt - dt) > 1e-12 * dt)
    throw invalid(where, `dt = ${dt} is not the wave's next.dt = ${next.dt}. Make them equal.`);
  const values = sampleNodes(equation, "next.u", next.u, start.t + dt, start.parameters);
  const { u } = start.state;
  const moving = lattice.pinned(u.map(() => 1));
  return lattice.pad(values.map((x, i) => (moving[i] ? x : u[i])));
}

/**
 * The fields u at the start and one step to either side. Unless the later one is given, the
 * two satisfy the scheme and give the user's velocity as output. So the start has the order of
 * the scheme, and a run that begins again from its own output goes on as before. The four
 * blocks are scratch.
 */
export function startingLevels(
  sweeper: Sweeper,
  scheme: LevelScheme,
  [earlier, old, now, velocity]: readonly Block[],
): Float64Array[] {
  const { lattice, memory, start } = sweeper;
  const { where, dt, leap, complete } = scheme;
  sweeper.define({ dt });
  const [finishOld, finishNow] = [old, now].map((level) =>
    sweeper.sequence(sweeper.halo(level), ...(complete ? [complete(level)] : [])),
  );
  const u = lattice.pad(start.state.u);
  now.write(u);
  memory.call(finishNow);
  const across = (routine: Routine, level: Float64Array): Float64Array => {
    old.write(level);
    memory.call(finishOld);
    if (memory.call(routine) === Status.Ok) return old.read().subarray(0, lattice.size);
    throw new PhaseflowError(
      "NO_CONVERGENCE",
      `${where}: the implicit equations of the first step did not converge. Try a dt below ${dt}.`,
    );
  };
  const later = givenLevel(sweeper, where, dt);
  if (later) return [across(leap(old, now, false), later), u, later];

  const forward = leap(old, now, true);
  const ut = lattice.pad(start.state.ut, lattice.free);
  const behind = u.map((x, i) => x - dt * ut[i]);
  const measure = sweeper.sequence(
    sweeper.halo(earlier),
    differentiate(sweeper, scheme, [earlier, old, velocity]),
  );
  // The level ahead moves almost opposite to the one behind, so this is nearly Newton's method.
  for (let before = Infinity; ;) {
    const ahead = across(forward, behind);
    earlier.write(behind);
    memory.call(measure);
    const excess = velocity.read();
    for (let i = 0; i < excess.length; i++) excess[i] = dt * (excess[i] - ut[i]);
    const size = largest(excess);
    if (!(size > Number.EPSILON * largest(ahead) && size < 0.9 * before)) return [behind, u, ahead];
    for (let i = 0; i < behind.length; i++) behind[i] += excess[i];
    before = size;
  }
}

/** The stepper of a scheme, and its levels. Its diagnostics have `levelEnergy`. */
export function levelStepper(
  sweeper: Sweeper,
  scheme: LevelScheme,
): { stepper: Stepper; levels: ThreeLevels; energy: () => number } {
  const { memory, lattice } = sweeper;
  const { dt, leap, complete, velocity } = scheme;
  const size = (complete ? 2 : 1) * lattice.size;
  const blocks = ["behind", "present", "ahead"].map((name) => memory.state(name, size));
  const [behind, present, ahead] = blocks;
  const levels = { behind, present, ahead };
  const ut = sweeper.field();
  startingLevels(sweeper, scheme, [...blocks, ut]).forEach((values, i) => {
    memory.call(sweeper.halo(blocks[i].write(values)));
    if (complete) memory.call(complete(blocks[i]));
  });

  const measure = once(() => levelEnergy(sweeper, present, ahead));
  const energy = (): number => measure()();
  const stepper: Stepper = {
    ...sweeper.view({ u: present, ut }, differentiate(sweeper, scheme, [behind, ahead, ut])),
    grid: { dt },
    interpolation: velocity ? 5 : 3,
    advance: memory.routine(kernels().advanceLevels, Levels, {
      size,
      ...levels,
      forwardEven: leap(present, ahead, true),
      forwardOdd: leap(ahead, present, true),
      backwardEven: leap(present, ahead, false),
      backwardOdd: leap(ahead, present, false),
    }),
    diagnostics: () => ({ levelEnergy: energy() }),
  };
  return { stepper, levels, energy };
}

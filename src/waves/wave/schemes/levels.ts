// What the schemes on three time levels share: their start, their velocity and their stepper.
import type { Block } from "../../../../bindings/block.js";
import { kernels, Levels } from "../../../../bindings/generated/waves-wave.js";
import type { Routine } from "../../../../bindings/record.js";
import { Status } from "../../../../bindings/status.js";
import { invalid, PhaseflowError } from "../../../core/errors.js";
import { once } from "../../../core/once.js";
import type { Stepper, Upgrade } from "../../../core/types.js";
import { byParity, copyBlock, timeLoop } from "../../../fields/routines.js";
import { maxNorm } from "../../../numerics/sums.js";
import { fieldMeter, levelEnergy } from "../energy.js";
import { sampleNodes } from "../sample.js";
import type { WaveFields } from "../wave-fields.js";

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
  fields: WaveFields,
  { velocity }: LevelScheme,
  [behind, ahead, ut]: readonly Block[],
): Routine =>
  velocity?.(behind, ahead, ut) ??
  fields.sweep(
    "central velocity",
    { behind, ahead, ut },
    (g) => {
      const rise = g.sub(g.field("ahead")(), g.field("behind")());
      g.write("ut", g.maths("rise / (2 * dt)", { rise, dt: g.parameter("#dt") }));
    },
    fields.grid.all,
  );

/** The second level as the user gave it, as a field. */
function givenLevel(
  { equation, grid: lattice, start }: WaveFields,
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
 * Fills three levels with u at the start and one step to either side. Unless the later one is
 * given, the two satisfy the scheme and give the user's velocity as output. So the start has the
 * order of the scheme, and a run that begins again from its own output goes on as before. The
 * fourth block is scratch.
 */
export function startingLevels(
  fields: WaveFields,
  scheme: LevelScheme,
  [behind, present, ahead, velocity]: readonly Block[],
): void {
  const { grid, memory, start } = fields;
  const { where, dt, leap, complete } = scheme;
  fields.define({ dt });
  const [finishBehind, finishPresent, finishAhead] = [behind, present, ahead].map((level) =>
    fields.sequence(fields.halo(level), ...(complete ? [complete(level)] : [])),
  );
  const solve = (routine: Routine): void => {
    if (memory.call(routine) === Status.Ok) return;
    throw new PhaseflowError(
      "NO_CONVERGENCE",
      `${where}: the implicit equations of the first step did not converge. Try a dt below ${dt}.`,
    );
  };
  fields.load(present, start.state.u);
  memory.call(finishPresent);
  const later = givenLevel(fields, where, dt);
  if (later) {
    ahead.write(later);
    solve(
      fields.sequence(
        finishAhead,
        copyBlock(memory, ahead, behind),
        leap(behind, present, false),
        finishBehind,
      ),
    );
    return;
  }

  const ut = fields.startingRates;
  const { columns, starts } = grid.all;
  /** Visits the nodes that move, by their entry in a field and their number. */
  const eachFree = (visit: (entry: number, node: number) => void): void => {
    const margin = Number(grid.ends[0] === "dirichlet");
    const free = new Set(grid.free.starts);
    starts.forEach((at, row) => {
      if (!free.has(at + margin)) return;
      for (let i = margin; i < margin + grid.free.columns; i++) visit(at + i, row * columns + i);
    });
  };
  const guess = fields.load(behind, start.state.u).view();
  eachFree((entry, node) => (guess[entry] -= dt * ut[node]));
  const attempt = fields.sequence(
    finishBehind,
    copyBlock(memory, behind, ahead),
    leap(ahead, present, true),
    differentiate(fields, scheme, [behind, ahead, velocity]),
  );
  // The level ahead moves almost opposite to the one behind, so this is nearly Newton's method.
  for (let before = Infinity; ;) {
    solve(attempt);
    const [level, found] = [behind.view(), velocity.view()];
    let size = 0;
    eachFree((entry, node) => (size = Math.max(size, Math.abs(dt * (found[entry] - ut[node])))));
    const scale = maxNorm(ahead.view().subarray(0, grid.size));
    if (!(size > Number.EPSILON * scale && size < 0.9 * before)) break;
    eachFree((entry, node) => (level[entry] += dt * (found[entry] - ut[node])));
    before = size;
  }
  memory.call(finishAhead);
}

/**
 * The stepper of an explicit scheme. It holds the present level and the next, with even step
 * numbers in one place, so a step moves nothing. Output steps back to find the level before.
 */
export function explicitLevelStepper(fields: WaveFields, scheme: LevelScheme): Stepper {
  const { memory, grid } = fields;
  const { dt, leap } = scheme;
  const [even, odd] = ["even", "odd"].map((name) => memory.state(name, grid.size));
  const [u, ut] = [fields.temporary("u"), fields.temporary("ut")];
  startingLevels(fields, scheme, [u, even, odd, ut]);
  const show = (present: Block, ahead: Block): Routine =>
    fields.sequence(
      copyBlock(memory, ahead, ut),
      leap(ut, present, false),
      differentiate(fields, scheme, [ut, ahead, ut]),
      copyBlock(memory, present, u),
    );
  const fill = byParity(memory, [show(even, odd), show(odd, even)]);
  const view = fields.view({ u, ut }, fill);
  // The energy between two levels does not depend on which is the later.
  const energy = once(() => levelEnergy(fields, even, odd));
  const meter = once(() => fieldMeter(fields));
  return {
    ...view,
    explain(failure) {
      // The error names the largest node, which either level shows.
      u.write(even.read());
      return view.explain?.(failure);
    },
    clock: { dt },
    interpolation: 3,
    readOnly: true,
    advance: timeLoop(memory, {
      forward: [leap(even, odd, true), leap(odd, even, true)],
      backward: [leap(odd, even, false), leap(even, odd, false)],
    }),
    measure: () => meter()(() => void memory.call(fill)),
    diagnostics: () => ({ levelEnergy: energy()() }),
  };
}

/** Revision 1 of the explicit schemes held three levels, in their order in time. */
export const upgradeLevels: Upgrade = (blocks, _, index) => {
  const { present, ahead } = blocks;
  if (present === undefined) return blocks;
  return index % 2 ? { even: ahead, odd: present } : { even: present, odd: ahead };
};

/** The stepper of an implicit scheme, and its levels. Its diagnostics have `levelEnergy`. */
export function levelStepper(
  fields: WaveFields,
  scheme: LevelScheme,
): { stepper: Stepper; levels: ThreeLevels; energy: () => number } {
  const { memory, grid: lattice } = fields;
  const { dt, leap, complete, velocity } = scheme;
  const size = (complete ? 2 : 1) * lattice.size;
  const blocks = ["behind", "present", "ahead"].map((name) => memory.state(name, size));
  const [behind, present, ahead] = blocks;
  const levels = { behind, present, ahead };
  const ut = fields.field();
  startingLevels(fields, scheme, [...blocks, ut]);

  const measure = once(() => levelEnergy(fields, present, ahead));
  const energy = (): number => measure()();
  const stepper: Stepper = {
    ...fields.view({ u: present, ut }, differentiate(fields, scheme, [behind, ahead, ut])),
    clock: { dt },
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

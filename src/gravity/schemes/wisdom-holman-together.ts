import type { Block } from "../../../bindings/block.js";
import {
  JacobiSystem,
  kernels,
  Maps,
  PHASE,
  StepPosition,
  Timing,
  WisdomHolman,
} from "../../../bindings/generated/gravity.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start, Stepper } from "../../core/types.js";
import { inTurn } from "../../ode/member-lanes.js";
import { type JacobiLayout, layOutJacobi } from "./jacobi-system.js";

/** A larger system has enough pairs of its own to overlap. */
const MAX_BODIES = 5;

/** The members of a sweep under the Wisdom-Holman map, with the corrector's `kicks`. */
export function wisdomHolmanTogether(
  dt: number,
  kicks: ArrayLike<number>,
  memory: Workspace,
  starts: readonly Start[],
): Stepper | undefined {
  const { length } = starts[0].state.position;
  if (length > 3 * MAX_BODIES || starts.some(({ state }) => state.position.length !== length))
    return undefined;
  const layouts = starts.map((start) => layOutJacobi(memory, start, dt));

  /** Moves one array of every system into a single block. */
  function join(
    field: "phase" | "orbits" | "position" | "velocity",
    of: (layout: JacobiLayout) => Block,
  ): Block {
    const values = layouts.flatMap((layout) => [...of(layout).read()]);
    const joined = field === "phase" ? memory.state("phases", values) : memory.block(values);
    let at = 0;
    for (const layout of layouts) {
      memory.update(layout.system, JacobiSystem, { [field]: joined.part(at) });
      at += of(layout).length;
    }
    return joined;
  }
  const phase = join("phase", (layout) => layout.phase);
  const orbits = join("orbits", (layout) => layout.orbits);
  const position = join("position", ({ output }) => output.position);
  const velocity = join("velocity", ({ output }) => output.velocity);

  const corrector = memory.block(kicks);
  const maps = layouts.map(({ system }) => {
    const timing = memory.state("timing", Timing.Length);
    timing.set(Timing.MapStep, dt);
    const { address } = memory.record(WisdomHolman, {
      ...{ system, timing, corrector, correctorKicks: kicks.length / 2 },
      ...{
        hook: undefined,
        kick: undefined,
        splitting: undefined,
        stages: 0,
        place: memory.block(StepPosition.bytes / 8),
      },
    });
    kernels().startWisdomHolman(address);
    return address;
  });
  const { advanceMaps, observeWisdomHolman: run } = kernels();
  return {
    clock: { dt },
    advance: memory.routine(advanceMaps, Maps, {
      count: maps.length,
      list: memory.integers(maps),
      pairs: (8 * phase.length) / PHASE,
      phase,
      orbits,
    }),
    observe: inTurn(
      memory,
      maps.map((argument) => ({ run, argument })),
    ),
    output: { position, velocity },
  };
}

import type { Block } from "../../../bindings/block.js";
import {
  kernels,
  Mesh,
  Reciprocal,
  SPLINE_HEAD,
  Waves,
} from "../../../bindings/generated/atoms-ewald.js";
import { fourierPlan } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import { parallel } from "../../../bindings/threads/parallel.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { portable } from "../../numerics/portable.js";
import { threadsFor } from "../neighbour-list.js";
import type { Ewald } from "./coulomb.js";
import type { MeshPlan, WavePlan } from "./plan.js";

function layOutWaves(memory: Workspace, reciprocal: Block, plan: WavePlan, count: number): Routine {
  const row = 2 * (count + (count & 1));
  const [charges, line, wave] = [0, 1, 2].map(() => memory.block(row));
  return memory.routine(kernels().sumWaves, Waves, {
    reciprocal,
    lines: memory.integers(plan.lines),
    lineCount: plan.lines.length / 4,
    largest: memory.integers(plan.largest),
    phases: memory.integers(plan.largest.map((m) => memory.block((2 * m + 1) * row).address)),
    charges,
    line,
    wave,
    sums: memory.block(2 * row),
    virial: memory.block(9),
  });
}

/** One over the square of the spline's transform. The shortest wave has no sign, and is left out. */
const moduliOf = (count: number, order: number): number[] =>
  Array.from({ length: count }, (_, index) => {
    if (2 * index === count) return 0;
    const angle = (Math.PI * Math.min(index, count - index)) / count;
    return index > 0 ? portable("pow", angle / portable("sin", angle), 2 * order) : 1;
  });

function layOutMesh(memory: Workspace, reciprocal: Block, plan: MeshPlan, count: number): Routine {
  const { order, counts } = plan;
  const [countA, countB, countC] = counts;
  const waves = countA * countB * (countC / 2 + 1);
  const threads = threadsFor(memory, count);
  const loop = (task: Routine["run"]): Block => parallel(memory, task, threads > 1);
  const scratch = Array.from({ length: threads }, () => [
    ...counts.map((length) => fourierPlan(memory, length)),
    memory.block(Math.max(2 * Math.max(...counts), 4 * order) + 16),
  ]);
  return memory.routine(kernels().sumMesh, Mesh, {
    reciprocal,
    order,
    countA,
    countB,
    countC,
    nodes: memory.block(countA * countB * (countC + order)),
    spectrum: memory.block(2 * waves),
    influence: memory.block(waves),
    isFilled: false,
    moduli: memory.block(counts.flatMap((length) => moduliOf(length, order))),
    threads: memory.integers(scratch.flat().map(({ address }) => address)),
    virials: memory.block(9 * countB),
    splines: memory.block(count * (SPLINE_HEAD + 6 * order)),
    forwards: 1,
    weighing: loop(kernels().weighPart),
    spreading: loop(kernels().spreadSlab),
    planes: loop(kernels().transformPlane),
    columns: loop(kernels().transformColumns),
    interpolating: loop(kernels().interpolatePart),
    slabs: Math.min(threads, countA),
  });
}

/** The part of Ewald's sum that is over waves, for the `count` charges of a `Field`. */
export function layOutReciprocal(
  memory: Workspace,
  field: Block,
  { alpha, own, background, reciprocal: plan }: Ewald,
  { count, volume }: { readonly count: number; readonly volume: number },
): Routine {
  const reciprocal = memory.record(Reciprocal, {
    field,
    width: 1 / (4 * alpha * alpha),
    strength: (4 * Math.PI) / volume,
    own,
    background: background / volume,
  });
  return plan.method === "mesh"
    ? layOutMesh(memory, reciprocal, plan, count)
    : layOutWaves(memory, reciprocal, plan, count);
}

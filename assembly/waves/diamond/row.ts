// A row of independent diamonds: U = P d + Q N(U), and then out = R d + W N(U).
//
// Layout: each entry of d and of out is an array with one double a diamond, anywhere in memory.
// A batch of them is gathered, so nothing outside the row is read or written.
import { fail, Status } from "../../core/status";
import { addScaled, copy } from "../../math/arrays";
import { bytes, get, getInt, put } from "../../math/lanes";
import { GROUP, multiplyMany } from "./product";
import { solveStages, Stages } from "./stages";

/** The most diamonds in a batch. */
export const BATCH: i32 = 32;

@unmanaged
export class DiamondRow {
  count: i32;
  /** 1 at an end that loses a diamond with each step, because its neighbour is in another strip. */
  shrinksLow: i32;
  shrinksHigh: i32;
  /** One double: the steps so far. */
  steps: usize;
  /** The place of the first diamond, in half cells. A failure has its own place as its index. */
  place: i32;
  inputs: i32;
  outputs: i32;
  /** 0 for a linear map. */
  unknowns: i32;
  /** An i32 for each input and then each output: the address of its array. */
  arrays: usize;
  /** An i32 for each input: an earlier one that is taken from it, or -1. */
  references: usize;
  /** P, Q, and R beside W, each with an even number of rows. */
  toStages: usize;
  feedback: usize;
  toOutputs: usize;
  stages: Stages;
  /** Room for a batch of the inputs, the unknowns and the outputs, and one spare row. */
  work: usize;
}

export function solveRow(s: DiamondRow): Status {
  const steps = i32(get(s.steps, 0));
  const end = s.count - s.shrinksHigh * steps;
  for (let first = s.shrinksLow * steps; first < end; first += BATCH) {
    const used = min(BATCH, end - first);
    const width = (used + GROUP - 1) & -GROUP;
    const stride = bytes(width);
    let row = s.work;
    for (let i = 0; i < s.inputs; i++, row += stride) {
      const from = usize(getInt(s.arrays, i)) + bytes(first);
      const reference = getInt(s.references, i);
      if (reference < 0) copy(row, from, used);
      else addScaled(row, from, -1, s.work + usize(reference) * stride, used);
      // Spare lanes repeat a real diamond, so that the user's formula sees nothing strange.
      for (let lane = used; lane < width; lane++) put(row, lane, get(row, 0));
    }
    if (s.unknowns) {
      multiplyMany(s.stages.base, 0, s.toStages, s.unknowns, s.inputs, s.work, width);
      const failed = solveStages(s.stages, s.feedback, row, used, width);
      if (failed >= 0) return fail(Status.NoConvergence, s.place + 2 * (first + failed));
      row += usize(s.unknowns) * stride;
    }
    multiplyMany(row, 0, s.toOutputs, s.outputs, s.inputs + s.unknowns, s.work, width);
    for (let i = 0; i < s.outputs; i++, row += stride)
      copy(usize(getInt(s.arrays, s.inputs + i)) + bytes(first), row, used);
  }
  return Status.Ok;
}

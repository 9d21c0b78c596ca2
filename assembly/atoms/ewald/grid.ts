import { Parallel } from "../../core/parallel";
import { bytes, getInt } from "../../math/lanes";
import { Reciprocal } from "./reciprocal";

/** The highest order of the B-splines. Orders are even. */
export const MAX_ORDER: i32 = 12;

/** Doubles in a `Spline` before its weights. */
export const SPLINE_HEAD: i32 = 6;

@unmanaged
export class Mesh {
  reciprocal: Reciprocal;
  order: i32;
  /** Nodes along each vector of the cell. All are even. */
  countA: i32;
  countB: i32;
  countC: i32;
  /** The charges, and then their potential. Each line along c is followed by `order` more nodes. */
  nodes: usize;
  /** The transform, by a, b and c from 0 to countC / 2, in complex numbers. */
  spectrum: usize;
  /** G over the squares of the splines' transforms, by b, c and a; and 1 once it is filled. */
  influence: usize;
  isFilled: i32;
  /** For each axis in turn, by index: one over the square of the transform of the spline. */
  moduli: usize;
  /** For each thread: the plans of the transforms along a, b and c, and room for the longest line. */
  threads: usize;
  /** By b, nine doubles of the virial. */
  virials: usize;
  /** By site: a `Spline`. */
  splines: usize;
  /** The direction of `transformPlane`: 1 towards the spectrum. */
  forwards: i32;
  /** The loops of `weighPart`, `spreadSlab`, `transformPlane`, `transformColumns` and `interpolatePart`. */
  weighing: Parallel;
  spreading: Parallel;
  planes: Parallel;
  columns: Parallel;
  interpolating: Parallel;
  slabs: i32;

  @inline lineAt(a: i32, b: i32): usize {
    return this.nodes + bytes((a * this.countB + b) * (this.countC + this.order));
  }

  @inline ofThread(thread: i32, entry: i32): usize {
    return usize(getInt(this.threads, 4 * thread + entry));
  }
}

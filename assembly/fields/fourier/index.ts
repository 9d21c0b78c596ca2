// The Fourier transform of a grid along one of its axes.
//
// Layout: the real and the imaginary part are arrays of their own, x fastest. A batch of lines is
// gathered into a buffer that stays in the cache, with [real, imaginary] in the lanes.
import { Parallel, Tile } from "../../core/parallel";
import { Status } from "../../core/status";
import { times } from "../../linalg/complex";
import { Fourier, transformLines } from "../../linalg/fft";
import { bytes, firsts, getInt, load2, seconds, splat, store2, swap } from "../../math/lanes";

@unmanaged
export class AxisTransform {
  /** As i32, a `Fourier` record and a buffer for each thread. */
  scratch: usize;
  /** Entries from a node of a line to the next, and the lines in all and in a batch. */
  stride: i32;
  lines: i32;
  batch: i32;
  /** The input may be the output. Its imaginary part is null for 0. */
  fromReal: usize;
  fromImaginary: usize;
  real: usize;
  imaginary: usize;
  /** Null; or a factor for each mode, after which the line is transformed back. */
  filterReal: usize;
  filterImaginary: usize;
  /** It multiplies the result. */
  scale: f64;
  loop: Parallel;
}

/** @inline */
function lineStart(a: AxisTransform, points: i32, line: i32): usize {
  return bytes((line / a.stride) * a.stride * points + (line % a.stride));
}

/** Copies `width` lines into the buffer, node by node. */
function gather(a: AxisTransform, buffer: usize, points: i32, first: i32, width: i32): void {
  const step = bytes(a.stride);
  const pitch = usize(width) << 4;
  const real = a.fromReal;
  const imaginary = a.fromImaginary;
  const start = lineStart(a, points, first);
  if (a.stride > 1 && a.stride % a.batch == 0 && !(width & 1)) {
    for (let j = 0, at = start, to = buffer; j < points; j++, at += step) {
      for (let k: usize = 0; k < bytes(width); k += 16, to += 32) {
        const x = load2(real + at + k);
        const y = imaginary ? load2(imaginary + at + k) : splat(0);
        store2(to, firsts(x, y));
        v128.store(to, seconds(x, y), 16);
      }
    }
    return;
  }
  for (let k = 0; k < width; k++) {
    let at = lineStart(a, points, first + k);
    let to = buffer + (usize(k) << 4);
    let j = 0;
    for (; step == 8 && j + 1 < points; j += 2, at += 16, to += 2 * pitch) {
      const x = load2(real + at);
      const y = imaginary ? load2(imaginary + at) : splat(0);
      store2(to, firsts(x, y));
      store2(to + pitch, seconds(x, y));
    }
    for (; j < points; j++, at += step, to += pitch) {
      store<f64>(to, load<f64>(real + at));
      store<f64>(to, imaginary ? load<f64>(imaginary + at) : 0, 8);
    }
  }
}

function scatter(a: AxisTransform, buffer: usize, points: i32, first: i32, width: i32): void {
  const step = bytes(a.stride);
  const pitch = usize(width) << 4;
  const real = a.filterReal ? a.imaginary : a.real;
  const imaginary = a.filterReal ? a.real : a.imaginary;
  const scale = splat(a.scale);
  const start = lineStart(a, points, first);
  if (a.stride > 1 && a.stride % a.batch == 0 && !(width & 1)) {
    for (let j = 0, at = start, from = buffer; j < points; j++, at += step) {
      for (let k: usize = 0; k < bytes(width); k += 16, from += 32) {
        const x = scale * load2(from);
        const y = scale * v128.load(from, 16);
        store2(real + at + k, firsts(x, y));
        store2(imaginary + at + k, seconds(x, y));
      }
    }
    return;
  }
  for (let k = 0; k < width; k++) {
    let at = lineStart(a, points, first + k);
    let from = buffer + (usize(k) << 4);
    let j = 0;
    for (; step == 8 && j + 1 < points; j += 2, at += 16, from += 2 * pitch) {
      const x = scale * load2(from);
      const y = scale * load2(from + pitch);
      store2(real + at, firsts(x, y));
      store2(imaginary + at, seconds(x, y));
    }
    for (; j < points; j++, at += step, from += pitch) {
      store<f64>(real + at, a.scale * load<f64>(from));
      store<f64>(imaginary + at, a.scale * load<f64>(from, 8));
    }
  }
}

/** One batch. To transform with the two parts exchanged, before and after, is to transform back. */
export function transformTile(tile: Tile): Status {
  const a = changetype<AxisTransform>(tile.argument);
  const plan = changetype<Fourier>(getInt(a.scratch, 2 * tile.thread));
  const buffer = usize(getInt(a.scratch, 2 * tile.thread + 1));
  const points = plan.size;
  const first = tile.index * a.batch;
  const width = min(a.batch, a.lines - first);
  gather(a, buffer, points, first, width);
  let result = transformLines(plan, buffer, width);
  if (a.filterReal) {
    for (let j = 0, at: usize = 0; j < points; j++) {
      const real = v128.load64_splat(a.filterReal + bytes(j));
      const factor = firsts(real, v128.load64_splat(a.filterImaginary + bytes(j)));
      for (const end = at + (usize(width) << 4); at < end; at += 16)
        store2(buffer + at, swap(times(load2(result + at), factor)));
    }
    result = transformLines(plan, buffer, width);
  }
  scatter(a, result, points, first, width);
  return Status.Ok;
}

export function transformAxis(a: AxisTransform): Status {
  return a.loop.run(changetype<usize>(a), (a.lines + a.batch - 1) / a.batch);
}

// Steps the pattern with the plain function or the accelerated one, on the same arrays.
import { accelerate, arena } from "phaseflow/accelerate";
import { step } from "./step.js";

export type Side = "plain" | "accelerated";

export interface Picture {
  readonly side: Side;
  readonly pixels: ImageData;
  readonly milliseconds: number;
}

const SIZE = 256;
const STEPS = 80;

const sides = { plain: step, accelerated: accelerate(step) };
const memory = arena(40 * SIZE * SIZE);
const [u, v, nextU, nextV] = [1, 0, 1, 0].map((value) => memory.float64(SIZE * SIZE).fill(value));
// A trace of v everywhere keeps it from decaying through numbers so small that they are slow.
v.fill(1e-12);
nextV.fill(1e-12);
for (let seed = 1; seed <= 9; seed++) {
  const [x, y] = [0.618034, 0.414214].map(
    (turn) => 16 + Math.floor((SIZE - 40) * ((seed * turn) % 1)),
  );
  for (let row = y; row < y + 7; row++) {
    u.fill(0.5, row * SIZE + x, row * SIZE + x + 6 + seed);
    v.fill(0.25, row * SIZE + x, row * SIZE + x + 6 + seed);
  }
}

onmessage = ({ data: side }: MessageEvent<Side>) => {
  const began = performance.now();
  for (let k = 0; k < STEPS; k += 2) {
    sides[side](u, v, nextU, nextV, SIZE);
    sides[side](nextU, nextV, u, v, SIZE);
  }
  const milliseconds = performance.now() - began;
  const pixels = new ImageData(SIZE, SIZE);
  const { data } = pixels;
  for (let i = 0; i < v.length; i++) {
    data[4 * i] = 11 + 900 * v[i] * v[i];
    data[4 * i + 1] = 16 + 620 * v[i];
    data[4 * i + 2] = 30 + 520 * v[i];
    data[4 * i + 3] = 255;
  }
  postMessage({ side, pixels, milliseconds } satisfies Picture);
};

import { accelerate } from "phaseflow/accelerate";
import { cayleyRotate, stencil2d } from "phaseflow/kernels";
import { noise } from "../data.js";
import { cayley } from "../plain/kernels.js";
import { diffusePlane } from "../plain/stencil.js";
import { inArena, type Maker, ordinary, userLoops } from "../plain/user-loops.js";
import type { Row } from "../row.js";

const SIDE = 256;

/** Both sides start from the same numbers, and are compared by the result or else by one array. */
function loopRow(name: string, where: "in an arena" | "on ordinary arrays", target: number): Row {
  return {
    name: `accelerate, ${name}, ${where}`,
    unit: "call",
    count: 1,
    prepare() {
      const { run, outside, args } = userLoops[name];
      const side = (fn: typeof run, make: Maker) => {
        const given = args(make, SIDE);
        const arrays = given.flatMap((arg) =>
          ArrayBuffer.isView(arg) ? arg : Object.values(arg as object),
        );
        const last = arrays.findLast((array) => ArrayBuffer.isView(array)) as Float64Array;
        return () => (fn(...given) as number | Float64Array | undefined) ?? last;
      };
      return {
        ours: side(accelerate(run, outside), where === "in an arena" ? inArena(2 ** 22) : ordinary),
        peers: [{ name: "the function itself", target, run: side(run, ordinary) }],
      };
    },
  };
}

function planeRow(side: number): Row {
  return {
    name: `stencil2d, in an arena, one sweep a call, ${side} x ${side}`,
    unit: "point",
    count: side * side,
    prepare() {
      const make = inArena(16 * side * side);
      const [u, next] = [noise(side * side), noise(side * side)];
      const [values, out] = [make(Float64Array, u), make(Float64Array, u)];
      const formula = "u + r * (left + right + up + down - 4 * u)";
      return {
        ours: () =>
          stencil2d(values, {
            columns: side,
            formula,
            parameters: { r: 0.2 },
            boundary: "dirichlet",
            out,
          }),
        peers: [{ name: "plain JS", target: 4, run: () => diffusePlane(u, next, side, 0.2) }],
      };
    },
  };
}

export const rows: Row[] = [
  loopRow("reaction-diffusion", "in an arena", 3.5),
  loopRow("matrix product", "in an arena", 4),
  loopRow("damped waves", "in an arena", 3),
  loopRow("pair energy", "in an arena", 1.8),
  loopRow("bouncing particles", "in an arena", 3),
  loopRow("Gauss-Seidel", "in an arena", 0.9),
  loopRow("sieve of primes", "in an arena", 0.9),
  loopRow("axpy", "on ordinary arrays", 0.8),
  loopRow("sparse product", "on ordinary arrays", 0.8),
  planeRow(256),
  planeRow(1024),
  {
    name: "Cayley rotation of 1e4 vectors, in an arena",
    unit: "vector",
    count: 1e4,
    prepare() {
      const make = inArena(3 * 8 * 3e4);
      const [v, f, out] = [1, 2, 3].map((seed) => noise(3e4, seed));
      const [vectors, generators, turned] = [v, f, out].map((array) => make(Float64Array, array));
      return {
        ours: () => cayleyRotate(vectors, generators, turned),
        peers: [{ name: "plain JS", target: 1.6, run: () => cayley(v, f, out) }],
      };
    },
  },
];

import stdlibEllipj from "@stdlib/math-base-special-ellipj";
import { cayleyRotate, ellipj, factorTridiagonal, solveTridiagonal } from "phaseflow/kernels";
import { noise } from "../data.js";
import { cayley, factorThomas, landen, solveFactored, thomas } from "../plain/kernels.js";
import type { Row } from "../row.js";

const matrix = (n: number): [Float64Array, Float64Array, Float64Array] => [
  noise(n - 1, 1),
  noise(n, 2).map((x) => 4 + x),
  noise(n - 1, 3),
];

export const rows: Row[] = [
  {
    name: "ellipj, 1e5 arguments",
    unit: "value",
    count: 1e5,
    prepare() {
      const u = noise(1e5).map((x) => 10 * x);
      const out = { sn: u.slice(), cn: u.slice(), dn: u.slice() };
      const four = new Float64Array(4);
      const stdlib = (): Float64Array => {
        for (let i = 0; i < u.length; i++) {
          stdlibEllipj.assign(u[i], 0.7, four, 1, 0);
          out.sn[i] = four[0];
          out.cn[i] = four[1];
          out.dn[i] = four[2];
        }
        return out.sn;
      };
      return {
        ours: () => ellipj(u, 0.7, out).sn,
        input: u,
        peers: [
          { name: "plain JS, one table", run: () => landen(u, 0.7, out) },
          { name: "@stdlib ellipj, a table a value", target: 5, run: stdlib },
          {
            name: "GSL, a table a value",
            target: 3,
            native: { source: "ellipj.c", args: [u.length, 0.7], libraries: ["gsl", "gslcblas"] },
          },
        ],
      };
    },
  },
  {
    name: "Tridiagonal, one system of 4096",
    unit: "row",
    count: 4096,
    prepare() {
      const [lower, diagonal, upper] = matrix(4096);
      const [rhs, out, work] = [4, 5, 6].map((seed) => noise(4096, seed));
      return {
        ours: () => solveTridiagonal(lower, diagonal, upper, rhs, out),
        input: [...lower, ...diagonal, ...upper, ...rhs],
        peers: [
          {
            name: "plain JS",
            target: 1.3,
            run: () => thomas(lower, diagonal, upper, rhs, out, work),
          },
          {
            name: "LAPACK dgtsv",
            target: 1,
            native: { source: "tridiagonal.c", args: [4096], libraries: ["lapack"] },
          },
        ],
      };
    },
  },
  {
    name: "Tridiagonal, 64 right sides of 512",
    unit: "row",
    count: 64 * 512,
    prepare() {
      const [lower, diagonal, upper] = matrix(512);
      const [rhs, out] = [noise(64 * 512, 4), noise(64 * 512)];
      const [ours, theirs] = [
        factorTridiagonal(lower, diagonal, upper),
        factorThomas(lower, diagonal, upper),
      ];
      return {
        ours: () => ours.solve(rhs, out),
        peers: [{ name: "plain JS", target: 3, run: () => solveFactored(theirs, rhs, out) }],
      };
    },
  },
  {
    name: "Cayley rotation of 1e4 vectors",
    unit: "vector",
    count: 1e4,
    prepare() {
      const [v, f, out] = [1, 2, 3].map((seed) => noise(3e4, seed));
      return {
        ours: () => cayleyRotate(v, f, out),
        peers: [{ name: "plain JS", target: 1.5, run: () => cayley(v, f, out) }],
      };
    },
  },
];

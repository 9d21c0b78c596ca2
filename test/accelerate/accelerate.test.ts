import { transformSync } from "esbuild";
import { capture } from "phaseflow";
import { accelerate, arena } from "phaseflow/accelerate";
import { describe, expect, test } from "vitest";
import { noise } from "../../bench/data.js";
import { inArena, ordinary } from "../../bench/plain/user-loops.js";
import { plain } from "./compare.js";

const N = 3001;
const make = inArena(2 ** 23);
const doubles = (maker, seed = 1) => maker(Float64Array, noise(N, seed));

/** Runs a function both ways on the arguments that `args` makes, and gives the accelerated one. */
function agreeing(fn, args, outside?) {
  const fast = accelerate(fn, outside);
  for (const maker of [ordinary, make]) {
    const [ours, theirs] = [args(maker), args(ordinary)];
    expect(plain([fast(...ours), ours])).toEqual(plain([fn(...theirs), theirs]));
  }
  return fast;
}
const one = (maker) => [doubles(maker)];
const two = (maker) => [doubles(maker), doubles(maker, 2)];

describe("the result is JavaScript's", () => {
  test.each(
    Object.entries({
      "reads past the end": (a, b) => {
        for (let i = 0; i <= a.length; i++)
          b[i] = a[i - 1] + (a[i + 1] ?? 2) + +(a[i + 2] === a[i + 3]);
        return a[a.length];
      },
      "labels, do and switch": (a, b) => {
        outer: for (let i = 0; i < a.length; i++) {
          let k = i % 5;
          do {
            switch (k) {
              case 0:
                b[i] += 1;
              // falls through
              case 1:
                continue outer;
              default:
                b[i] *= a[i];
                break;
              case 3:
                if (i > 2900) break outer;
            }
          } while (k-- > 2);
        }
      },
      "integers that grow large": (a) => {
        let [seed, product] = [1, 1];
        for (let i = 0; i < a.length; i++) {
          seed = (seed * 1103515245 + 12345) % 2147483648;
          product = (product * 31 + i) | 0;
          a[i] = i % 2 ? seed : product * -i;
        }
        return { seed, pair: [product, seed > 5] };
      },
      "exact powers and logarithms": (a, b) => {
        for (let i = 0; i < a.length; i++) {
          a[i] = 2 ** (i - 1500) + Math.pow(-3, i % 30);
          b[i] = Math.log2(2 ** (i % 900)) + Math.log10(10 ** (i % 15)) + Math.hypot(i, a[i], 0.1);
        }
      },
      "methods of arrays": (a, b) => {
        const squares = a.map((x, i) => x * x + i);
        b.set(b.subarray(0, -7), 3);
        b.fill(1, -2);
        a.forEach((x, i) => (b[i] += x));
        return [squares, squares.reduce((sum, x) => sum + x), new Float32Array(b)];
      },
      "defaults and tables": (a, b, scale = 2, out?) => {
        const steps = [1, -1, 5];
        out ||= new Int8Array(a.length);
        for (let i = 0; i < a.length; i++) out[i] = 300 * scale * b[i] + steps[i % 4];
        return out;
      },
      "helpers that return objects": (a, b) => {
        function ordered(x, y) {
          if (x < y) return { low: x, high: y };
          return { low: y, high: x };
        }
        for (let i = 0; i < a.length; i++) ({ low: a[i], high: b[i] } = ordered(a[i], b[i]));
      },
    }),
  )("%s", (_, fn) => expect(agreeing(fn, two).backend).toBe("wasm"));

  test.each([-3, -1, 0, 1, 2, 8])("arguments that overlap by %i", (shift) => {
    const smooth = (from, to) => {
      for (let i = 1; i < from.length - 1; i++)
        to[i] = Math.sqrt(Math.abs(from[i - 1] / from[i + 1])) + from[i];
    };
    const args = (maker) =>
      ((all) => [all.subarray(9, -9), all.subarray(9 + shift, shift - 9)])(doubles(maker));
    expect(agreeing(smooth, args).explain()).toContain("overlap");
  });

  test("a method assigns its object's properties, and swaps its arrays", () => {
    class Line {
      time = 0;
      constructor(
        public u,
        public next,
      ) {}
      left(i) {
        return this.u[Math.max(0, i - 1)];
      }
      step(dt) {
        for (let i = 0; i < this.u.length; i++) this.next[i] = this.u[i] + dt * this.left(i);
        [this.u, this.next] = [this.next, this.u];
        this.time += dt;
        return this;
      }
    }
    const [ours, theirs] = [new Line(...two(make)), new Line(...two(ordinary))];
    const step = accelerate(Line.prototype.step);
    for (const dt of [1, 0.5, -2]) {
      expect(step.call(ours, dt)).toBe(ours);
      expect(plain(ours)).toEqual(plain(theirs.step(dt)));
      expect(step.backend).toBe("wasm");
    }
  });

  test("a throw comes after the same stores", () => {
    const fast = accelerate((a) => {
      for (let i = 0; i < a.length; i++) {
        if (i === 2000) throw new RangeError("far enough");
        a[i] = Math.sqrt(a[i] + 2) / 3;
      }
    });
    const a = doubles(make);
    expect(() => fast(a)).toThrow("far enough");
    expect([a[1999], a[2000]]).toEqual([Math.sqrt(noise(N)[1999] + 2) / 3, noise(N)[2000]]);
  });

  test.each(
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp expm1 log log1p log2 log10 cbrt".split(
      " ",
    ),
  )("Math.%s differs only in its last places", (name) => {
    const fast = accelerate((f, x, y) => {
      for (let i = 0; i < x.length; i++) y[i] = f(x[i]);
    });
    const x = make(Float64Array, [
      0,
      -0,
      1,
      -1,
      NaN,
      Infinity,
      -Infinity,
      1e-310,
      1e300,
      709.7,
      -708,
      710,
      ...noise(300).map((u) => 9 * u ** 3),
    ]);
    const y = make(Float64Array, x);
    fast(Math[name], x, y);
    expect(fast.backend).toBe("wasm");
    const far = (u, i) =>
      !Object.is(y[i], Math[name](u)) && !(Math.abs(y[i] / Math[name](u) - 1) < 1e-15);
    expect([...x].filter(far)).toEqual([]);
  });
});

describe("outside values", () => {
  let gain = 2;
  const table = noise(16);
  const soften = capture(
    (x) => x / (gain + Math.abs(x)),
    () => [gain],
  );
  const apply = (a) => {
    for (let i = 0; i < a.length; i++) a[i] = soften(a[i]) + table[i & 15];
  };

  test("are read at each call", () => {
    const fast = agreeing(apply, one, () => [soften, table]);
    [gain, table[3]] = [0.5, 7];
    const [ours, theirs] = [doubles(make), doubles(ordinary)];
    fast(ours);
    apply(theirs);
    expect([fast.backend, plain(ours)]).toEqual(["wasm", plain(theirs)]);
  });

  test("that are not listed leave the function as it is, and the reason has the place", () => {
    expect(agreeing(apply, one).backend).toMatch(
      /^javascript: "soften" comes from outside.*line 2, column \d+/,
    );
  });

  test("survive a minifier that keeps names", () => {
    const source = `const rate = Math.SQRT2 / 2, { sqrt } = Math;
      function twice(x) { return 2 * rate * x; }
      run = accelerate((a) => {
        const root = (x) => sqrt(x * x + 1);
        function shifted(x) { return root(x) - 1; }
        for (let i = 0; i < a.length; i++) a[i] = twice(shifted(a[i]));
      }, () => [twice, rate, sqrt]);`;
    const { code } = transformSync(source, { minify: true, keepNames: true, format: "iife" });
    const fast = new Function("accelerate", `let run; ${code}; return run`)(accelerate);
    const a = make(Float64Array, new Array(N).fill(0.75));
    fast(a);
    expect([fast.backend, a[N - 1]]).toEqual(["wasm", Math.SQRT2 / 4]);
  });
});

describe("the choice of backend", () => {
  const scale = (a, b, end) => {
    for (let i = 0; i < end; i++) b[i] = Math.sqrt(a[i] + 1) / 3;
  };

  test("follows the sizes, and only what is read or written is copied", () => {
    const fast = accelerate(scale);
    fast(...two(ordinary), 3);
    expect(fast.backend).toBe("javascript: the call does too little work");
    fast(...two(ordinary), 2000);
    expect(fast.explain()).toMatch(/SIMD lanes[^]*copied 32000 bytes/);
    fast(...two(make), 2000);
    expect(fast.explain()).toContain("copied nothing");
  });

  test("a loop that gains nothing is not worth its copies", () => {
    const sums = (a) => {
      for (let i = 1; i < a.length; i++) a[i] += a[i - 1];
    };
    const fast = agreeing(sums, one);
    expect(fast.explain()).toContain(
      "scalar code, since a pass reads what the one before it stores",
    );
    fast(doubles(ordinary));
    expect(fast.backend).toContain("put them in an arena");
  });

  test.each([
    [(a) => [...a].length, "spread"],
    [(a) => a.map((x) => x + 0 * Math.random()), "Math.random"],
    [Math.max.bind(null, 1), "cannot be read"],
    [
      function count(a, n = 3) {
        return n && 1 + count(a, n - +(a[0] < 9));
      },
      "calls itself",
    ],
  ])("what cannot be compiled runs as it is: %#", (fn, why) => {
    const { backend } = agreeing(fn, one);
    expect(backend).toMatch(/^javascript: /);
    expect(backend).toContain(why);
  });

  test("a Buffer is an array, but its methods are its own", () => {
    const bytes = () => [Buffer.alloc(N, 7)];
    const halve = (data) => {
      for (let i = 0; i < data.length; i++) data[i] = Math.sqrt(data[i] + i) / 2;
    };
    expect(agreeing(halve, bytes).backend).toBe("wasm");
    expect(
      agreeing(
        (data) => halve(data.slice(1)),
        bytes,
        () => [halve],
      ).backend,
    ).toContain("subclass");
  });

  test("bad arguments are refused", () => {
    expect(() => accelerate(3)).toThrow(/must be a function/);
    expect(() => accelerate(scale, [1])).toThrow(/listed by a function/);
  });
});

describe("an arena", () => {
  test("holds exactly its bytes, in arrays that are apart and start at zero", () => {
    const memory = arena(3 + 8 * 1000 + 4 * 7 + 4 * 1024);
    const arrays = [memory.uint8(3), memory.float64(1000), memory.int32(7), memory.float32(1024)];
    arrays.forEach((array, k) => array.forEach((x, i) => (array[i] = x + k)));
    expect(arrays.map((array) => [...new Set(array)])).toEqual([[0], [1], [2], [3]]);
    expect(() => memory.uint8(1)).toThrow(expect.objectContaining({ code: "LIMIT_EXCEEDED" }));
  });

  test("refuses sizes that are not counts, or are too large", () => {
    for (const bytes of [-1, 1.5, NaN, "8"]) expect(() => arena(bytes)).toThrow(/whole number/);
    expect(() => arena(8).float64(-1)).toThrow(/whole number/);
    expect(() => arena(2 ** 31)).toThrow(/the limit is/);
  });

  test("works together with another arena and with ordinary arrays", () => {
    const other = inArena(8 * N);
    const mix = (a, b, c) => {
      for (let i = 0; i < a.length; i++)
        [a[i], b[i], c[i]] = [b[i] / c[i], Math.sqrt(c[i]), a[i] / 3];
    };
    const args = (maker) => [
      doubles(maker),
      doubles(maker === make ? other : maker, 2),
      doubles(ordinary, 3),
    ];
    expect(agreeing(mix, args).backend).toBe("wasm");
  });
});

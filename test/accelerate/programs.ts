// Seeded programs in the subset that `accelerate` takes, and arguments for them.
import { arena } from "phaseflow/accelerate";

export function random(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return { next, below, pick: (...items) => items[below(items.length)] };
}

/** A function of (a, b, c, d, n, w, x, o, spin). A `tame` one is likely to go on lanes. */
export function program(seed) {
  const { next, below, pick } = random(seed);
  const tame = next() < 0.6;
  const rare = (chance) => next() < (tame ? chance / 6 : chance);
  const any = (...makers) => pick(...makers)();
  let [names, counters, changing, serial] = [["x", "w", "o.k"], ["0"], ["s", "t", "k"], 0];
  const counter = () => (next() < 0.7 ? counters.at(-1) : pick(...counters));
  const index = () => {
    const i = counter();
    if (rare(0.2))
      return any(
        () => `(${value(1)}) & 31`,
        () => `+(${value(1)})`,
        () => "k++",
        () => `Math.floor(${value(1)})`,
      );
    if (next() < 0.5) return i;
    return pick(
      `${i} + ${below(4)}`,
      `${i} - ${below(3)}`,
      `2 * ${i} + ${below(2)}`,
      `4 * ${i} + ${below(4)}`,
      `n - 1 - ${i}`,
      `${i} + w`,
      `${counter()} * w + ${i}`,
      `${i} + ${counter()}`,
      `(${i} + 1) % n`,
      `(${i} - 1 + n) % n`,
      `(${i} + 3) & 31`,
      `Math.min(${i} + 1, n - 1)`,
      `Math.max(0, ${i} - 2)`,
      `${i} === 0 ? n - 1 : ${i} - 1`,
      `wrap(${i} + 2, n)`,
      `${i} << 1`,
      `${i} >> 4`,
      `(${i} / n) | 0`,
      "w",
      "3",
    );
  };
  const element = (...arrays) => `${pick(...arrays)}[${index()}]`;
  const leaf = () =>
    any(
      () => element("a", "b", "c", "d"),
      () => element("a", "b"),
      () => pick(...names),
      () => (rare(0.9) ? pick(...changing) : counter()),
      () => pick("0", "1", "2", "0.5", "(-3)", "0.1", "255", "7"),
      () =>
        rare(0.5)
          ? pick(
              "(-0)",
              "NaN",
              "Infinity",
              "4294967295",
              "2147483647",
              "1e21",
              "1103515245",
              "a.length",
            )
          : counter(),
    );
  const test = (depth) =>
    any(
      () => `${value(depth)} ${pick("<", "<=", ">", ">=")} ${value(depth)}`,
      () => `${value(depth)} ${pick("<", ">")} ${leaf()}`,
      () => `${value(depth)} ${pick("===", "!==", "==")} ${leaf()}`,
      () => (depth > 0 ? `(${test(depth - 1)}) ${pick("&&", "||")} !(${test(depth - 1)})` : leaf()),
      () =>
        rare(0.6)
          ? pick(`${leaf()} === undefined`, `Number.isNaN(${leaf()})`, `isFinite(${leaf()})`)
          : `${counter()} > 2`,
    );
  function value(depth) {
    if (depth === 0 || next() < 0.15) return leaf();
    const part = () => value(depth - 1);
    const arithmetic = () => `(${part()} ${pick("+", "-", "*", "+", "-", "*", "/")} ${part()})`;
    return any(
      arithmetic,
      arithmetic,
      arithmetic,
      () => `(${part()} ${pick("&", "|", "^", "%")} ${part()})`,
      () => `(${part()} ${pick("<<", ">>", ">>>")} ${rare(0.6) ? part() : below(9)})`,
      () =>
        `Math.${pick("abs", "sqrt", "floor", "ceil", "round", "trunc", "sign", "fround")}(${part()})`,
      () => `${pick("min", "max", "Math.imul", "mix")}(${part()}, ${part()})`,
      () => `(${test(depth - 1)} ? ${part()} : ${part()})`,
      () =>
        pick(
          `(-${part()})`,
          `(~${part()})`,
          `(${part()} || ${part()})`,
          `(+(${test(0)}))`,
          `(${part()} ** 2)`,
        ),
      () =>
        rare(0.6)
          ? pick(`(${leaf()} ?? 5)`, `(t = ${part()})`, `Math.clz32(${part()})`)
          : arithmetic(),
    );
  }
  function scoped(make) {
    const outer = [names, counters, changing];
    const text = make();
    [names, counters, changing] = outer;
    return text;
  }
  const block = (depth, light) =>
    scoped(
      () => `{ ${Array.from({ length: 1 + below(3) }, () => statement(depth, light)).join(" ")} }`,
    );
  const loop = (depth, light) =>
    scoped(() => {
      const i = `i${serial++}`;
      const end = light
        ? pick("w", "3", "w + 9")
        : pick("n", "n", "n - 1", "n / 2", "c.length", "w");
      const head = pick(
        `for (let ${i} = ${below(2)}; ${i} < ${end}; ${i}++)`,
        `for (let ${i} = 0; ${i} < ${end}; ++${i})`,
        `for (var ${i} = 1; ${i} <= ${end}; ${i} += ${1 + below(3)})`,
        `for (let ${i} = (${end}) | 0; ${i} >= 0; ${i}--)`,
        `for (let ${i} = (${end}) | 0; ${i}-- > 0; )`,
      );
      counters = [...counters.filter((name) => name !== "0"), i];
      if (light && next() < 0.25)
        return `for (let ${i} = 0; ${i} < 9 && (${test(0)}); ${i}++) ${block(depth, light)}`;
      return `${head} ${block(depth, light)}`;
    });
  function statement(depth, light) {
    const store = () =>
      `${rare(0.9) ? element("a", "b", "c", "d") : `${pick("c", "d")}[${next() < 0.7 ? counters[0] : index()}]`} ${pick("=", "=", "+=", "*=")} ${value(2)};`;
    const update = () =>
      `${light ? changing.at(-1) : pick(...changing)} ${pick("+=", "+=", "-=", "=", "^=")} ${value(2)};`;
    const declare = () => {
      const [name, first] = [`v${serial++}`, value(2)];
      [names, changing] = [
        [...names, name, name],
        [...changing, name],
      ];
      return `let ${name} = ${first};`;
    };
    const jump = () =>
      `if (${test(1)}) ${rare(0.9) ? pick("break", `return [${leaf()}, t, k, idle]`) : "continue"};`;
    const branch = () =>
      `if (${test(1)}) ${block(depth - 1, light)}${next() < 0.5 ? ` else ${block(depth - 1, light)}` : ""}`;
    const sum = () =>
      `${declare()} ${loop(depth - 1, true)} c[${counters[0]}] = ${changing.at(-1)};`;
    const other = () =>
      pick(
        `c.fill(${leaf()}, ${leaf()}, w);`,
        "o.k++;",
        "for (const e of b) s += e;",
        "d.subarray(w)[1] = t;",
      );
    const simple = light
      ? [update, update, jump]
      : [store, store, store, update, declare, jump, () => (rare(0.9) ? other() : store())];
    return any(
      ...simple,
      ...(depth > 0 ? (light ? [branch] : [branch, branch, sum, () => loop(depth - 1)]) : []),
    );
  }
  return `(a, b, c, d, n, w, x, o, spin) => {
    const { min, max } = Math;
    const wrap = (i, n) => { if (i < 0) return i + n; if (i >= n) return i - n; return i; };
    function mix(p, q) { return p * 0.25 + q; }
    let s = 0, t = ${pick("1", "0.5", "x")}, k = 0, idle = 0;
    for (let j = 0; j < spin; j++) idle += Math.sqrt(j + idle);
    ${loop(2)}
    ${next() < 0.3 ? loop(1) : ""}
    return [s, ${pick("t", "+t")}, k, idle];
  }`;
}

const VIEWS = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
];
const BYTES = 8192;
const { buffer, byteOffset } = arena(BYTES).uint8(BYTES);

/** The same arguments for the same seed, in an arena or not. Some of their arrays overlap. */
export function argumentsFor(seed, round, inArena) {
  const types = random(seed);
  const { next, below, pick } = random(1000 * seed + round);
  const [home, start] = inArena ? [buffer, byteOffset] : [new ArrayBuffer(BYTES), 0];
  new Uint8Array(home, start, BYTES).fill(0);
  const n = pick(0, 1, 7, 33, 40, 41, 47);
  const [usual, wild, overlap] = [
    types.pick(Float64Array, Float64Array, Float32Array, ...VIEWS),
    round > 0 && next() < 0.4,
    round > 0 && next() < 0.4,
  ];
  const mixed = types.next() < 0.5 && !overlap;
  const arrays = [0, 1, 2, 3].map((k) => {
    const other = types.pick(...VIEWS);
    const View = mixed ? other : usual;
    const at = overlap ? pick(0, 0, 1, 2, 5) * View.BYTES_PER_ELEMENT : 2048 * k;
    const array = new View(home, start + at, round > 0 && next() < 0.3 ? n : 200);
    const special = () =>
      pick(NaN, -0, 0, Infinity, -1e300, 2 ** 31, -(2 ** 31), 2 ** 53, 0.5, 2.5, 255.5);
    return (
      array.map(
        (_, i) => (array[i] = wild && next() < 0.2 ? special() : pick(below(9), 40 * next() - 10)),
      ) && array
    );
  });
  const x = round === 0 ? 0.3 : pick(0.3, 2, -7, -0, 1e10);
  return [...arrays, n, pick(1, 2, 4, 5), x, { k: below(3) }, inArena ? 500 : 6000];
}

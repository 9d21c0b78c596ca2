// V8 builds each vector constant in three instructions wherever it is used, which costs a
// polynomial a third of its time. This moves a module's constants into memory, one load each.
// The loader places the pool and passes its address as the imported global `env.pool`.
import binaryen from "assemblyscript/binaryen";

const CONSTANT = /(?<!\(global .*)\(v128\.const i32x4((?: 0x[0-9a-f]{8}){4})\)/g;
/** The engine makes these in one instruction. */
const CHEAP = /^( 0x0{8}){4}$|^( 0xf{8}){4}$/;

const POOLED = /\(v128\.load offset=(\d+) \(global\.get \$pool\)\)/g;
/** A loop that holds no other, with its indentation. */
const INNER_LOOP = /^( +)\(loop \S+\n(?:\1 (?! *\(loop).*\n)*\1\)\n/gm;
/** Of 16 vector registers. */
const HOISTED = 12;

/** V8 does not merge loads, so a constant that an inner loop uses twice is loaded before it. */
function hoist(func) {
  const locals = new Set();
  const body = func.replace(INNER_LOOP, (loop) => {
    if (/\(call/.test(loop)) return loop;
    const uses = new Map();
    for (const [, offset] of loop.matchAll(POOLED)) uses.set(offset, (uses.get(offset) ?? 0) + 1);
    const chosen = [...uses.keys()]
      .filter((k) => uses.get(k) > 1)
      .sort((a, b) => uses.get(b) - uses.get(a))
      .slice(0, HOISTED);
    for (const offset of chosen) locals.add(`(local $k${offset} v128)`);
    const sets = chosen.map((k) => `(local.set $k${k} (v128.load offset=${k} (global.get $pool)))`);
    const rest = loop.replace(POOLED, (load, k) =>
      chosen.includes(k) ? `(local.get $k${k})` : load,
    );
    return `(block ${sets.join(" ")}\n${rest})\n`;
  });
  return body.replace("\n", () => ` ${[...locals].join(" ")}\n`);
}

/** Returns the rewritten module and the size of its pool. */
export function poolConstants(wasm, keepNames) {
  const original = binaryen.readBinary(wasm);
  original.setFeatures(binaryen.Features.All);
  const offsets = new Map();
  let text = original.emitText().replace(CONSTANT, (whole, words) => {
    if (CHEAP.test(words)) return whole;
    if (!offsets.has(words)) offsets.set(words, 16 * offsets.size);
    return `(v128.load offset=${offsets.get(words)} (global.get $pool))`;
  });
  if (/^ \(data /m.test(text)) return undefined;
  if (offsets.size === 0) return { wasm, poolBytes: 0 };

  text = text.replace(/^ \(func [^]*?^ \)$/gm, hoist);
  const words = Uint32Array.from([...offsets.keys()].join("").trim().split(" "), Number);
  const data = Buffer.from(words.buffer).toString("hex").replace(/../g, "\\$&");
  text = text.replace(/^ \(import /m, ' (import "env" "pool" (global $$pool i32))\n$&');
  text = text.replace(/\)\s*$/, () => ` (data (global.get $pool) "${data}")\n)`);
  const pooled = binaryen.parseText(text);
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } =
    binaryen.Features;
  pooled.setFeatures(
    SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals,
  );
  binaryen.setDebugInfo(keepNames);
  // These only shorten the encoding.
  binaryen.setOptimizeLevel(3);
  binaryen.setGenerateStackIR(true);
  binaryen.setOptimizeStackIR(true);
  pooled.runPasses(["reorder-locals", "reorder-functions", "reorder-globals"]);
  return { wasm: pooled.emitBinary(), poolBytes: words.byteLength };
}

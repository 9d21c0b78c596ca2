// V8 builds each vector constant in three instructions wherever it is used, which costs a
// polynomial a third of its time. This moves a module's constants into memory, one load each.
// The loader places the pool and passes its address as the imported global `env.pool`.
import binaryen from "assemblyscript/binaryen";

const CONSTANT = /(?<!\(global .*)\(v128\.const i32x4((?: 0x[0-9a-f]{8}){4})\)/g;
/** The engine makes these in one instruction. */
const CHEAP = /^( 0x0{8}){4}$|^( 0xf{8}){4}$/;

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
  return { wasm: pooled.emitBinary(), poolBytes: words.byteLength };
}

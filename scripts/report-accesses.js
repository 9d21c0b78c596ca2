// For `npm run test:guarded`: makes a module pass the address of each load and store through
// an import, where test/support/guards.ts asserts its bounds.
import binaryen from "assemblyscript/binaryen";

export function reportAccesses(wasm) {
  const module = binaryen.readBinary(wasm);
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } =
    binaryen.Features;
  module.setFeatures(
    SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals,
  );
  module.runPasses(["instrument-memory"]);
  return module.emitBinary();
}

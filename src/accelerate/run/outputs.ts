// Rebuilds in JavaScript what a call has left in the frame.
import type { ArenaMemory } from "../../../bindings/arena.js";
import { addressInFrame, MISSING_WORD } from "../emit/frame.js";
import type { Output } from "../lower/program.js";

/** `array` gives an array of the call by its number. */
export function rebuild(
  output: Output,
  memory: ArenaMemory,
  values: readonly unknown[],
  array: (k: number) => unknown,
): unknown {
  if (output.kind === "fixed") return output.value;
  if (output.kind === "given") return values[output.probe];
  if (output.kind === "object") {
    const object = (output.isList ? [] : {}) as Record<string, unknown>;
    for (const [key, field] of output.fields) object[key] = rebuild(field, memory, values, array);
    return object;
  }
  const { i32, f64 } = memory;
  const at = addressInFrame(output.variable) >> 3;
  if (i32[2 * at] === MISSING_WORD && i32[2 * at + 1] === MISSING_WORD) return undefined;
  if (output.kind === "array") return array(f64[at]);
  return output.kind === "boolean" ? Boolean(f64[at]) : f64[at];
}

import { invalid } from "../../core/errors.js";
import { type Checked, integer, optional, options, text } from "../../core/options.js";
import type { FileContents } from "../../core/text.js";
import type { XyzFrame } from "./frame.js";
import { eachFrame } from "./read.js";
import { structureEntries, structureOf } from "./structure.js";

export const xyzSourceOptions = options({
  file: text(),
  /** Counted from 0, or back from -1 for the last. */
  frame: optional(integer(-(2 ** 31), 2 ** 31), 0),
  ...structureEntries,
});

export function frameIn(
  file: string,
  frame: number,
  read: (path: string) => FileContents,
): XyzFrame {
  const kept: XyzFrame[] = [];
  let count = 0;
  for (const next of eachFrame(JSON.stringify(file), read(file))) {
    kept[frame < 0 ? count % -frame : 0] = next;
    if (count++ === frame) break;
  }
  if (frame >= count || frame < -count) {
    throw invalid(
      "xyz",
      `frame must be from ${-count} to ${count - 1} in this file; got ${frame}.`,
    );
  }
  return kept[frame < 0 ? count % -frame : 0];
}

/** Some options with plain arrays in place of typed ones. */
export const asData = (values: object): object =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]: [string, unknown]) => [
      name,
      value instanceof Float64Array ? [...value] : value,
    ]),
  );

/** The options of `atoms` from one frame of a file, as plain data. */
export function loadXyz(
  { file, frame, ...reading }: Checked<typeof xyzSourceOptions>,
  read: (path: string) => FileContents,
): object {
  return asData(structureOf(frameIn(file, frame, read), reading));
}

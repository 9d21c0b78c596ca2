import { type Checked, either, list, options, text } from "../../core/options.js";
import type { FileContents } from "../../core/text.js";
import { readEamFiles } from "./read.js";
import { MAX_ELEMENTS } from "./tables.js";

export const eamSourceOptions = options({
  /** One table, or the funcfl files of an alloy. */
  file: either("a path or a list of paths", [text(), list(text(), 1, MAX_ELEMENTS)]),
});

/** The `potential` of `atoms`, from a file of tables. */
export const loadEam = (
  { file }: Checked<typeof eamSourceOptions>,
  read: (path: string) => FileContents,
): object => ({
  potential: readEamFiles([file].flat().map((path) => [JSON.stringify(path), read(path)])),
});

import { type Checked, options } from "../../core/options.js";
import type { FileContents } from "../../core/text.js";
import { asData, frameIn, xyzSourceOptions } from "../xyz/source.js";
import { fromAtomsEntries, moleculesOf } from "./from-atoms.js";

export const moleculesSourceOptions = options({ ...xyzSourceOptions.entries, ...fromAtomsEntries });

/** The options of `molecules` from the atoms of one frame of a file. */
export const loadMolecules = (
  { file, frame, ...reading }: Checked<typeof moleculesSourceOptions>,
  read: (path: string) => FileContents,
): object => asData(moleculesOf(frameIn(file, frame, read), reading));

// What a problem's `from` can name: a ready system or files, which supply some of its options.
import { type Checked, options, type Schema } from "../core/options.js";
import type { FileContents } from "../core/text.js";
import { outerSolarSystem } from "../gravity/index.js";

/** Returns the contents of a file that a scenario names. */
export type ReadFile = (path: string) => FileContents;

export interface Source {
  readonly schema: Schema;
  readonly load: (options: never, read: ReadFile) => object;
}

const source = <S extends Schema>(
  schema: S,
  load: (options: Checked<S>, read: ReadFile) => object,
): Source => ({ schema, load });

export const sources: Readonly<Record<string, Source>> = {
  outerSolarSystem: source(options({}), outerSolarSystem),
};

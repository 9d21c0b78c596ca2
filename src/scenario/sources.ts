// What a problem's `from` can name: a ready system or files, which supply some of its options.
import { eamSourceOptions, loadEam } from "../atoms/eam/source.js";
import { loadMolecules, moleculesSourceOptions } from "../atoms/molecules/source.js";
import { loadXyz, xyzSourceOptions } from "../atoms/xyz/source.js";
import {
  type Checked,
  finite,
  list,
  optional,
  options,
  type Schema,
  text,
} from "../core/options.js";
import type { FileContents } from "../core/text.js";
import { horizonsBodyEntries, horizonsSystem } from "../gravity/horizons/system.js";
import { outerSolarSystem } from "../gravity/index.js";
import { solarSystem, solarSystemOptions } from "../gravity/systems/solar-system.js";
import { trappist1, trappist1Options } from "../gravity/systems/trappist-1.js";
import { elasticaWalk, elasticaWalkOptions } from "../ode/lagrangian/elastica-exact.js";
import {
  breatherOptions,
  kinkOptions,
  kinkPairOptions,
  phiFourKink,
  phiFourKinkPair,
  sineGordonBreather,
  sineGordonKink,
} from "../waves/wave/solutions.js";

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
  sineGordonBreather: source(breatherOptions, sineGordonBreather),
  sineGordonKink: source(kinkOptions, sineGordonKink),
  phiFourKink: source(kinkOptions, phiFourKink),
  phiFourKinkPair: source(kinkPairOptions, phiFourKinkPair),
  elasticaWalk: source(elasticaWalkOptions, elasticaWalk),
  solarSystem: source(solarSystemOptions, solarSystem),
  trappist1: source(trappist1Options, trappist1),
  horizons: source(
    options({
      bodies: list(options({ ...horizonsBodyEntries, file: optional(text()) }), 1, 100_000),
      jd: optional(finite()),
    }),
    ({ bodies, jd }, read) =>
      horizonsSystem({
        bodies: bodies.map(({ file, ...body }) =>
          file === undefined ? body : { ...body, text: read(file) },
        ),
        jd,
      }),
  ),
  eam: source(eamSourceOptions, loadEam),
  xyz: source(xyzSourceOptions, loadXyz),
  xyzMolecules: source(moleculesSourceOptions, loadMolecules),
};

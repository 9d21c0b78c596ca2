import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  check,
  finite,
  type Input,
  leaf,
  list,
  nonNegative,
  optional,
  options,
  text,
} from "../../core/options.js";
import type { FileContents } from "../../core/text.js";
import { MAX_BODIES } from "../bodies.js";
import type { System } from "../types.js";
import { UNITS } from "./header.js";
import { type HorizonsTable, readHorizons } from "./read.js";

const WHERE = "horizonsSystem";
/** The Sun's GM in DE440: in au³/d², and in km³/s². */
const G = 2.9591220828411956e-4;
const SOLAR_GM = 132712440041.279419;
/** Horizons prints dates to 1e-9 days. */
const SAME_TIME = 2e-9;

export const horizonsBodyEntries = {
  /** Default: the file's target. */
  name: optional(text()),
  /** In solar masses. Default: from the GM in the file's header. */
  mass: optional(nonNegative()),
};

const contents = leaf<FileContents>(
  "a file's text or bytes",
  { type: "string" },
  (x) => typeof x === "string" || ArrayBuffer.isView(x) || x instanceof ArrayBuffer,
);

const systemOptions = options({
  /** A body without `text` is the centre of the others' tables, at rest at the origin. */
  bodies: list(options({ ...horizonsBodyEntries, text: optional(contents) }), 1, MAX_BODIES),
  /** The Julian date of the records to take. Default: each file's first. */
  jd: optional(finite()),
});

function read(source: FileContents, i: number): HorizonsTable {
  try {
    return readHorizons(source);
  } catch (error) {
    if (!(error instanceof PhaseflowError)) throw error;
    const message = error.message.replace("readHorizons", `${WHERE}: bodies[${i}]`);
    throw new PhaseflowError(error.code, message, { ...error.details, index: i });
  }
}

/** Returns a table that stands for all, once they are seen to agree. */
function requireAlike(tables: readonly (HorizonsTable | undefined)[]): HorizonsTable {
  const first = tables.findIndex(Boolean);
  const model = tables[first];
  if (!model) throw invalid(WHERE, "no body has a file.");
  tables.forEach((table, i) => {
    if (table?.correction) {
      throw invalid(
        WHERE,
        `the states of bodies[${i}] are corrected for ${table.correction}, so they are not those of their date. Ask Horizons for geometric states (VEC_CORR=NONE).`,
      );
    }
    for (const key of ["units", "centre", "frame", "timeScale"] as const) {
      if (table && table[key] === undefined) {
        throw invalid(
          WHERE,
          `the file of bodies[${i}] does not give its ${key}. Save it with its header.`,
        );
      }
      if (table && key !== "units" && table[key]?.toLowerCase() !== model[key]?.toLowerCase()) {
        throw invalid(
          WHERE,
          `the files differ in ${key}: bodies[${first}] has "${model[key]}", and bodies[${i}] has "${table[key]}".`,
        );
      }
    }
  });
  return model;
}

/**
 * Bodies from JPL Horizons files, in au, days and solar masses whatever the files' units. Pass
 * the result to `nbody`. Files with different epochs, centres or frames are refused, and so
 * are states that are corrected for light time.
 *
 * @example
 * nbody(horizonsSystem({ bodies: [{ name: "Sun", mass: 1 }, { text: mercury }] }));
 */
export function horizonsSystem(options: Input<typeof systemOptions>): System {
  const { bodies, jd } = check(WHERE, systemOptions, options);
  const tables = bodies.map((body, i) =>
    body.text === undefined ? undefined : read(body.text, i),
  );
  const { centre, records } = requireAlike(tables);
  const epoch = jd ?? records[0].jd;
  const built = bodies.map(({ name, mass }, i): System["bodies"][number] => {
    const table = tables[i];
    mass ??= table?.gm === undefined ? undefined : table.gm / SOLAR_GM;
    if (mass === undefined) {
      throw invalid(WHERE, `bodies[${i}] needs a mass, in solar masses: no header gives its GM.`);
    }
    if (!table) {
      if (/barycent|\) on /i.test(centre ?? "") || tables.indexOf(undefined) !== i) {
        throw invalid(
          WHERE,
          `bodies[${i}] needs a file: only a body at the centre, ${centre}, can go without.`,
        );
      }
      return { name: name ?? centre ?? "", mass, position: [0, 0, 0], velocity: [0, 0, 0] };
    }
    const candidates = jd === undefined ? table.records.slice(0, 1) : table.records;
    const record = candidates.find((entry) => Math.abs(entry.jd - epoch) <= SAME_TIME);
    if (!record) {
      throw invalid(
        WHERE,
        `the epochs differ: JD ${epoch} is wanted, and bodies[${i}] runs from JD ${table.records[0].jd} to ${table.records.at(-1)?.jd}. Give a jd that every file has.`,
      );
    }
    const { length, time } = UNITS[table.units ?? "au-d"];
    return {
      name: name ?? table.target ?? "",
      mass,
      position: record.position.map((x) => x * length),
      velocity: record.velocity.map((x) => (x * length) / time),
    };
  });
  return { G, bodies: built };
}

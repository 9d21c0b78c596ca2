import { decodeText, type FileContents } from "../../core/text.js";
import { stateOnOrbit } from "../elements/elements.js";
import {
  field,
  type HorizonsHeader,
  otherKindOf,
  readHeader,
  timeScaleOf,
  UNITS,
} from "./header.js";
import { badFile, readRows, type Row, toNumber } from "./table.js";

export interface HorizonsRecord {
  /** The Julian date, in the table's time scale. */
  readonly jd: number;
  readonly position: [number, number, number];
  readonly velocity: [number, number, number];
}

export interface HorizonsTable extends HorizonsHeader {
  readonly timeScale: "TDB" | "TT" | "UT";
  /** In the file's units and frame. */
  readonly records: HorizonsRecord[];
}

type Motion = Omit<HorizonsRecord, "jd">;

/** Horizons writes lines of a few hundred characters. */
const MAX_LINE = 4000;
const DEGREE = Math.PI / 180;

const MAX_QUOTE = 500;

const quotation = (words: string): string =>
  `Horizons says ${JSON.stringify(words.replace(/\s+/g, " ").trim().slice(0, MAX_QUOTE))}.`;

/** The Horizons API wraps its text, or its refusal, in JSON unless asked not to. */
function unwrap(text: string): string {
  if (!text.trimStart().startsWith("{")) return text;
  let reply: { result?: unknown; error?: unknown; message?: unknown };
  try {
    reply = JSON.parse(text) as typeof reply;
  } catch {
    return text;
  }
  const { result, error = reply.message } = reply;
  if (typeof error === "string" && !String(result).includes("$$SOE"))
    throw badFile(`the reply is an error, and has no table. ${quotation(error)}`);
  return typeof result === "string" ? decodeText("readHorizons", result) : text;
}

function valueOf({ values, line }: Row, name: string): number {
  const text = values.get(name);
  if (text !== undefined) return toNumber(text, name, line);
  const advice = /^V?[XYZ]$/.test(name)
    ? " Positions and velocities are both needed: ask Horizons for vector table 2 or 3."
    : "";
  throw badFile(`the record has no ${name}.${advice}`, line);
}

function fromVectors(row: Row): Motion {
  const [x, y, z, vx, vy, vz] = ["X", "Y", "Z", "VX", "VY", "VZ"].map((name) => valueOf(row, name));
  return { position: [x, y, z], velocity: [vx, vy, vz] };
}

/** The GM that the elements were computed with, in the table's units. */
function keplerianGm(header: readonly string[], { units }: HorizonsHeader): number | undefined {
  const [value, unit = ""] = field(header, /^(Keplerian|System) GM ?:/i)?.split(" ") ?? [];
  const given = /^au.*d/i.test(unit) ? "au-d" : /^km.*s/i.test(unit) ? "km-s" : undefined;
  if (!given || !units || !(Number(value) > 0)) return undefined;
  const length = UNITS[given].length / UNITS[units].length;
  const time = UNITS[given].time / UNITS[units].time;
  return (Number(value) * length * length * length) / (time * time);
}

function fromElements(row: Row, gm: number | undefined): Motion {
  const at = (name: string): number => valueOf(row, name);
  const byThirdLaw = (n: number, a: number): number => n * n * Math.abs(a * a * a);
  const mu = gm ?? byThirdLaw(at("N") * DEGREE, at("A"));
  const orbit = {
    pericentreDistance: at("QR"),
    eccentricity: at("EC"),
    inclination: at("IN") * DEGREE,
    longitudeOfNode: at("OM") * DEGREE,
    argumentOfPericentre: at("W") * DEGREE,
    trueAnomaly: at("TA") * DEGREE,
  };
  if (!(mu > 0 && orbit.eccentricity >= 0 && orbit.pericentreDistance > 0)) {
    throw badFile("the elements describe no orbit.", row.line);
  }
  const { position: x, velocity: v } = stateOnOrbit(
    "readHorizons",
    `the orbit at line ${row.line}`,
    orbit,
    mu,
  );
  return { position: [x[0], x[1], x[2]], velocity: [v[0], v[1], v[2]] };
}

function tableBounds(lines: readonly string[]): [number, number] {
  const start = lines.findIndex((line) => /^"?\$\$SOE/.test(line));
  if (start < 0) {
    const reason = lines.find((line) =>
      /no ephemeris|no matches|multiple .* match|matching small|cannot|no such|error/i.test(line),
    );
    throw badFile(
      `the text has no table: there is no line $$SOE.${reason ? ` ${quotation(reason)}` : ""} Ask for a table of vectors or of elements, and save all of it.`,
    );
  }
  const end = lines.findIndex((line, i) => i > start && /^"?\$\$[SE]OE/.test(line));
  if (end < 0 || lines[end].includes("SOE")) {
    throw badFile("the table that starts here is cut off: it has no line $$EOE.", start + 1);
  }
  const second = lines.findIndex((line, i) => i > end && /^"?\$\$SOE/.test(line));
  if (second >= 0) throw badFile("a second table starts. Keep each in its own file.", second + 1);
  return [start, end];
}

/**
 * Reads a table from JPL Horizons: vectors or elements; labelled, unlabelled or CSV; with an old
 * or a new header; as text or in the API's JSON. Elements become positions and velocities.
 *
 * @example
 * const { records, units, centre, frame } = readHorizons(readFileSync("mercury.txt"));
 */
export function readHorizons(contents: FileContents): HorizonsTable {
  const raw = unwrap(decodeText("readHorizons", contents)).split("\n");
  const lines = raw.map((line) =>
    line.slice(0, MAX_LINE).replace(/\s+/g, " ").replaceAll("\u2212", "-").trim(),
  );
  const [start, end] = tableBounds(lines);
  const long = raw.findIndex((line, i) => i > start && i < end && line.length > MAX_LINE);
  if (long >= 0) throw badFile(`it has more than ${MAX_LINE} characters.`, long + 1);
  const above = lines.slice(0, start).map((line) => line.replace(/^"/, ""));
  const other = otherKindOf(above);
  if (other) throw badFile(`this is ${other}. Ask for a table of vectors or of elements.`);
  const header = readHeader(above);
  const gm = keplerianGm(above, header);
  const records = readRows(above, lines.slice(start + 1, end)).map((row) => ({
    jd: row.jd,
    ...(row.values.has("EC") ? fromElements(row, gm) : fromVectors(row)),
  }));
  if (records.length === 0) throw badFile("the table has no records.", start + 1);
  return { ...header, timeScale: timeScaleOf(above), records };
}

// What the text above a Horizons table says about it.

export type HorizonsUnits = "au-d" | "km-s" | "km-d";

const KM_PER_AU = 149597870.7;
/** The units of length and time, in au and days. */
export const UNITS: Readonly<Record<HorizonsUnits, { length: number; time: number }>> = {
  "au-d": { length: 1, time: 1 },
  "km-s": { length: 1 / KM_PER_AU, time: 1 / 86400 },
  "km-d": { length: 1 / KM_PER_AU, time: 1 },
};

/** Each entry is undefined where the text does not give it. */
export interface HorizonsHeader {
  /** As Horizons names it: "Mercury (199)". */
  readonly target: string | undefined;
  /** The origin: "Sun (10)", with the site if that is not the body's centre. */
  readonly centre: string | undefined;
  readonly units: HorizonsUnits | undefined;
  /** "ecliptic J2000", "equatorial J2000", the same with B1950, or else the file's own words. */
  readonly frame: string | undefined;
  /** The target's GM, in km³/s² whatever the table's units. */
  readonly gm: number | undefined;
  /** Present if the states are not geometric, but as they are seen from the centre. */
  readonly correction?: "light time" | "light time and aberration";
}

/** The value of the last line "name : value", without a remark in braces. */
export function field(lines: readonly string[], name: RegExp): string | undefined {
  const line = lines.findLast((text) => name.test(text.slice(0, text.indexOf(":") + 1)));
  return line
    ?.slice(line.indexOf(":") + 1)
    .split("{")[0]
    .replace(/[\s,;"]+/g, (run) => (run.includes(",") && run.length < 3 ? ", " : " "))
    .replace(/,? $/, "")
    .trim();
}

/** Older headers name the epoch on one line and the plane on another; newer ones both on one. */
function frameOf(lines: readonly string[]): string | undefined {
  const reference = field(lines, /^Reference frame ?:/i);
  const plane = field(lines, /^(Coordinate syste?m|Reference plane) ?:/i);
  const words = [reference, plane].filter(Boolean).join("; ");
  if (!words) return undefined;
  const epoch = /1950|FK4/i.test(words) ? "B1950" : /2000|ICRF/i.test(words) ? "J2000" : undefined;
  if (!epoch || /date|body|node/i.test(words)) return words;
  return `${/ecliptic/i.test(words) ? "ecliptic" : "equatorial"} ${epoch}`;
}

function centreOf(lines: readonly string[]): string | undefined {
  const body = field(lines, /^Cent(er|re) body name ?:/i);
  const site = field(lines, /^Center-site name ?:/i);
  if (!body || !site || /^(body center|geocentric)/i.test(site)) return body;
  return `${site} (${field(lines, /^Center geodetic ?:/i) ?? "site"}) on ${body}`;
}

const PHYSICAL_GM =
  /(?:^| )GM(?: \(planet\))?(?:,? \(?(?:10\^(-?\d+) )?km\^3(?:\/s\^2| s\^-2)\)?)? ?= ?((?:\d{1,3}(?:,\d{3})+)?[\d.]*(?:E[-+]?\d+)?)/i;

function gmOf(lines: readonly string[]): number | undefined {
  for (const line of lines) {
    const [, power = "0", value = ""] = PHYSICAL_GM.exec(line) ?? [];
    const gm = parseFloat(value.replaceAll(",", "")) * Number(`1e${power}`);
    if (Number.isFinite(gm)) return gm;
  }
  return undefined;
}

/** What only the header of each other kind of table has. */
const OTHER_TABLES: Readonly<Record<string, RegExp>> = {
  "an observer table": /^Date_+(\(|JD)|^(RA format|Atmos refraction|Elevation cut-off) ?:|R\.A\._/,
  "a table of close approaches": /^Close-approach results|\bCA Dist\b/i,
};

/** What the table is, if its header shows that it holds neither vectors nor elements. */
export function otherKindOf(lines: readonly string[]): string | undefined {
  return Object.keys(OTHER_TABLES).find((kind) =>
    lines.some((line) => OTHER_TABLES[kind].test(line)),
  );
}

function correctionOf(lines: readonly string[]): HorizonsHeader["correction"] {
  const type = field(lines, /^Output type ?:/i) ?? "";
  if (/apparent|\bLT ?\+ ?S/i.test(type)) return "light time and aberration";
  return /astrometric|\bLT\b/i.test(type) ? "light time" : undefined;
}

/** The scale that the column of dates is named for, or else that of the starting time. */
export function timeScaleOf(lines: readonly string[]): "TDB" | "TT" | "UT" {
  const named = lines.map((line) => /^ ?JD(TT|UT)\b/i.exec(line)?.[1]).findLast(Boolean);
  const scale = named ?? /(TT|UT)[C1]?$/i.exec(field(lines, /^Start time ?:/i) ?? "")?.[1];
  return (scale?.toUpperCase() as "TT" | "UT" | undefined) ?? "TDB";
}

export function readHeader(lines: readonly string[]): HorizonsHeader {
  const units = field(lines, /^Output units ?:/i)
    ?.slice(0, 4)
    .toLowerCase();
  const correction = correctionOf(lines);
  return {
    target: field(lines, /^Target body name ?:/i),
    centre: centreOf(lines),
    units: units && Object.hasOwn(UNITS, units) ? (units as HorizonsUnits) : undefined,
    frame: frameOf(lines),
    gm: gmOf(lines),
    ...(correction && { correction }),
  };
}

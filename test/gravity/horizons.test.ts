import { simulate } from "phaseflow";
import { horizonsSystem, nbody, readHorizons, wisdomHolman } from "phaseflow/gravity";
import { readScenario } from "phaseflow/scenario";
import { describe, expect, test } from "vitest";
import { fuzzReader } from "../support/fuzz.js";
import { expectClose, expectError, expectRelative } from "../support/index.js";

const RULE = "*".repeat(40);
const DATE = "A.D. 2023-Feb-25 00:00:00.0000";
const HEADER = {
  "Target body name": "Rock (901)      {source: none}",
  "Center body name": "Sun (10)        {source: none}",
  "Center-site name": "BODY CENTER",
  "Start time      ": `${DATE} TDB`,
  "Output units    ": "AU-D",
  "Output type     ": "GEOMETRIC cartesian states",
  "Output format   ": "2 (position and velocity)",
  "Reference frame ": "Ecliptic of J2000.0",
};
const file = (columns, rows, header = {}) =>
  [
    "  GM (km^3/s^2)  = 1327.12440041279419   Radius = 1 km",
    "   X= 9.0E+00  Y= 9.0E+00  Z= 9.0E+00",
    ...Object.entries({ ...HEADER, ...header }).map((entry) => entry.join(": ")),
    RULE,
    columns,
    RULE,
    "$$SOE",
    rows,
    "$$EOE",
    "",
  ].join("\n");

const COLUMNS = "JDTDB\n   X     Y     Z\n   VX    VY    VZ";
const ROWS = `2460000.500000000 = ${DATE} TDB
 X = 1.0E+00 Y =-2.0E+00 Z = 3.0E-01
 VX=-4.0E-03 VY= 5.0E-03 VZ=-6.0E-04`;
const CELLS = "1.0E+00, -2.0E+00,  3.0E-01, -4.0E-03,  5.0E-03, -6.0E-04,";
const labelled = (header, rows = ROWS) => file(COLUMNS, rows, header);
const unlabelled = labelled({}, ROWS.replace(/V?[XYZ] ?=/g, " "));
const csv = file(
  "  JDTDB,  Calendar Date (TDB),  X,  Y,  Z,  VX,  VY,  VZ,",
  `2460000.5, ${DATE}, ${CELLS}`,
);
const RECORD = { jd: 2460000.5, position: [1, -2, 0.3], velocity: [-4e-3, 5e-3, -6e-4] };

describe("readHorizons", () => {
  test.each(
    Object.entries({
      labelled: labelled(),
      unlabelled,
      csv,
      "csv with delta-T": file(
        "JDTDB, Calendar Date (TDB), delta-T, X, Y, Z, VX, VY, VZ,",
        `2460000.5, ${DATE}, 69.2, ${CELLS}`,
      ),
      "csv with decimal commas": csv.replace(/^(2460000| {2}JDTDB).*/gm, (line) =>
        line.replaceAll(",", ";").replace(/(\d)\.(\d+[E;])/g, "$1,$2"),
      ),
      "a remark on the date": labelled({}, ROWS.replace("TDB", "(TDB) [del_T=  69.18 s]")),
      "no list of columns": unlabelled.replace(COLUMNS, ""),
      "an old header": labelled({
        "Reference frame ": "ICRF/J2000.0",
        "Coordinate systm": "Ecliptic and Mean Equinox of Reference Epoch",
      }),
      "CRLF and a mark": `\uFEFF${labelled().replaceAll("\n", "\r\n")}`,
      CR: unlabelled.replaceAll("\n", "\r"),
      "UTF-16": Buffer.from(`\uFEFF${csv}`, "utf16le"),
      "the API's JSON": JSON.stringify({ result: csv }),
    }),
  )("reads %s", (_, text) => {
    expect(readHorizons(text)).toEqual({
      target: "Rock (901)",
      centre: "Sun (10)",
      units: "au-d",
      frame: "ecliptic J2000",
      timeScale: "TDB",
      gm: 1327.1244004127941,
      records: [RECORD],
    });
  });

  test("tells the equator from the ecliptic, and does not guess without a header", () => {
    const old = {
      "Reference frame ": "ICRF/J2000.0",
      "Coordinate systm": "Earth Mean Equator and Equinox of Reference Epoch",
    };
    for (const header of [{ "Reference frame ": "ICRF" }, old]) {
      expect(readHorizons(labelled(header)).frame).toBe("equatorial J2000");
    }
    const bare = readHorizons(`$$SOE\n${ROWS}\n$$EOE`);
    expect([bare.records, bare.units, bare.frame]).toEqual([[RECORD], undefined, undefined]);
  });

  test("reads rows in UT1", () => {
    const { timeScale, records } = readHorizons(
      unlabelled.replaceAll(" TDB", " UT1").replace("JDTDB", "JDUT"),
    );
    expect([timeScale, records]).toEqual(["UT", [RECORD]]);
  });

  test.each([0, 0.5, 1, 3])("elements with e = %d become a state", (e) => {
    const rows = `2460000.5 = ${DATE} TDB\n EC= ${e} QR= 2 IN= 90\n OM= 90 W = 90 Tp= 2460000.5\n N = 1 MA= 0 TA= 0\n A = 1 AD= 1 PR= 1`;
    const header = {
      "Keplerian GM": "8.0E+00 au^3/d^2",
      "Output type     ": "GEOMETRIC osculating elements",
    };
    for (const text of [rows, rows.replace(/\b[A-Z]\w? ?=/g, "")]) {
      const [{ position, velocity }] = readHorizons(file("JDTDB\n e q i", text, header)).records;
      expectClose([...position, ...velocity], [0, 0, 2, 0, -2 * Math.sqrt(1 + e), 0], 1e-14);
    }
  });

  test.each([
    ["", /no table/],
    ["No ephemeris for target 5 after 2200", /no table.*No ephemeris/],
    [labelled().replace("$$EOE", ""), /line 16: .*cut off/],
    [labelled() + csv, /second table/],
    [labelled({}, ""), /no records/],
    [labelled({}, ROWS.replace(/\n VX.*/, "")), /line 17: .*no VX.*table 2 or 3/],
    [labelled({}, ROWS.replace("5.0E-03", "n.a.")), /VY is "n.a."/],
    [csv.replace("3.0E-01,", ""), /5 values where 6/],
    [unlabelled.replace("VX    VY    VZ", "LT RG RR"), /no VX/],
    [file(" Date__(UT)__HR:MN  R.A.", " 2023-Feb-25 00:00  1 2 3"), /observer table/],
    [
      `Date_________JDUT, , ,R.A._(ICRF), DEC_(ICRF), r, rdot, delta, deldot,\n$$SOE\n2460310.5, , , ${CELLS}\n$$EOE`,
      /observer table/,
    ],
    [`RA format : DEG\n$$SOE\n2460310.5, , , ${CELLS}\n$$EOE`, /observer table/],
    [
      JSON.stringify({ signature: { source: RULE + RULE }, error: "The date is unreadable." }),
      /unreadable/,
    ],
    [
      JSON.stringify({ code: "400", message: "one or more query parameter was not recognized" }),
      /not recognized/,
    ],
  ])("refuses bad text %#", (text, message) => {
    expectError(() => readHorizons(text), "BAD_FILE", message);
  });

  test("only its own error comes out of damaged files", () => {
    for (const text of [labelled(), unlabelled, csv]) fuzzReader(readHorizons, text, 700);
  });
});

describe("horizonsSystem", () => {
  const sun = { name: "Sun", mass: 1 };

  test("converts units, takes masses from headers, and runs", () => {
    const system = horizonsSystem({
      bodies: [
        sun,
        { text: labelled() },
        { text: labelled({ "Output units    ": "KM-S" }), mass: 0, name: "b" },
      ],
    });
    const [centre, a, b] = system.bodies;
    expect([centre.position, a.name, a.position, b.name, b.mass]).toEqual([
      [0, 0, 0],
      "Rock (901)",
      RECORD.position,
      "b",
      0,
    ]);
    expectRelative(
      [a.mass, b.position[0], b.velocity[0]],
      [1e-8, 1 / 149597870.7, (-4e-3 * 86400) / 149597870.7],
      1e-15,
    );
    const sim = simulate(nbody({ G: system.G, bodies: [centre, a] }), wisdomHolman({ dt: 1 }));
    const { energy } = sim.invariants();
    expectRelative(sim.step(100).invariants().energy, energy, 1e-12);
  });

  test.each([
    [labelled({}, ROWS.replace("2460000", "2460001")), /epochs differ/],
    [labelled({ "Center body name": "Earth (399)" }), /differ in centre/],
    [labelled({ "Center-site name": "Mauna Kea" }), /differ in centre/],
    [labelled({ "Reference frame ": "ICRF" }), /differ in frame/],
    [labelled({ "Start time      ": `${DATE} UT` }), /differ in timeScale/],
    [labelled({ "Output type     ": "ASTROMETRIC cartesian states" }), /for light time,/],
    [labelled({ "Output type     ": "LT CORRECTED cartesian states" }), /for light time,/],
    [labelled({ "Output type     ": "APPARENT cartesian states" }), /and aberration/],
    [`$$SOE\n${ROWS}\n$$EOE`, /does not give its units/],
    [labelled().replace("GM", "Mass"), /bodies\[1\] needs a mass/],
  ])("refuses files that do not belong together %#", (text, message) => {
    expectError(
      () => horizonsSystem({ bodies: [{ text: csv }, { text }] }),
      "INVALID_INPUT",
      message,
    );
  });

  test("picks a date, and puts no body at a barycentre", () => {
    const later = labelled(
      {},
      `${ROWS.replace("2460000", "2459999").replace("1.0E", "7.0E")}\n${ROWS}`,
    );
    const { bodies } = horizonsSystem({ bodies: [{ text: later }, { text: csv }], jd: 2460000.5 });
    expect(bodies[0].position).toEqual(RECORD.position);
    const text = labelled({ "Center body name": "Solar System Barycenter (0)" });
    expectError(() => horizonsSystem({ bodies: [sun, { text }] }), "INVALID_INPUT", /needs a file/);
  });

  test("a scenario can name the files", () => {
    const problem = {
      type: "nbody",
      from: { type: "horizons", bodies: [sun, { file: "rock.txt" }] },
    };
    const text = JSON.stringify({ problem, scheme: { type: "wisdomHolman", dt: 1 }, until: 1 });
    const scenario = readScenario(text, { readFile: (path) => ({ "rock.txt": csv })[path] });
    expect(scenario.problem.bodies[1].velocity).toEqual(RECORD.velocity);
  });
});

test.each([
  ["GM (km^3/s^2) = 126,686,511  Mass = 2", 126686511],
  ["GM (planet) km^3/s^2 = 869.326", 869.326],
  ["GM= n.a.", undefined],
])("reads the header line %s, and a date without an era", (line, gm) => {
  const table = readHorizons(
    `${line}\n$$SOE\n2460000.5, 2023-02-25 00:00, 1, 2, 3, 4, 5, 6,\n$$EOE`,
  );
  expect(table.gm).toBe(gm);
  expect(table.records).toEqual([{ jd: 2460000.5, position: [1, 2, 3], velocity: [4, 5, 6] }]);
});

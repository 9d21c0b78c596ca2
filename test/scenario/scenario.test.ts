import Ajv from "ajv";
import fc from "fast-check";
import { readdirSync, readFileSync } from "node:fs";
import { PhaseflowError, simulate } from "phaseflow";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { build } from "../../src/scenario/build.js";
import { toJson } from "../../src/scenario/json.js";
import { scenarioJsonSchema } from "../../src/scenario/json-schema.js";
import { families } from "../../src/scenario/registry.js";
import { pairs } from "../samples/index.js";
import { expectError, seeded } from "../support/index.js";

const validate = new Ajv({ strict: false }).compile(scenarioJsonSchema());
const orbit = {
  problem: {
    type: "nbody",
    G: 1,
    bodies: [{ name: "Ré", mass: 1, position: [0, 0, 0], velocity: [0, -0, 0] }],
  },
  scheme: { type: "verlet", dt: 0.1 },
  until: 1,
};

test("the registry has every catalog", () => {
  const catalogs = Object.values(
    import.meta.glob("../../src/**/catalog.ts", { eager: true, import: "catalog" }),
  );
  expect(new Set(Object.values(families))).toEqual(new Set(catalogs));
});

test("every pair survives the trip through JSON, and fits the JSON Schema", () => {
  for (const pair of pairs) {
    const text = toJson({ ...pair, until: 1 });
    expect(
      validate(JSON.parse(text)),
      `${text.slice(0, 200)} ${JSON.stringify(validate.errors)}`,
    ).toBe(true);
    const { problem, scheme } = build(pair);
    expect(simulateScenario(readScenario(text)).step(3).checkpoint()).toEqual(
      simulate(problem, scheme, { t0: pair.t0 }).step(3).checkpoint(),
    );
  }
  expect(validate({ ...orbit, scheme: { type: "verlet", dt: 0 } })).toBe(false);
  expect(validate({ ...orbit, scheme: { type: "verlet", dt: 1, dtt: 1 } })).toBe(false);
});

test.each(readdirSync("examples/scenarios").filter((name) => name.endsWith(".json")))(
  "the example %s runs",
  (name) => {
    const text = readFileSync(`examples/scenarios/${name}`, "utf8");
    expect(validate(JSON.parse(text)), JSON.stringify(validate.errors)).toBe(true);
    const scenario = readScenario(text);
    const sim = simulateScenario(scenario).advanceTo(scenario.until);
    expect(sim.stopped ? sim.stopped.t : scenario.until).toBe(sim.t);
    expect(scenario.description).toMatch(/\w/);
  },
);

test("files as people save them read the same", () => {
  const text = toJson(orbit).replaceAll(",", ",\n");
  const utf16 = Buffer.from(`\uFEFF${text}`, "utf16le");
  const forms = [
    Buffer.from(`\uFEFF${text}`),
    utf16,
    Buffer.from(utf16).swap16(),
    utf16.subarray(2),
    text.replaceAll("\n", "\r\n"),
    `// note\r${text.replace("}]", "},/* more */]")}`,
  ];
  for (const form of forms) expect(readScenario(form)).toEqual(orbit);
});

test("errors give the place", () => {
  const read = (changes) => () => readScenario(JSON.stringify({ ...orbit, ...changes }));
  const bodies = [{ ...orbit.problem.bodies[0], mass: -1 }];
  expect(
    expectError(
      read({ problem: { ...orbit.problem, bodies } }),
      "INVALID_INPUT",
      /scenario: problem\.bodies\[0\]\.mass must/,
    ).details.path,
  ).toBe("problem.bodies[0].mass");
  expectError(
    read({ scheme: { type: "verlett", dt: 1 } }),
    "UNKNOWN_OPTION",
    /scheme\.type .* "verlet"/,
  );
  expectError(read({ scheme: { type: "constructor" } }), "UNKNOWN_OPTION", /scheme\.type/);
  expectError(read({ untill: 1 }), "UNKNOWN_OPTION", /"until"/);
  expectError(read({ version: 2 }), "BAD_FILE", /version 2/);
  expectError(
    () => readScenario('{\n "until": 1\n "every": 2 }'),
    "BAD_FILE",
    /line 3, column 2: .*comma expected/,
  );
  expectError(() => readScenario('{ "until": 1, "until": 2 }'), "BAD_FILE", /twice/);
  expectError(() => readScenario("[".repeat(1e6)), "BAD_FILE", /nesting/);
});

test("damaged text and wrong values give only a PhaseflowError", () => {
  const junk = fc.constantFrom(
    null,
    true,
    -1,
    0,
    0.5,
    1e300,
    "",
    "x",
    [],
    [[]],
    [1, 2, 3],
    {},
    { type: "x" },
  );
  const spoil = (value, path, by) => {
    const keys = value && typeof value === "object" ? Object.keys(value) : [];
    if (path.length === 0 || keys.length === 0) return by;
    const key = keys[path[0] % keys.length];
    return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
      [key]: spoil(value[key], path.slice(1), by),
    });
  };
  fc.assert(
    fc.property(
      fc.constantFrom(...pairs),
      fc.array(fc.nat(50), { minLength: 2, maxLength: 5 }),
      junk,
      fc.nat(5000),
      (pair, path, by, cut) => {
        const text = toJson({ ...spoil(JSON.parse(toJson(pair)), path, by), until: 1 });
        try {
          expect(
            simulateScenario(
              readScenario(cut < 300 ? text.slice(0, cut) + text.slice(cut + 2) : text),
            ).state,
          ).toBeDefined();
        } catch (error) {
          expect(error, `${text.slice(0, 600)}\n${error.stack}`).toBeInstanceOf(PhaseflowError);
        }
      },
    ),
    seeded(3000),
  );
});

import { readXyz, writeXyz } from "phaseflow/atoms";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { pairs } from "../samples/index.js";
import { ARGON, cubic } from "../atoms/crystals.js";
import { planets, workshop } from "../support/command.js";
import { expectClose, expectError } from "../support/index.js";

const argon = (from, until, more = {}) => ({
  problem: { type: "atoms", from: { type: "xyz", ...from }, potential: ARGON, ...more },
  scheme: { type: "verlet", dt: 8 },
  until,
  every: 80,
});

test("atoms start from a file, and carry on from the last frame that was written", async () => {
  const { run, write, read } = workshop();
  write("start.xyz", writeXyz({ species: "Ar", ...cubic(5.3) }));
  write("a.json", argon({ file: "start.xyz" }, 240, { temperature: 50, repeat: [2, 1, 1] }));
  expect((await run("run", "a.json", "--out", "a.xyz")).code).toBe(0);
  const frames = readXyz(read("a.xyz"));
  expect(frames.map(({ info }) => info.Time)).toEqual([0, 80, 160, 240]);
  expect([...frames[3].cell]).toEqual([10.6, 0, 0, 0, 5.3, 0, 0, 0, 5.3]);
  const load = (frame) =>
    readScenario(JSON.stringify(argon({ file: "a.xyz", frame }, 0)), { readFile: read });
  for (const frame of [1, -3]) {
    const sim = simulateScenario(load(frame)).advanceTo(160);
    expectClose(sim.state.position, frames[3].position, 1e-13);
    expectClose(sim.invariants().energy, frames[3].info.total_energy, 1e-13);
  }
  for (const frame of [4, -5]) expectError(() => load(frame), "INVALID_INPUT", /from -4 to 3/);
  write("a.xyz", "2\n\nAr 0 0 0\n");
  expectError(() => load(0), "BAD_FILE", /"a.xyz": line 4/);
});

test("molecules are written as their atoms, and other bodies by name", async () => {
  const { run, write, read } = workshop();
  const problem = { type: "molecules", species: "tip4p", position: [0, 0, 0, 3, 0, 0] };
  const ode = { type: "hamiltonian", H: "p^2 + x^2", q: { x: 1 }, p: { p: 0 } };
  const rest = { scheme: { type: "verlet", dt: 0.5 }, until: 20, every: 20 };
  const scenarios = [{ problem, ...rest }, planets(200, { every: 100 }), { problem: ode, ...rest }];
  scenarios.forEach((scenario, k) => write(`${k}.json`, scenario));
  const results = await Promise.all(
    [0, 1, 2].map((k) => run("run", `${k}.json`, "-o", `${k}.xyz`)),
  );
  const { species, position, columns } = readXyz(read("0.xyz"))[1];
  expect([species.join(""), ...columns.molecule.values]).toEqual(["OHHOHH", 0, 0, 0, 1, 1, 1]);
  expectClose(
    Math.hypot(...[0, 1, 2].map((k) => position[12 + k] - position[9 + k])),
    0.9572,
    1e-13,
  );
  const last = readXyz(read("1.xyz"))[2];
  expect(last.columns.name.values).toContain("Jupiter");
  expect(last.position).toEqual(simulateScenario(planets(0)).step(2).state.position);
  expect(results[2].stderr).toMatch(/needs a position/);
});

test("points on a line are written along x, with their other fields", async () => {
  const { run, write, read } = workshop();
  const { problem, scheme } = pairs.find((pair) => pair.problem.type === "multipeakon");
  const scenario = { problem, scheme, until: 0 };
  write("a.json", scenario);
  await run("run", "a.json", "-o", "a.xyz");
  const [{ position, columns }] = readXyz(read("a.xyz"));
  const { state } = simulateScenario(scenario);
  expect([...position]).toEqual([...state.position].flatMap((x) => [x, 0, 0]));
  expect(columns.height.values).toEqual(state.height);
});

test("frames follow the cell under constant pressure, and keep the chosen atoms", async () => {
  const { run, write, read } = workshop();
  const { position, cell } = cubic(5.3);
  const scenario = {
    problem: {
      type: "atoms",
      species: "Ar",
      position: [...position],
      cell: [...cell],
      temperature: 50,
      potential: ARGON,
    },
    scheme: { type: "langevin", dt: 8, temperature: 50, friction: 0.01, pressure: 1e-3 },
    until: 400,
    every: 200,
    output: { bodies: [3, 1], diagnostics: ["volume"] },
  };
  write("a.json", scenario);
  expect((await run("run", "a.json", "--out", "a.xyz")).stderr).toBe("");
  const [first, , last] = readXyz(read("a.xyz"));
  const { state } = simulateScenario(scenario).advanceTo(400);
  expect([last.cell, last.cell[0] === first.cell[0]]).toEqual([state.cell, false]);
  expectClose(last.cell[0] * last.cell[4] * last.cell[8], last.info.volume, 1e-10);
  expect([...last.position]).toEqual(
    [3, 1].flatMap((i) => [...state.position.slice(3 * i, 3 * i + 3)]),
  );
});

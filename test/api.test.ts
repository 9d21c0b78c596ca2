// Every name here is a promise. `npm test -- -u` records new ones, and none may be taken away.
// Stored formats are held by formats.test.ts.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { simulateScenario } from "../src/scenario/index.js";
import { jsonSchemaOf } from "../src/scenario/json-schema.js";
import { events, problems, schemes } from "../src/scenario/registry.js";
import { pairs } from "./samples/index.js";
import { workshop } from "./support/command.js";

const { exports: subpaths } = JSON.parse(readFileSync("package.json", "utf8"));
const modules = import.meta.glob(["../src/index.ts", "../src/*/index.ts"], { eager: true });
const makers = { ...problems, ...schemes, ...events };

function exportsOf(subpath) {
  const path = `src${subpath.slice(1)}/index.ts`;
  const values = Object.keys(modules[`../${path}`]);
  const listed = [...readFileSync(path, "utf8").matchAll(/export (?:type )?\{([^}]*)\}/g)]
    .flatMap(([, names]) => names.split(","))
    .map((name) => name.trim().split(" ").at(-1));
  const describe = (name) => {
    const options = Object.keys(makers[name]?.[1].entries ?? {}).sort();
    return options.length > 0 ? `${name}({ ${options.join(", ")} })` : name;
  };
  const types = listed.filter((name) => name && !values.includes(name));
  return [...values.sort().map(describe), ...types.sort().map((name) => `type ${name}`)];
}

/** The path of every option below the top, and of every choice that an option offers. */
function optionPaths(schema, path, top = true) {
  const { properties = {}, items, additionalProperties: values, anyOf = [] } = schema;
  return [
    ...(schema.enum ?? []).map((choice) => `${path} = ${JSON.stringify(choice)}`),
    ...anyOf.flatMap((form) => optionPaths(form, path, top)),
    ...(items ? optionPaths(items, `${path}[]`, false) : []),
    ...(typeof values === "object" ? optionPaths(values, `${path}.*`, false) : []),
    ...Object.entries(properties).flatMap(([name, inner]) => [
      ...(top ? [] : [`${path}.${name}`]),
      ...optionPaths(inner, `${path}.${name}`, false),
    ]),
  ];
}

/** The names that a run of a sample shows. */
function outputNames(pair) {
  const sim = simulateScenario({ ...pair, until: 0 }).step(2);
  const { problem, scheme } = pair;
  const names = (prefix, values) => Object.keys(values).map((name) => `${prefix}.${name}`);
  return [
    ...names(`${problem.type}: state`, sim.state),
    ...names(`${problem.type}: invariants`, sim.invariants()),
    ...names(`${problem.type} under ${scheme.type}: diagnostics`, sim.diagnostics()),
  ];
}

const sorted = (lines) => [...new Set(lines)].sort();

/** A snapshot as single promises: each line under its title, and each option by itself. */
function promises(text) {
  return text.split("\n\n").flatMap((part) => {
    const [title, ...lines] = part.trim().split("\n  ");
    return lines.flatMap((line) => {
      const [, name, options = ""] = /^(.*?)(?:\(\{ (.*) \}\))?$/.exec(line);
      const own = options.split(", ").filter(Boolean);
      return [name, ...own.map((option) => `${name}.${option}`)].map((x) => `${title}: ${x}`);
    });
  });
}

test("the public API is as recorded, and has lost nothing", async () => {
  const parts = Object.keys(subpaths)
    .filter((subpath) => !subpath.endsWith(".json"))
    .map((subpath) => [`phaseflow${subpath.slice(1)}`, exportsOf(subpath)]);
  const { run } = workshop();
  for (const command of ["run", "resume", "sweep", "worker"]) {
    const { stdout } = await run(command, "--help");
    parts.push([`$ phaseflow ${command}`, stdout.match(/(?<=^ {2})-\S+( [-<]\S+)*/gm)]);
  }
  const nested = Object.entries(makers).flatMap(([name, [, schema]]) =>
    optionPaths(jsonSchemaOf(schema), name),
  );
  parts.push(["nested options and choices", sorted(nested)]);
  parts.push(["output", sorted(pairs.flatMap(outputNames))]);
  const text = parts.map(
    ([title, lines]) => `${title}\n${lines.map((line) => `  ${line}\n`).join("")}`,
  );
  // This comes first, so that updating the snapshot cannot drop a line.
  const kept = new Set(promises(text.join("\n")));
  const recorded = promises(readFileSync("test/fixtures/api.txt", "utf8"));
  expect(recorded.filter((promise) => !kept.has(promise))).toEqual([]);
  await expect(text.join("\n")).toMatchFileSnapshot("fixtures/api.txt");
});

test("every problem, scheme and event of the registry is exported, and no name means two things", () => {
  const exported = Object.values(modules).flatMap((module) => Object.entries(module));
  const byName = Object.fromEntries(exported);
  expect(Object.keys(makers).filter((name) => byName[name] !== makers[name][0])).toEqual([]);
  expect(exported.filter(([name, value]) => byName[name] !== value).map(([name]) => name)).toEqual(
    [],
  );
});

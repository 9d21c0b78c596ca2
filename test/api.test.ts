// Every name here is a promise: add to the snapshot, and never take away. Options are held by
// scenario.schema.json as well, and stored formats by formats.test.ts.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { events, problems, schemes } from "../src/scenario/registry.js";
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

test("the public API is as recorded", async () => {
  const parts = Object.keys(subpaths)
    .filter((subpath) => !subpath.endsWith(".json"))
    .map((subpath) => [`phaseflow${subpath.slice(1)}`, exportsOf(subpath)]);
  const { run } = workshop();
  for (const command of ["run", "resume", "sweep", "worker"]) {
    const { stdout } = await run(command, "--help");
    parts.push([`$ phaseflow ${command}`, stdout.match(/(?<=^ {2})-\S+( [-<]\S+)*/gm)]);
  }
  const text = parts.map(
    ([title, lines]) => `${title}\n${lines.map((line) => `  ${line}\n`).join("")}`,
  );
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

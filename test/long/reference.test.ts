// The generators of test/reference give the figures that test/papers cites as independent.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { cited } from "../reference/cited.js";
import { expectClose, expectRelative } from "../support/index.js";

const folder = (name) => new URL(`../${name}/`, import.meta.url);
const read = (name, file) => readFileSync(new URL(file, folder(name)), "utf8");

describe.each(Object.keys(cited))("%s", async (paper) => {
  const { figures } = await import(`../reference/${paper}.ts`);

  test.each(Object.keys(figures))("%s", (name) => {
    const { values, absolute, fraction } = cited[paper][name];
    if (fraction) expectRelative(figures[name](), values, fraction);
    else expectClose(figures[name](), values, absolute);
  });

  test("every figure of the table has a generator, and is written in the paper's test", () => {
    expect(Object.keys(figures).sort()).toEqual(Object.keys(cited[paper]).sort());
    const numbers = read("papers", `${paper}.test.ts`).match(/-?\d+(\.\d+)?(e-?\d+)?/g);
    const written = new Set(numbers.map(Number));
    const all = Object.values(cited[paper]).flatMap(({ values }) => values);
    expect(all.filter((value) => !written.has(value))).toEqual([]);
  });
});

test("a test that cites an independent computation names its generator", () => {
  for (const file of readdirSync(folder("papers"))) {
    const [header] = read("papers", file).split("\nimport ");
    const paper = file.replace(".test.ts", "");
    if (!/independent/.test(header)) continue;
    expect(header).toContain(`test/reference/${paper}.ts`);
    expect(Object.keys(cited)).toContain(paper);
  }
});

test("the generators import nothing of the library", () => {
  for (const file of readdirSync(folder("reference")))
    for (const [, source] of read("reference", file).matchAll(/from "(.*)"/g))
      expect(["./support.js", "decimal.js"], file).toContain(source);
});

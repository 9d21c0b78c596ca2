// The manual stays true: its examples run, its links lead somewhere, and its generated parts are current.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { readScenario, simulateScenario } from "phaseflow/scenario";
import { afterAll, describe, expect, test, vi } from "vitest";
import { generatedFiles } from "../scripts/generated-files.js";

const pages = readdirSync("docs", { recursive: true })
  .filter((name) => name.endsWith(".md") && !name.startsWith("api"))
  .map((name) => join("docs", name))
  .concat("README.md");
const scratch = resolve(".cache/docs");
mkdirSync(scratch, { recursive: true });
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe.each(pages)("%s", (page) => {
  const text = readFileSync(page, "utf8");
  const blocks = (language) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(
      (match) => match[1],
    );

  test("links lead somewhere", () => {
    const links = [
      ...text.replace(/```[^]*?```|`.*?`/g, "").matchAll(/\]\((?!https?:|#)([^)#]+)/g),
    ];
    expect(links.map(([, to]) => to).filter((to) => !existsSync(join(dirname(page), to)))).toEqual(
      [],
    );
  });

  test.each(blocks("[jt]s").map((code, i) => [i + 1, code]))("example %d runs", async (i, code) => {
    const file = join(scratch, `${page.replace(/\W/g, "-")}-${i}.ts`);
    writeFileSync(file, code);
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    try {
      await expect(import(file)).resolves.toBeDefined();
      expect(JSON.stringify(log.mock.calls.map(String))).not.toMatch(/NaN/);
    } finally {
      log.mockRestore();
    }
  });

  test.each(blocks("json").filter((code) => code.includes('"scheme"')))(
    "scenario %# runs",
    (code) => {
      const scenario = readScenario(code);
      expect(simulateScenario(scenario).advanceTo(scenario.until).steps).toBeGreaterThan(0);
    },
  );
});

test("generated files are current: run `npm run generate`", async () => {
  for (const [path, text] of Object.entries(await generatedFiles())) {
    expect(readFileSync(path, "utf8") === text, path).toBe(true);
  }
});

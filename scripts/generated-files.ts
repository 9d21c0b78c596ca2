// Committed files that follow from the source. `npm run generate` writes them, and a test holds them true.
import { readFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";
import { scenarioJsonSchema } from "../src/scenario/json-schema.js";
import { listing } from "./listing.js";

function schemeTables(): string {
  const { schemes } = listing();
  const tables = [...new Set(schemes.map(({ family }) => family))].map((family) => {
    const rows = schemes
      .filter((scheme) => scheme.family === family)
      .map(({ type, problems, order, preserves, reference }) =>
        [`\`${type}\``, problems.join(", "), order, preserves.join(", "), reference].map((cell) =>
          String(cell).replaceAll("|", "\\|"),
        ),
      );
    const lines = [
      ["Scheme", "Problems", "Order", "Preserves", "Reference"],
      new Array(5).fill("---"),
      ...rows,
    ];
    return `### phaseflow/${family}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`;
  });
  return readFileSync("docs/schemes.md", "utf8").replace(
    /(<!-- generated -->)[^]*/,
    (_, mark) => `${mark}\n\n${tables.join("\n\n")}\n`,
  );
}

export async function generatedFiles(): Promise<Record<string, string>> {
  const files = {
    "scenario.schema.json": JSON.stringify(scenarioJsonSchema()),
    "src/cli/listing.json": JSON.stringify(listing()),
    "docs/schemes.md": schemeTables(),
  };
  const formatted = Object.entries(files).map(async ([filepath, text]) => [
    filepath,
    await format(text, { ...(await resolveConfig(filepath)), filepath }),
  ]);
  return Object.fromEntries(await Promise.all(formatted));
}

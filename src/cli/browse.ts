import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { PhaseflowError, suggest } from "../core/errors.js";
import listing from "./listing.json";
import { say, table } from "./terminal.js";

/** The folder of the package, whether this runs from its source or its build. */
export function packageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && dirname(folder) !== folder)
    folder = dirname(folder);
  return folder;
}

export function list(): void {
  const { problems, schemes } = listing;
  say(
    table([
      ["PROBLEM", "FAMILY", "SCHEMES"],
      ...problems.map(({ type, family, schemes: fitting }) => [type, family, fitting.join(", ")]),
    ]),
  );
  say("");
  say(
    table([
      ["SCHEME", "FAMILY", "REFERENCE"],
      ...schemes.map(({ type, family, reference }) => [type, family, reference]),
    ]),
  );
}

export function example(name: string | undefined): void {
  const folder = join(packageRoot(), "examples", "scenarios");
  const names = readdirSync(folder).flatMap((file) =>
    file.endsWith(".json") ? [file.slice(0, -5)] : [],
  );
  const text = (known: string): string => readFileSync(join(folder, `${known}.json`), "utf8");
  if (name === undefined)
    return say(
      table(
        names.map((known) => [
          known,
          (JSON.parse(text(known)) as { description: string }).description,
        ]),
      ),
    );
  if (!names.includes(name))
    throw new PhaseflowError(
      "UNKNOWN_OPTION",
      `There is no example "${name}". ${suggest(name, names)}`,
    );
  process.stdout.write(text(name));
}

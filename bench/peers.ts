// Peers that are installed programs. A row whose peer is missing is skipped, with what to install.
import { spawnSync } from "node:child_process";

const PYTHON = process.env.PHASEFLOW_PYTHON ?? "python3";
const ONE_THREAD = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };

/** The conda-forge package of each Python module. */
const PACKAGES = { rebound: "rebound", heyoka: "heyoka.py", scipy: "scipy", numpy: "numpy" };

export class MissingPeer extends Error {}

function run(program: string, args: readonly string[], input: string): string {
  const options = { input, env: ONE_THREAD, encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  const { status, stdout, stderr } = spawnSync(program, args, options);
  if (status !== 0) throw new Error(`${program} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs a script of `bench/peers`, which reads JSON from its standard input and prints JSON. */
export function python<Result>(
  module: keyof typeof PACKAGES,
  script: string,
  input: unknown,
): Result {
  const found = `import importlib.util as u, sys; sys.exit(u.find_spec("${module}") is None)`;
  if (spawnSync(PYTHON, ["-c", found]).status !== 0) {
    throw new MissingPeer(
      `install ${PACKAGES[module]} from conda-forge, and set PHASEFLOW_PYTHON to its python`,
    );
  }
  const text = JSON.stringify(input, (_, value: unknown) =>
    value instanceof Float64Array ? [...value] : value,
  );
  return JSON.parse(run(PYTHON, [`bench/peers/${script}`], text)) as Result;
}

/** Runs LAMMPS on one core, and returns what it prints. */
export function lammps(commands: string): string {
  if (spawnSync("lmp", ["-h"]).status !== 0) throw new MissingPeer("install Debian's lammps");
  return run("lmp", ["-log", "none"], commands);
}

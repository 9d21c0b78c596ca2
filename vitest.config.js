import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = fileURLToPath(new URL("src", import.meta.url));
const apart = ["long", "browser", "package", "cluster"];
const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  resolve: { alias: [{ find: /^phaseflow(\/\w+)?$/, replacement: `${source}$1/index.ts` }] },
  test: {
    isolate: false,
    maxWorkers: "100%",
    // The readers are fuzzed under this cap.
    execArgv: ["--max-old-space-size=1024"],
    testTimeout: 120_000,
    // Many tests provoke warnings, and read them from the simulation.
    onConsoleLog: (log) => !log.startsWith("phaseflow: "),
    projects: [
      project("quick", {
        include: ["test/**/*.test.ts"],
        exclude: apart.map((name) => `test/${name}/**`),
      }),
      project("guarded", {
        include: ["test/{kernels,math}/*.test.ts", "test/contract.test.ts"],
        setupFiles: ["test/support/guards.ts"],
        testTimeout: 600_000,
      }),
      ...apart.map((name) =>
        project(name, {
          include: [`test/${name}/**/*.test.ts`],
          testTimeout: 3_600_000,
          hookTimeout: 1_200_000,
        }),
      ),
    ],
  },
});

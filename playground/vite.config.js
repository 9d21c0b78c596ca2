import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

const source = fileURLToPath(new URL("../src", import.meta.url));

export default defineConfig({
  base: "./",
  resolve: { alias: [{ find: /^phaseflow(\/\w+)?$/, replacement: `${source}$1/index.ts` }] },
  worker: { format: "es" },
  build: { chunkSizeWarningLimit: 4000 },
});

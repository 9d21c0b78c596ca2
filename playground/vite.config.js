import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

const source = fileURLToPath(new URL("../src", import.meta.url));
/** Threads need a cross-origin isolated page. */
const headers = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

export default defineConfig({
  base: "./",
  resolve: { alias: [{ find: /^phaseflow(\/\w+)?$/, replacement: `${source}$1/index.ts` }] },
  server: { headers },
  preview: { headers },
  worker: { format: "es" },
  build: { chunkSizeWarningLimit: 4000 },
});

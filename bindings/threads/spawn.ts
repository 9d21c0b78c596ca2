// Worker threads in Node and Web Workers in browsers, started without waiting.
import { source } from "../generated/threads-worker.js";
import type { Invitation } from "./protocol.js";

export interface Thread {
  terminate(): unknown;
}

const inNode = (): NodeJS.Process | undefined => {
  const { process } = globalThis as Partial<typeof globalThis>;
  return process?.versions?.node ? process : undefined;
};

/** Why there can be no workers here, as a clause, if there cannot. */
export function obstacle(): string | undefined {
  const node = inNode();
  if (node) return "getBuiltinModule" in node ? undefined : "threads need Node 20.16 or later";
  if (globalThis.crossOriginIsolated && typeof Worker !== "undefined") return undefined;
  return (
    'threads need a page that is served with the headers "Cross-Origin-Opener-Policy: same-origin" ' +
    'and "Cross-Origin-Embedder-Policy: require-corp"'
  );
}

/** The cores that this process may use. A worker of a sweep carries no script, and counts one. */
export function cores(): number {
  if (source === "") return 1;
  const os = inNode()?.getBuiltinModule?.("os");
  return os?.availableParallelism() ?? (globalThis.navigator?.hardwareConcurrency || 1);
}

let scriptUrl: string | undefined;

export function spawn(invitation: Invitation): Thread {
  const threads = inNode()?.getBuiltinModule("worker_threads");
  if (threads) {
    const worker = new threads.Worker(source, { eval: true, execArgv: [], workerData: invitation });
    // One that ends between loops is not missed, since the others take its tiles.
    worker.on("error", () => {}).unref();
    return worker;
  }
  scriptUrl ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const worker = new Worker(scriptUrl);
  worker.postMessage(invitation);
  return worker;
}

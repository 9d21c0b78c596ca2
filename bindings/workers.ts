// Worker threads in Node and Web Workers in browsers, from a script embedded as text.
//
// A `src/**/worker.ts` registers its functions with `workerpool.worker`, and the build turns it
// into `source` in `generated/<folder>-worker.ts`. Import that on demand: it is large.

export interface WorkerPool {
  /** Calls a function of the worker script on the next free worker. */
  call<Result>(name: string, ...args: unknown[]): Promise<Result>;
  /** As `call`, for a function that emits reports. An abort ends the worker that it runs on. */
  follow<Report>(
    name: string,
    args: unknown[],
    hear: (report: Report) => void,
    signal: AbortSignal,
  ): Promise<void>;
  /** Ends the workers, at work or not. */
  close(): Promise<void>;
}

/** In the built package the pool finds Node's modules by a function that came in Node 20.16. */
async function loadPool(): Promise<typeof import("workerpool")> {
  const { process } = globalThis as Partial<typeof globalThis>;
  if (process?.versions?.node && !process.getBuiltinModule) {
    // A computed name keeps the module out of a browser's bundle.
    const name = ["node", "module"].join(":");
    const { createRequire } = await import(/* @vite-ignore */ /* webpackIgnore: true */ name);
    process.getBuiltinModule = createRequire(process.execPath);
  }
  return (await import("workerpool")).default;
}

/** How many workers this machine can keep busy. */
export async function availableWorkers(): Promise<number> {
  const { cpus } = await loadPool();
  // Unlike the count of cores, this follows the process's affinity.
  const usable = globalThis.process?.getBuiltinModule?.("os").availableParallelism();
  return Math.max(1, usable ?? (cpus || 1));
}

export async function startWorkers(source: string, count: number): Promise<WorkerPool> {
  const workerpool = await loadPool();
  const inNode = workerpool.platform === "node";
  const script = inNode
    ? source
    : URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const pool = workerpool.pool(script, {
    maxWorkers: count,
    workerType: inNode ? "thread" : "web",
    workerThreadOpts: { eval: true, execArgv: [] },
  });
  const cancellers = new WeakMap<AbortSignal, Set<() => void>>();
  return {
    call: async <Result>(name: string, ...args: unknown[]) =>
      (await pool.exec(name, args)) as Result,
    follow: async (name, args, hear, signal) => {
      const task = pool.exec(name, args, { on: hear });
      const cancel = (): void => void task.cancel();
      // Each worker has a listener, and Node takes more than ten on one signal for a leak.
      const tasks = cancellers.get(signal) ?? new Set();
      if (!cancellers.has(signal))
        signal.addEventListener("abort", () => tasks.forEach((stop) => stop()));
      cancellers.set(signal, tasks.add(cancel));
      try {
        await task;
      } finally {
        tasks.delete(cancel);
      }
    },
    close: async () => {
      await pool.terminate(true);
      if (!inNode) URL.revokeObjectURL(script);
    },
  };
}

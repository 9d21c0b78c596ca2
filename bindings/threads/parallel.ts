// Parallel loops in a workspace. `assembly/core/parallel.ts` says what a tile may do.
import type { Block } from "../block.js";
import { Parallel, TILE_STRIDE } from "../generated/core.js";
import { heap, isShared, shareHeap } from "../heap.js";
import { asWasmFunction } from "../loader.js";
import { type Module, originOf } from "../modules.js";
import type { Routine } from "../record.js";
import { refillSlots } from "../slots.js";
import { insideCallback, type Workspace } from "../workspace.js";
import { type Manifest, MAX_THREADS } from "./protocol.js";
import { cores, obstacle } from "./spawn.js";
import { type Loop, team } from "./team.js";

export interface Grant {
  /** What to give a new `Workspace`. */
  readonly threads: number;
  /** Why it is 1, where more were asked for and could have helped. */
  readonly warning?: string;
}

/**
 * Readies the memory for a number of threads, or for as many as there are cores. No view of the
 * memory may be held across this call.
 */
export function requestThreads(wanted: number | "auto" = 1): Grant {
  if (wanted === 1) return { threads: 1 };
  const refusal = (why: string): Grant => ({
    threads: 1,
    warning: `This runs on one thread, because ${why}.`,
  });
  const why = obstacle();
  if (why) return refusal(why);
  const threads = Math.min(wanted === "auto" ? Infinity : wanted, cores(), MAX_THREADS);
  if (threads === 1 || isShared()) return { threads };
  // The kernel that waits for the callback would go on in the old memory.
  if (insideCallback()) return refusal("threads were first asked for inside a callback");
  if (!shareHeap()) return refusal("the system refused a shared memory");
  refillSlots();
  return { threads };
}

let manifestCount = 0;

/** Lays out all the kernels that a workspace has linked, for the workers to read. */
function layOutManifest(memory: Workspace): Loop["manifest"] {
  const store = (bytes: Uint8Array): { address: number; length: number } => {
    const { address } = memory.block(Math.ceil(bytes.length / 8));
    heap().u8.set(bytes, address);
    return { address, length: bytes.length };
  };
  const modules = new Set<Module>();
  const links = new Map<unknown, Manifest["links"][number]>();
  for (const { address, run } of memory.links) {
    const origin = originOf(run);
    if (!origin) continue;
    if (origin.module.math) modules.add(origin.module.math);
    modules.add(origin.module);
    links.set(run, { address, module: origin.module.id, name: origin.name });
  }
  const manifest: Manifest = {
    modules: [...modules].map(({ id, sharedBytes, pool, math }) => ({
      id,
      ...store(sharedBytes),
      pool,
      math: math?.id,
    })),
    links: [...links.values()],
  };
  return { id: manifestCount++, ...store(new TextEncoder().encode(JSON.stringify(manifest))) };
}

const manifests = new WeakMap<Workspace, { links: number; manifest: Loop["manifest"] }>();

/** `linked` is how many routines the workspace must have told the workers of. */
function manifestOf(memory: Workspace, linked: number): Loop["manifest"] {
  let known = manifests.get(memory);
  if (!known || known.links < linked)
    manifests.set(
      memory,
      (known = { links: memory.links.length, manifest: layOutManifest(memory) }),
    );
  return known.manifest;
}

/**
 * A `Parallel` record for a task. It runs on the workspace's threads if the work is `worthSharing`,
 * which takes some 50 microseconds a loop. The task may call any kernel or compiled formula that is
 * linked by the time it first runs.
 */
export function parallel(memory: Workspace, task: Routine["run"], worthSharing: boolean): Block {
  const threads = worthSharing ? memory.threads : 1;
  const { address: tiles } = memory.block((threads * TILE_STRIDE) / 8);
  const record = memory.record(Parallel, {
    task: { run: task, argument: 0 },
    team: undefined,
    tiles,
    argument: 0,
    count: 0,
  });
  if (threads === 1) return record;
  const field = (name: keyof typeof Parallel.fields): number =>
    memory.field(record, Parallel, name);
  let linked: number | undefined;
  const share = (): number => {
    const manifest = manifestOf(memory, (linked ??= memory.links.length));
    const slot = heap().i32[field("task") / 4];
    return team().run({
      threads,
      count: field("count"),
      slot,
      argument: field("argument"),
      tiles,
      manifest,
    });
  };
  memory.update(record, Parallel, { team: memory.hostRoutine(asWasmFunction(share)) });
  return record;
}

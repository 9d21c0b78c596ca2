// A worker of the team. It sleeps until a loop opens, and takes tiles until none are left.
import { Control, type Invitation, type Manifest, takeTiles } from "./protocol.js";

type Run = (argument: number) => number;

/** Looks for the next loop so many times, about 0.1 ms, before it sleeps: waking takes as long. */
const SPINS = 20_000;
const KEPT_MODULES = 256;

function serve({ memory, control, thread, tileStride }: Invitation): void {
  const table = new WebAssembly.Table({ element: "anyfunc", initial: 64 });
  const instances = new Map<number, WebAssembly.Exports>();
  const slots: Run[] = [];
  let i32 = new Int32Array(memory.buffer);
  let known = { id: -1, links: [] as (readonly [address: number, run: Run])[] };
  const bytesAt = (address: number, length: number): Uint8Array<ArrayBuffer> =>
    new Uint8Array(memory.buffer, address, length).slice();

  function readManifest(): void {
    const text = bytesAt(control[Control.ManifestAt], control[Control.ManifestBytes]);
    const { modules, links } = JSON.parse(new TextDecoder().decode(text)) as Manifest;
    if (instances.size > KEPT_MODULES) instances.clear();
    for (const { id, address, length, pool, math = -1 } of modules) {
      if (instances.has(id)) continue;
      const imports = { env: { memory, table, pool }, math: instances.get(math) ?? {} };
      const module = new WebAssembly.Module(bytesAt(address, length));
      instances.set(id, new WebAssembly.Instance(module, imports as WebAssembly.Imports).exports);
    }
    i32 = new Int32Array(memory.buffer);
    known = {
      id: control[Control.ManifestId],
      links: links.map(({ address, module, name }) => [
        address,
        instances.get(module)?.[name] as Run,
      ]),
    };
  }

  function work(): void {
    if (known.id !== control[Control.ManifestId]) readManifest();
    for (const [address, run] of known.links) {
      const slot = i32[address / 4];
      if (slots[slot] === run) continue;
      if (slot >= table.length) table.grow(slot);
      table.set(slot, (slots[slot] = run));
    }
    const tile = control[Control.Tiles] + thread * tileStride;
    takeTiles(control, i32, thread, tile, slots[control[Control.Slot]]);
  }

  for (let seen = 0, spins = 0; !Atomics.load(control, Control.Disbanded);) {
    const generation = Atomics.load(control, Control.Generation);
    if (generation === seen || generation % 2 === 0) {
      if (spins-- > 0) continue;
      Atomics.add(control, Control.Sleepers, 1);
      Atomics.wait(control, Control.Generation, generation);
      Atomics.sub(control, Control.Sleepers, 1);
      continue;
    }
    seen = generation;
    Atomics.add(control, Control.Joined, 1);
    const wanted =
      Atomics.load(control, Control.Generation) === generation && thread < control[Control.Threads];
    try {
      if (wanted) work();
    } catch {
      Atomics.store(control, Control.Crashed, 1);
    }
    if (Atomics.sub(control, Control.Joined, 1) === 1) Atomics.notify(control, Control.Joined);
    spins = wanted ? SPINS : 0;
  }
}

declare const require: ((name: "worker_threads") => { workerData: Invitation }) | undefined;

if ("importScripts" in globalThis) onmessage = ({ data }: MessageEvent<Invitation>) => serve(data);
else if (require) serve(require("worker_threads").workerData);

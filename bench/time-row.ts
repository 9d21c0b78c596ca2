// Times one row, in a process of its own: no other row's types or memory then slow a peer.
import { createRequire } from "node:module";
import { FIRST_BYTES, heap } from "../bindings/heap.js";
import { asArray, requireSame } from "./agreement.js";
import { buildNative } from "./native.js";
import { MissingPeer } from "./peers.js";
import type { Row, SelfTimedRow, Timing, Work } from "./row.js";

// Node reads an imported CommonJS file with a wasm lexer, whose memory may grow.
const benny: typeof import("benny") = createRequire(import.meta.url)("benny");
/** Enough to outlast the slow spells of a shared machine. */
const ROUNDS = 15;

/** The best sample of each side, in nanoseconds. */
async function round(sides: readonly Work[]): Promise<number[]> {
  const options = { minSamples: 3, minTime: 0.005, maxTime: 0.08, delay: 0 };
  const quiet = (): void => {};
  const { log } = console;
  console.log = quiet;
  const cases = sides.map((side, i) => benny.add(`${i}`, () => void side(), options));
  const { results } = await benny.suite("", ...cases, benny.cycle(quiet), benny.complete(quiet));
  console.log = log;
  return results.map(({ details }) => 1e9 * details.min);
}

async function timeSides({ name, count, prepare }: Row): Promise<Timing> {
  const { ours, peers, input = [], tolerance, note } = await prepare();
  const answer = asArray(ours());
  const scripted = peers.flatMap(({ name: peer, run }) => (run ? [{ peer, run }] : []));
  for (const { peer, run } of scripted) requireSame(peer, answer, asArray(run()), tolerance);
  const natives = peers.flatMap(({ name: peer, native }) => {
    const time = native && buildNative(native, input);
    if (native && !time)
      console.error(`${name}: skipping ${peer}, which needs gcc and its library`);
    return time ? [{ peer, time }] : [];
  });
  const best = new Map<string, number>();
  const keep = (side: string, time: number): unknown =>
    best.set(side, Math.min(time / count, best.get(side) ?? Infinity));
  for (let i = 0; i < ROUNDS; i++) {
    const times = await round([ours, ...scripted.map(({ run }) => run)]);
    times.forEach((time, side) => keep(side ? scripted[side - 1].peer : "", time));
    for (const { peer, time } of natives) {
      const result = time();
      requireSame(peer, answer, result.answer, tolerance);
      keep(peer, result.nanoseconds);
    }
  }
  if (scripted.length > 0 && heap().u8.length > FIRST_BYTES) {
    throw new Error(`${name}: the wasm memory has grown, which slows the JavaScript peers`);
  }
  const timed = peers.filter((peer) => best.has(peer.name));
  return {
    time: best.get("") as number,
    peers: timed.map((peer) => ({ ...peer, time: best.get(peer.name) as number })),
    note,
  };
}

/** Prints the timing, with the process's memory in bytes, as JSON. */
export async function timeRow(row: Row | SelfTimedRow): Promise<void> {
  try {
    const timing = await ("time" in row ? row.time() : timeSides(row));
    console.log(JSON.stringify({ ...timing, bytes: process.memoryUsage().rss }));
  } catch (error) {
    if (!(error instanceof MissingPeer)) throw error;
    console.log(JSON.stringify({ skipped: error.message }));
  }
}

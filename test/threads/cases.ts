// The bodies of the tests of threads. The machine claims eight cores, so seven threads are under load.
import os from "node:os";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { compile } from "phaseflow/formula";
import { factorDense, gravityAccelerations, stencil2d } from "phaseflow/kernels";
import { ode, rungeKutta } from "phaseflow/ode";
import { Control } from "../../bindings/threads/protocol.js";
import { team } from "../../bindings/threads/team.js";
import { crc32 } from "../../src/core/checkpoint/checksum.js";
import { simulate } from "../../src/index.js";
import { build } from "../../src/scenario/build.js";

os.availableParallelism = () => 8;
const work = JSON.parse(readFileSync(".cache/threads/work.json", "utf8"));
const start = (name, threads) => {
  const { problem, scheme } = build(work[name]);
  return simulate(problem, scheme, { threads });
};
const generation = () => Atomics.load(team().control, Control.Generation);

async function untilAsleep() {
  const { control, workers } = team();
  while (Atomics.load(control, Control.Sleepers) < workers.length) await sleep(10);
}

const noise = (length) => new Float64Array(length).map((_, i) => Math.sin(i * i));
const sumOf = (array) => crc32(new Uint8Array(array.buffer));

const cases = {
  async bits() {
    start("direct gravity", 7).step(1);
    await untilAsleep();
    const runs = Object.keys(work).map((name) => [
      name,
      (threads) => start(name, threads).step(12).step(-2).checkpoint(),
    ]);
    runs.push([
      "gravityAccelerations",
      (threads) => gravityAccelerations(noise(3003), noise(1001).map(Math.abs), { G: 1, threads }),
    ]);
    const stencil = {
      columns: 301,
      formula: "sin(left) + up - down*right/4",
      boundary: "neumann",
      sweeps: 5,
    };
    runs.push(["stencil2d", (threads) => stencil2d(noise(301 * 200), { ...stencil, threads })]);
    const results = runs.map(([name, run]) => {
      const before = generation();
      const sums = [1, 2, 3, 7].map((threads) => sumOf(run(threads)));
      return [name, { sums, shared: generation() > before }];
    });
    return Object.fromEntries(results);
  },

  earlier() {
    const calls = [];
    const begin = () =>
      [
        start("a wave on a plane", 1),
        simulate(
          ode({ f: (t, y) => [calls.push(t) * 0 - y[0]], y: [1] }),
          rungeKutta({ dt: 0.1, tableau: "euler" }),
        ),
      ].map((sim) => sim.step(2));
    const [matrix, formula] = [factorDense([2, 1, 1, 3]), compile("sin(x)")];
    const finish = (sims) => [
      ...sims.map((sim) => crc32(sim.step(3).checkpoint())),
      ...matrix.solve([1, 2]),
      ...formula.evaluate({ x: [1, 2] }),
    ];
    const before = finish(begin());
    const sims = begin();
    simulate(ode({ f: "-y[0]", y: [1] }), rungeKutta({ dt: 0.1, tableau: "euler" }), {
      threads: 4,
    }).step(5);
    return { before, small: team().workers.length, after: finish(sims) };
  },

  accidents() {
    const name = "a wave on a plane";
    const expected = crc32(start(name, 1).step(20).checkpoint());
    // A worker that threw has set its flag. One that died in a tile has joined, and never leaves.
    return [Control.Crashed, Control.Joined].map((word) => {
      const sim = start(name, 2).step(5);
      Atomics.add(team().control, word, 1);
      const { wait } = Atomics;
      Atomics.wait = (array, index, value) => wait(array, index, value, 1);
      try {
        sim.step(5);
      } catch ({ code, message }) {
        return {
          code,
          message,
          same: sim.steps === 5 && crc32(sim.step(15).checkpoint()) === expected,
        };
      } finally {
        Atomics.wait = wait;
      }
      return {};
    });
  },

  async idle() {
    start("direct gravity", 3).step(3);
    await untilAsleep();
    return {
      workers: team().workers.length,
      sleeping: Atomics.load(team().control, Control.Sleepers),
    };
  },
};

console.log(JSON.stringify(await cases[process.argv[2]]()));

import { simulate } from "phaseflow";
import { gaussRadau, nbody } from "phaseflow/gravity";
import { expect, test } from "vitest";
import { expectClose } from "../support/index.js";

/** From source, so that no transform rewrites it. */
const read = (source) => new Function(`return ${source}`)();

test.each([
  ["({ t, k }) => [k * t ** 2, Math.cos(0), 0]", "wasm"],
  ["({t:a,k:b})=>[b*a**2,a>=0?1:.5,0]", "wasm"],
  ["function({t:a,k:b}){const c=Math.max(a,0),d=c*c;return[b*d,c==c?1:0,0]}", "wasm"],
  [
    "({ t, k, }) => {\n// a, b = c;\nconst s = t * t; /* ^ */\nlet u = k;\nreturn [u * s, 1, 0];\n}",
    "wasm",
  ],
  ["({ force({ t, k }) { return [k * t * t, 1, 0]; } }).force", "wasm"],
  ["({ t, k }) => [k * t * t, 3 ^ 2, 0]", "callback"],
  ["({ t, k }) => { let n = 2; return [k * t * t, --n, 0]; }", "callback"],
  ["({ t, k }) => { if (t < 0) return [0, 0, 0]; return [k * t * t, 1, 0]; }", "callback"],
  ["(s) => [s.k * s.t * s.t, 1, 0]", "callback"],
])("%s runs as %s", (source, backend) => {
  const bodies = [{ mass: 1, position: [0, 0, 0], velocity: [0, 0, 0] }];
  const problem = nbody({ G: 1, bodies, acceleration: read(source), parameters: { k: 3 } });
  const sim = simulate(problem, gaussRadau()).advanceTo(2);
  expect(sim.backend).toContain(backend);
  expectClose(sim.state.velocity, [8, 2, 0], 1e-13);
});

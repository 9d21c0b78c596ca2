// The finer rows of Tables 1 and 2 of Cohen, Owren and Raynaud (2008).
import { simulate } from "phaseflow";
import { camassaHolm, camassaHolmWave, eulerBox } from "phaseflow/waves";
import { test } from "vitest";
import { subtract, sum } from "../support/fields.js";
import { expectRelative } from "../support/index.js";

test.each([
  ["centered", [1.7473e-5, 9.8285e-6, 6.2903e-6, 4.5805e-6, 2.5767e-6]],
  ["energy", [1.8066e-5, 1.0162e-5, 6.5036e-6, 4.7358e-6, 2.664e-6]],
])("the %s form on 3072 to 8000 points", (form, errors) => {
  const found = [3072, 4096, 5120, 6000, 8000].map((points) => {
    const wave = camassaHolmWave({ points, speed: 3, constant: 3, start: 1 });
    const dt = 0.3 * wave.x[1];
    const next = { dt, ...wave.at(dt) };
    const problem = camassaHolm({ domain: wave.domain, points, ...wave.at(0), next });
    const sim = simulate(problem, eulerBox({ dt, form })).step(Math.ceil(12 / dt));
    return wave.x[1] * sum(subtract(sim.state.u, wave.at(sim.t).u).map(Math.abs));
  });
  expectRelative(found, errors, 1e-3);
});

// The two experiments of Duncan (1997), under each of its six schemes.
import { simulate } from "phaseflow";
import { composition } from "phaseflow/ode";
import {
  ablowitzKruskalLadik,
  compactLeapfrog,
  dormandPrinceNystrom,
  leapfrog,
  phiFourKinkPair,
  sineGordonBreather,
  straussVazquez,
  wave,
} from "phaseflow/waves";

export const schemes = {
  PS: leapfrog,
  AKL: ablowitzKruskalLadik,
  SV: straussVazquez,
  FD4: compactLeapfrog,
  C: ({ dt }) => composition({ dt, coefficients: "calvo" }),
  DP: dormandPrinceNystrom,
};

/** Schemes on levels start from two exact ones, and are judged by their central difference. */
function experiment(name, exact, domain, points, relative, options = {}) {
  const dt = (domain[1] - domain[0]) / points / (name === "AKL" ? 1 : 2);
  const oneStep = name === "C" || name === "DP";
  const { potential, u, ut } = exact;
  const start = oneStep ? { ut, laplacian: 4 } : { next: { dt, u } };
  const problem = wave({ potential, u, domain, points, ...start });
  const sim = simulate(problem, schemes[name]({ dt, ...options }));
  /** The arguments of `orbitDistance` at time t. */
  const at = (t) => {
    if (oneStep) return [problem, sim.advanceTo(t).state, { exact, t, relative }];
    const [before, now, after] = [t - dt, t, t + dt].map((time) => sim.advanceTo(time).state.u);
    const central = after.map((x, i) => (x - before[i]) / (2 * dt));
    return [problem, { u: now, ut: central }, { exact, t, relative, dt }];
  };
  return { sim, at };
}

export const kinks = (name, h, options?) => {
  const exact = phiFourKinkPair({ period: 512, centre: 256, velocity: 0.5 });
  return experiment(name, exact, [0, 512], 512 / h, false, options);
};

export const PERIOD = (2 * Math.PI) / 0.9;

export const breather = (name) => {
  const half = (256 * PERIOD) / 30;
  return experiment(name, sineGordonBreather({ frequency: 0.9 }), [-half, half], 512, true);
};

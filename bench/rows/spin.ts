import { simulate } from "phaseflow";
import { magneticSlab, muntheKaas, secularSpin, secularSplitting } from "phaseflow/spin";
import { noise } from "../data.js";
import { precessSpins, slabStepper } from "../plain/spins.js";
import type { Row } from "../row.js";

const [POINTS, SLAB_STEPS] = [512, 500];
const [SPINS, SPIN_STEPS] = [256, 4000];
const ARCSECOND = Math.PI / 648000;

export const rows: Row[] = [
  {
    name: `LLG slab step, RKMK4, ${POINTS} points`,
    unit: "point",
    count: POINTS * SLAB_STEPS,
    prepare() {
      const physics = { anisotropy: 1, appliedField: [5, 0, 0], damping: 0.05 };
      const [exchange, dt] = [1e-5, 0.01];
      const profile = ["cos(1 + x)", "sin(1 + x) * cos(6 * x)", "sin(1 + x) * sin(6 * x)"];
      const problem = magneticSlab({ ...physics, points: POINTS, exchange, spin: profile });
      const scheme = muntheKaas({ dt });
      const { spin } = simulate(problem, scheme).state;
      const plain = slabStepper({ ...physics, coupling: exchange * (POINTS - 1) ** 2 }, dt, POINTS);
      return {
        ours: () => simulate(problem, scheme).step(SLAB_STEPS).state.spin,
        peers: [{ name: "plain JS", target: 2.5, run: () => plain(spin, SLAB_STEPS) }],
      };
    },
  },
  {
    name: `Secular spin step, ensemble of ${SPINS}`,
    unit: "spin",
    count: SPINS * SPIN_STEPS,
    prepare() {
      const terms = [
        { amplitude: 0.1305, frequency: -20 * ARCSECOND, phase: 0 },
        { amplitude: 0.0175, frequency: -40 * ARCSECOND, phase: 0.785 },
      ];
      const scale = noise(SPINS, 2).map((x) => (165 + 20 * x) * ARCSECOND);
      const obliquity = noise(SPINS).map((x) => 1 + x);
      const problem = secularSpin({
        obliquity,
        precession: 1,
        precessionScale: scale,
        orbit: { terms },
      });
      const scheme = secularSplitting({ dt: 50 });
      const { spin } = simulate(problem, scheme).state;
      const work = spin.slice();
      const plain = (): Float64Array => {
        work.set(spin);
        return precessSpins(work, scale, terms, 50, SPIN_STEPS);
      };
      return {
        ours: () => simulate(problem, scheme).step(SPIN_STEPS).state.spin,
        // A spin near the separatrix of a resonance magnifies round-off.
        tolerance: 1e-8,
        peers: [{ name: "plain JS", target: 3, run: plain }],
      };
    },
  },
];

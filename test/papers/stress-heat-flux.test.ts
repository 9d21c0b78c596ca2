// Langer, Frank and Knoop (2023). Figures are from an independent implementation,
// test/reference/stress-heat-flux.ts.
import { atoms, calculator, equationOfState, fitVinet, phonons, relax } from "phaseflow/atoms";
import { describe, expect, test } from "vitest";
import { ARGON, columnSums, COPPER, crystal, networkOf, primitive } from "../atoms/crystals.js";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";

const scaled = (values, factor) => Array.from(values, (x) => x * factor);
const expectSame = (a, b, fraction) => expectClose(a, b, fraction * Math.hypot(...b));
const FORMS = [
  ...["cellStrain", "edgeStrain", "unfoldedStrain"],
  ...["cellVirial", "edgeVirial", "unfoldedVirial"],
];

describe.each([
  {
    name: "Lennard-Jones",
    options: crystal(8, 3.72, ARGON),
    energy: [-43.539710794, 2e-9],
    virial: [5.079416, 2.200279, 4.49057, 1.139093, -1.442098, 2.182682],
    flux: [0.116516, 0.129788, 0.325756],
  },
  {
    name: "Sutton-Chen",
    options: crystal(6, 2.55, COPPER),
    energy: [-726.41578646, 2e-8],
    virial: [6.823637, -2.228783, 4.906908, 3.617226, -5.008771, 6.628865],
    flux: [-0.148381, -0.663424, 2.326174],
  },
  ...[
    [1467.53580297, -293.517651, 40.672223, [13.892435, 37.307567, -85.040586]],
    [940.47478066, -316.748583, 19.783569, [10.881182, 27.433271, -65.784554]],
    [515.11531869, -327.032637, -23.848518, [9.719372, 25.099287, -61.873901]],
  ].map(([energy, xx, xy, flux], k) => ({
    name: `a network of depth ${k + 1}`,
    options: crystal(8, 2.55, networkOf(k + 1)),
    energy: [energy, 2e-8],
    virial: { 0: xx, 5: xy },
    flux,
  })),
])("$name", ({ options, energy, virial, flux }) => {
  const model = calculator(atoms(options));
  const depth = options.potential.layers?.length ?? 1;

  test("energy, stress and heat flux", () => {
    const result = model.evaluate();
    expectClose(result.energy, ...energy);
    for (const [k, x] of Object.entries(virial))
      expectClose(result.stress[k] * model.volume, x, 2e-6);
    expectClose(scaled(result.heatFlux.potential, 1000), flux, 2e-6);
    expectClose(columnSums(result.forces, 3), [0, 0, 0], 1e-11);
  });

  test("the six forms of the stress and the atomic stresses agree", () => {
    const [stress, tolerance] = [model.stress(), 1e-10 / model.volume];
    for (const form of FORMS) expectClose(model.stress(undefined, { form }), stress, tolerance);
    expectClose(columnSums(model.atomicStress(), 6), stress, tolerance);
  });

  test("the unfolded flux equals the quadratic reference", () => {
    const by = (form, unchecked) => model.heatFlux(undefined, { form, unchecked }).potential;
    // At depth 3 the cut-offs add up to over half the cell, but no path of edges does.
    expectSame(by("unfolded"), by("minimumImage", depth === 3), 1e-10);
    if (depth === 1) expectSame(by("edges"), by("unfolded"), 1e-10);
    else expectError(() => by("edges"), "INVALID_INPUT", /wrong for a potential of depth/);
  });
});

test("argon: edges, pair forces, the convective flux and finite differences", () => {
  const model = calculator(atoms(crystal(8, 3.72, ARGON)));
  const { forces, heatFlux, stress } = model.evaluate();
  expectClose(forces.slice(0, 3), [0.008572153, -0.000450176, -0.005736071], 2e-9);
  expectClose(scaled(heatFlux.convective, 1000), [-0.031386, 0.491415, 1.603366], 2e-6);
  expectClose(model.stress(undefined, { form: "finiteDifference" }), stress, 1e-6 / model.volume);
  expect(model.pairForces().from.length).toBe(69404);
});

test("pair forces are antisymmetric and add up to the forces, in a cell within the cut-off", () => {
  const model = calculator(atoms(crystal(2, 2.55, networkOf(2))));
  const { from, to, vectors, forces } = model.pairForces();
  const totals = new Float64Array(24);
  const at = (array, edge) => array.slice(3 * edge, 3 * edge + 3);
  from.forEach((atom, edge) => {
    at(forces, edge).forEach((f, k) => (totals[3 * atom + k] += f));
    const back = scaled(at(vectors, edge), -1);
    const opposite = from.findIndex((a, e) => a === to[edge] && gap(at(vectors, e), back) < 1e-9);
    expectClose(at(forces, opposite), scaled(at(forces, edge), -1), 0);
  });
  expectClose(totals, model.evaluate().forces, 1e-12);
});

test("the edge form at depth 2 has its known wrong value", () => {
  const model = calculator(atoms(crystal(8, 2.55, networkOf(2))));
  const { potential } = model.heatFlux(undefined, { form: "edges", unchecked: true });
  expectClose(scaled(potential, 1000), [10.410521, 27.698645, -66.231163], 2e-6);
});

test("in a small cell the minimum image is refused, and the unfolded flux is a supercell's share", () => {
  const options = crystal(2, 2.55, networkOf(2));
  const small = calculator(atoms(options));
  const form = "minimumImage";
  expectError(() => small.heatFlux(undefined, { form }), "INVALID_INPUT", /half the width/);
  const velocity = Array.from({ length: 64 }, () => options.velocity).flat();
  const large = calculator(atoms({ ...options, repeat: [4, 4, 4], velocity }));
  const share = scaled(large.heatFlux(undefined, { form }).total, 1 / 64);
  expectSame(small.heatFlux().total, share, 1e-10);
});

test("in an open cluster the flux is the rate of the sum of r E", () => {
  const { position, velocity, ...options } = { ...crystal(3, 2.55, networkOf(3)), cell: undefined };
  const model = calculator(atoms({ ...options, position, velocity }));
  const { forces, heatFlux } = model.evaluate();
  const inertia = options.mass * 103.6426965;
  const moment = (t) => {
    const x = position.map((start, i) => start + t * velocity[i]);
    const v = velocity.map((start, i) => start + (t * forces[i]) / inertia);
    const energies = model
      .evaluate({ position: x })
      .energies.map((u, i) => u + (inertia / 2) * Math.hypot(...v.slice(3 * i, 3 * i + 3)) ** 2);
    return columnSums(
      x.map((r, i) => r * energies[Math.floor(i / 3)]),
      3,
    );
  };
  const [a, b, c, d] = [-0.2, -0.1, 0.1, 0.2].map(moment);
  const rate = a.map((_, k) => (a[k] - 8 * b[k] + 8 * c[k] - d[k]) / 1.2);
  expectClose(heatFlux.total, rate, 1e-9);
});

describe("the perfect argon crystal", () => {
  const argon = (cell) => atoms({ species: "Ar", position: [0, 0, 0], cell, potential: ARGON });

  test("at rest", () => {
    const { cell, energy } = relax(argon(primitive(3.72)), { pressure: 0, tolerance: 1e-12 });
    const { volume, pressure } = equationOfState(argon(cell), { strain: 1e-5, points: 3 });
    const modulus = (volume[1] * (pressure[0] - pressure[2])) / (volume[2] - volume[0]);
    const found = [Math.hypot(...cell.slice(0, 3)), energy, modulus];
    expectRelative(found, [3.71607058, -0.08556829, 0.01944175], 1e-6);
  });

  test("Vinet fits of the energy and of the pressure", () => {
    const { volume, energy, pressure } = equationOfState(argon(primitive(3.71607058)));
    const figures = (fit) => [fit.volume, fit.bulkModulus, fit.bulkModulusDerivative];
    expectRelative(figures(fitVinet({ volume, energy })), [36.28542, 0.0193754, 8.1861], 1e-4);
    expectRelative(figures(fitVinet({ volume, pressure })), [36.28546, 0.019369, 8.1891], 1e-4);
    expectRelative(fitVinet({ volume, energy }).energy, -0.08556829, 1e-4);
  });

  test("phonons at X, and none at the centre of the zone", () => {
    const { frequencies } = phonons(argon(primitive(3.72)));
    expectClose(frequencies([0, 0.5, 0.5]), [1.396262, 1.396262, 2.047136], 1e-4);
    expectClose(frequencies(), [0, 0, 0], 1e-4);
  });
});

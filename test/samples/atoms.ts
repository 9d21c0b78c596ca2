// A thin skin makes even a short run rebuild its neighbour list.
const argon = {
  type: "atoms",
  species: "Ar",
  position: [0, 0, 0],
  cell: [0, 2.63, 2.63, 2.63, 0, 2.63, 2.63, 2.63, 0],
  repeat: [3, 3, 1],
  temperature: 60,
  skin: 0.1,
  potential: { type: "lennardJones", sigma: 3.405, epsilon: 0.01042, onset: 6, cutoff: 7 },
};

const cluster = {
  type: "atoms",
  species: ["Cu", "Ag", "Cu"],
  position: [0, 0, 0, 2.4, 0.1, 0, 1.1, 2.2, 0.2],
  temperature: 300,
  skin: 0.05,
  potential: {
    type: "messagePassing",
    onset: 3,
    cutoff: 4,
    features: { h: { Cu: 1, Ag: 1.2 } },
    layers: [
      { messages: { rho: "h_j * exp(2.5 - r)" }, update: { h: "h + tanh(rho)" } },
      { messages: { bond: "h_i * h_j * (exp(5 - 2 * r) - 2 * exp(2.5 - r))" } },
    ],
    energy: "bond / 20",
  },
};

const water = {
  type: "molecules",
  species: "tip4p",
  position: [0, 0, 0],
  cell: [3.3, 3.3, 3.3],
  repeat: [3, 3, 1],
  attitude: "random",
  temperature: 297,
  cutoff: 5,
  skin: 0.05,
  field: [0, 0, 0.01],
};

const salt = {
  type: "atoms",
  species: ["Na", "Cl"],
  position: [0, 0, 0, 2.8, 0, 0],
  cell: [0, 2.8, 2.8, 2.8, 0, 2.8, 2.8, 2.8, 0],
  repeat: [2, 1, 1],
  charge: { Na: 1, Cl: -1 },
  temperature: 600,
  skin: 0.05,
  potential: [
    { type: "pair", energy: "1000 * exp(-r / 0.33)", onset: 5, cutoff: 6 },
    { type: "coulomb", tolerance: 1e-3, method: "mesh" },
  ],
};

const spce = {
  ...water,
  species: "spce",
  repeat: [2, 2, 1],
  potential: { type: "coulomb", tolerance: 1e-3 },
};

const AT_PRESSURE = {
  type: "langevin",
  temperature: 300,
  friction: 0.01,
  pressure: 1e-3,
  pressureTime: 500,
};

export const pairs = [
  { problem: argon, scheme: { type: "verlet", dt: 8 } },
  { problem: argon, scheme: { type: "langevin", dt: 8, temperature: 70, friction: 1e-3 } },
  { problem: cluster, scheme: { type: "composition", dt: 5, order: 4 } },
  ...[
    { type: "verlet", dt: 1 },
    { type: "composition", dt: 2, coefficients: "omelyan4" },
    { type: "splitRotation", dt: 1, freeStep: "mclachlanReich2" },
    { type: "exactRotation", dt: 1 },
    { type: "langevin", dt: 1, temperature: 297, friction: 0.01 },
  ].map((scheme) => ({ problem: water, scheme })),
  { problem: salt, scheme: { ...AT_PRESSURE, dt: 4 } },
  { problem: spce, scheme: { ...AT_PRESSURE, dt: 1 } },
];

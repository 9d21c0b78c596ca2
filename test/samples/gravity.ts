const planets = {
  type: "nbody",
  G: 1,
  bodies: [
    { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0.01] },
    { mass: 1e-3, position: [1, 0, 0], velocity: [0, 1.1, 0.1] },
    { mass: 0, position: [0, -2, 0.1], velocity: [0.7, 0, 0] },
    { mass: 5e-4, position: [-3, 0, 0], velocity: [0, -0.6, 0] },
  ],
};

const perturbed = {
  ...planets,
  relativity: { speedOfLight: 100 },
  acceleration: ["-drag * vx", "-drag * vy", "1e-3 * sin(t)"],
  parameters: { drag: [0, 1e-3, 2e-3, 0] },
};

const figures = [
  { radius: 0.1, flattening: 0.1, attitude: [0.1, 0, 0, 1], angularVelocity: [0, 0, 2] },
  {
    semiAxes: [0.05, 0.04, 0.03],
    angularVelocity: [0.1, 0.2, 1],
    tides: { loveNumber: 0.3, timeLag: 0.01 },
  },
];
const spinning = {
  ...planets,
  potentialOrder: 4,
  bodies: planets.bodies.map((body, i) => (i < 2 ? { ...body, rigid: figures[i] } : body)),
};

const swarm = {
  ...planets,
  bodies: [
    ...planets.bodies,
    { mass: 1e-6, small: true, position: [1.1, 0.1, 0], velocity: [0, 1, 0.1] },
  ],
};

const forced = {
  ...planets,
  forces: [
    { type: "oblateness", body: 0, radius: 0.1, j2: 0.01, j4: -1e-3 },
    { type: "migration", body: 1, semiMajorAxisTime: 1e3, eccentricityTime: 100 },
    { type: "radiation", beta: 0.05, speedOfLight: 1e3 },
  ],
};

const tidal = {
  ...planets,
  bodies: planets.bodies.map((body, i) =>
    i === 1
      ? { ...body, rigid: { radius: 0.05, angularVelocity: [0, 1, 2], tides: figures[1].tides } }
      : body,
  ),
};

const under = (problem, schemes) => schemes.map((scheme) => ({ problem, scheme }));

export const pairs = [
  ...under(planets, [
    { type: "wisdomHolman", dt: 0.1 },
    { type: "wisdomHolman", dt: 0.1, corrector: 5 },
    { type: "wisdomHolman", dt: 0.1, corrector: 3, megno: true },
    { type: "gaussRadau" },
    { type: "verlet", dt: 0.05 },
    { type: "composition", dt: 0.1, order: 6 },
    { type: "sqq", dt: 0.1 },
    { type: "sqq", dt: 0.1, adaptive: true },
  ]),
  ...under(swarm, [
    { type: "hybrid", dt: 0.1 },
    { type: "wisdomHolman", dt: 0.1 },
    { type: "verlet", dt: 0.05 },
  ]),
  ...under(perturbed, [
    { type: "wisdomHolman", dt: 0.1, corrector: 3 },
    { type: "hybrid", dt: 0.1 },
    { type: "gaussRadau" },
    { type: "verlet", dt: 0.05 },
    { type: "spinOrbit", dt: 0.1, method: "T4" },
  ]),
  ...under(forced, [
    { type: "wisdomHolman", dt: 0.1, splitting: "SABA2", megno: true },
    { type: "gaussRadau", megno: true },
  ]),
  ...under(tidal, [{ type: "gaussRadau" }]),
  ...under(spinning, [
    { type: "spinOrbit", dt: 0.1 },
    { type: "spinOrbit", dt: 0.1, method: "K2" },
  ]),
];

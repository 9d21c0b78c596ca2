const hooke = { type: "rod", domain: [0, 1], points: 12, left: { stress: "sin(3*t)^2" } };
const zener = { ...hooke, viscosity: 5, relaxationTime: 1.25, right: "fixed", temperature: 1 };

export const pairs = [
  { problem: hooke, scheme: { type: "staggeredRheology", courant: 0.9 } },
  { problem: zener, scheme: { type: "staggeredRheology" }, t0: 0.3 },
  { problem: { ...hooke, viscosity: 0.1 }, scheme: { type: "staggeredRheology", dt: 0.01 } },
];

import { profile } from "../views/profile.js";
import type { Entry } from "./entry.js";

const LENGTH = 10;

export const damBreak: Entry = {
  id: "dam-break",
  title: "The dam break",
  about:
    "Shallow water between two walls, on a mesh that moves with the fluid. With pseudo-viscosity the bore is clean and loses energy, as a real one does; without it the bore rings, and the energy too is kept to round-off.",
  family: "transport",
  problem: () => ({
    type: "shallowWaterMhd",
    gravity: 2,
    domain: [0, LENGTH],
    points: 401,
    depth: "0.75 - 0.25*tanh((x - 4)/0.15)",
  }),
  choices: [
    {
      label: "Conservative, viscous",
      scheme: { type: "conservativeLagrangian", linearViscosity: 0.026, quadraticViscosity: 6e-4 },
    },
    { label: "Conservative, inviscid", scheme: { type: "conservativeLagrangian" } },
  ],
  invariant: "centreOfMass",
  dt: 0.002,
  pace: 1,
  until: 16,
  view: () =>
    profile({
      curve: ({ x, depth }) => Array.from(depth, (h, i) => [(x[i] + x[i + 1]) / (2 * LENGTH), h]),
      range: [0, 1.2],
      level: 0.75,
      name: "depth",
      rowTime: 0.05,
    }),
};

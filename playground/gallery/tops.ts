import { solid } from "../views/solid.js";
import { type Choice, type Entry, rungeKutta4 } from "./entry.js";

const exact: Choice = { label: "Exact rotation", scheme: { type: "exactRotation" } };
const split = (label: string, options: object): Choice => ({
  label,
  scheme: { type: "splitRotation", ...options },
});
const rod = (from: number, to: number, radius: number): [number, number][] => [
  [from, 0],
  [from, radius],
  [to, radius],
  [to, 0],
];

export const tHandle: Entry = {
  id: "t-handle",
  title: "The flipping T-handle",
  about:
    "A free body that spins about its middle axis turns over, again and again. The exact flow is right to round-off at any step.",
  family: "rigid",
  problem: () => ({ type: "rigidBody", inertia: [2, 1, 2.9], angularVelocity: [6, 0.05, 0] }),
  choices: [
    exact,
    split("Moser-Veselov 4", { freeStep: "moserVeselov4" }),
    split("Jacobi and Magnus 4", { freeStep: "magnus4" }),
  ],
  baseline: rungeKutta4,
  dt: 0.03,
  pace: 1,
  spacing: 0.008,
  view: () =>
    solid({
      parts: [
        { axis: 0, centre: [0, 0, 0], profile: rod(-0.12, 0.95, 0.13), hues: [32, 42] },
        { axis: 1, centre: [-0.27, 0, 0], profile: rod(-0.85, 0.85, 0.17), hues: [168, 190] },
      ],
      tip: [0.95, 0, 0],
      reach: 1.2,
    }),
};

export const heavyTop: Entry = {
  id: "heavy-top",
  title: "A heavy top",
  about:
    "Gravity makes the axis precess and nod. Each step is a kick of the torque around the exact free motion, so a fast spin costs nothing.",
  family: "rigid",
  problem: () => ({
    type: "rigidBody",
    inertia: [1, 1, 0.6],
    angularVelocity: [0, 0.6, 12],
    attitude: [0.25, 0, 0, 0.968],
    weightMoment: [0, 0, 6],
  }),
  choices: [
    split("Exact flow, order 4", { coefficients: "omelyan4" }),
    { ...exact, label: "Exact flow, order 2" },
  ],
  baseline: rungeKutta4,
  dt: 0.03,
  pace: 1,
  spacing: 0.01,
  view: () =>
    solid({
      parts: [
        {
          axis: 2,
          centre: [0, 0, 0],
          profile: [
            [0, 0],
            [0.3, 0.17],
            [0.52, 0.5],
            [0.62, 0.52],
            [0.74, 0.2],
            [0.78, 0.05],
            [1.2, 0.04],
            [1.22, 0],
          ],
          hues: [168, 36],
        },
      ],
      tip: [0, 0, 1.22],
      reach: 1.1,
      floor: true,
    }),
};

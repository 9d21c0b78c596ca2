import { evenly, profile } from "../views/profile.js";
import { composition, type Entry, verlet } from "./entry.js";

export const kinks: Entry = {
  id: "kinks",
  title: "Kinks and breathers",
  about:
    "The sine-Gordon equation: a kink and an antikink run round a ring, through each other and through a breather, and come out unchanged.",
  family: "waves",
  problem: () => ({
    type: "wave",
    potential: "1 - cos(u)",
    domain: [-40, 40],
    points: 800,
    boundary: "periodic",
    u: "4*atan(exp(1.25*(x + 25))) - 4*atan(exp(1.25*(x + 5)))",
    ut: "-1.5/cosh(1.25*(x + 25)) - 1.5/cosh(1.25*(x + 5)) + 3.2/cosh(0.8*(x - 15))",
  }),
  choices: [
    composition(4),
    { label: "Leapfrog", scheme: { type: "leapfrog" } },
    { label: "Strauss-Vazquez", scheme: { type: "straussVazquez" } },
  ],
  baseline: { label: "Runge-Kutta-Nyström 4", scheme: { type: "dormandPrinceNystrom" } },
  dt: 0.05,
  pace: 10,
  view: () =>
    profile({
      curve: ({ u }) => evenly(u.map((x) => 2 * Math.sin(x / 2))),
      range: [-2.1, 2.1],
      name: "2 sin(u/2)",
      rowTime: 0.5,
    }),
};

export const solitons: Entry = {
  id: "solitons",
  title: "KdV solitons",
  about:
    "The experiment of Zabusky and Kruskal (1965): a cosine steepens and breaks into solitons, which pass through one another. Their own scheme lets a sawtooth in time grow, so under it the run starts again at t = 4, before that takes over.",
  family: "waves",
  problem: () => ({
    type: "kdv",
    domain: [0, 2],
    points: 399,
    eta: 1,
    delta: 0.022,
    u: "cos(pi*x)",
  }),
  choices: [
    { label: "Preissman box", scheme: { type: "preissman" } },
    { label: "Fourier midpoint", scheme: { type: "fourierMidpoint" } },
    { label: "Zabusky-Kruskal", scheme: { type: "zabuskyKruskal" }, dt: 5e-5, until: 4 },
  ],
  dt: 0.001,
  pace: 0.35,
  view: () =>
    profile({ curve: ({ u }) => evenly(u), range: [-1.1, 2.7], name: "u", rowTime: 0.012 }),
};

export const peakons: Entry = {
  id: "peakons",
  title: "The peakon collision",
  about:
    "In the Camassa-Holm equation a peakon meets its opposite. For an instant u vanishes, and all the energy sits in one point; a conservative scheme gives it back.",
  family: "waves",
  problem: () => ({
    type: "camassaHolm",
    domain: [0, 20],
    points: 1000,
    u: "exp(-abs(x - 5.01)) - exp(-abs(x - 14.99))",
  }),
  choices: [{ label: "Euler box", scheme: { type: "eulerBox" } }],
  dt: 0.002,
  pace: 1.5,
  until: 14,
  view: () =>
    profile({ curve: ({ u }) => evenly(u), range: [-1.15, 1.15], name: "u", rowTime: 0.06 }),
};

export const wavePacket: Entry = {
  id: "wave-packet",
  title: "A quantum wave packet",
  about:
    "A particle in a wide well meets a thin barrier that is as high as its energy. Part of it tunnels through, and part comes back. Each step is unitary, so the norm is kept to round-off.",
  family: "pde",
  problem: () => ({
    type: "schrodinger",
    domain: [-40, 40],
    points: 1024,
    re: "exp(-(x + 12)^2/12)*cos(3*x)",
    im: "exp(-(x + 12)^2/12)*sin(3*x)",
    potential: "4.5*exp(-4*x^2) + 8*(x/30)^4",
  }),
  choices: [composition(4), verlet],
  dt: 0.002,
  pace: 2,
  view: () =>
    profile({
      curve: ({ re, im }) => evenly(re.map((x, i) => x * x + im[i] * im[i])),
      range: [0, 1.8],
      name: "|ψ|², with the barrier in the middle",
      rowTime: 0.1,
    }),
};

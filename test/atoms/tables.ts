// Embedded-atom files that are made from formulas, for the elements Cu and Ag.

export const CUTOFF = 5;
const [POINTS, DISTANCE_STEP, DENSITY_STEP] = [500, CUTOFF / 499, 0.02];
const ELEMENTS = ["29 63.546 3.615 fcc", "47 107.868 4.09 fcc"];

const fade = (r) => Math.max(0, 1 - (r / CUTOFF) ** 2) ** 3;
const embedding = (a) => (rho) => (1 + a / 4) * (0.1 * rho * rho - rho);
/** What element `from` gives to element `to`. */
const density = (from, to) => (r) => (0.5 + 0.1 * from + 0.05 * to) * Math.exp(2.5 - r) * fade(r);
const charge = (a) => (r) => (0.2 + 0.04 * a) * Math.exp(2.5 - r) * fade(r);
const pair = (a, b) => (r) => 27.2 * 0.529 * charge(a)(r) * charge(b)(r);

/** The same potential as formulas. */
export const formulasOf = (isFinnisSinclair) => ({
  type: "embeddedAtom",
  cutoff: CUTOFF,
  coefficients: {
    z: { Cu: 0.04, "Cu-Ag": 0.048, Ag: 0.0576 },
    depth: { Cu: 1, "Cu-Ag": 0, Ag: 1.25 },
    gift: isFinnisSinclair
      ? { Cu: 0.5, "Cu-Ag": 0.6, "Ag-Cu": 0.55, Ag: 0.65 }
      : { Cu: 0.5, "Cu-Ag": 0.6, "Ag-Cu": 0.5, Ag: 0.6 },
  },
  pair: "27.2 * 0.529 * z * (exp(2.5 - r) * (1 - (r / 5)^2)^3)^2 / r",
  density: "gift * exp(2.5 - r) * (1 - (r / 5)^2)^3",
  embedding: "depth * (0.1 * rho^2 - rho)",
});

function table(f, step, points) {
  const words = Array.from({ length: points }, (_, i) =>
    f((i * step * 499) / (points - 1)).toExponential(12),
  );
  return words.map((word, i) => word + (i % 5 === 4 || i + 1 === points ? "\n" : " ")).join("");
}

const grid = (points) =>
  `${points} ${(DENSITY_STEP * 499) / (points - 1)} ${points} ${CUTOFF / (points - 1)} ${CUTOFF}\n`;

export const funcfl = (a, points = POINTS) =>
  `a comment\n${ELEMENTS[a]}\n${grid(points)}${table(embedding(a), DENSITY_STEP, points)}` +
  [charge(a), density(a, 0)].map((f) => table(f, DISTANCE_STEP, points)).join("");

export function setfl(isFinnisSinclair, points = POINTS) {
  const ofDistance = (f) => table(f, DISTANCE_STEP, points);
  const sections = ELEMENTS.map(
    (line, a) =>
      `${line}\n${table(embedding(a), DENSITY_STEP, points)}` +
      (isFinnisSinclair ? [0, 1] : [0]).map((to) => ofDistance(density(a, to))).join(""),
  );
  const pairs = [pair(0, 0), pair(1, 0), pair(1, 1)].map(ofDistance);
  return `three\n\nlines of comment\n2 Cu Ag\n${grid(points)}${[...sections, ...pairs].join("")}`;
}

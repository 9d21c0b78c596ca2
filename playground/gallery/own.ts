import { section } from "../views/section.js";
import { composition, type Entry, FieldError, rungeKutta4, verlet } from "./entry.js";

/** Reads "x = 0, y = 0.1". */
function namedNumbers(path: string, text: string): Record<string, number> {
  const pairs = text
    .split(/[,;]/)
    .filter((part) => part.trim() !== "")
    .map((part) => {
      const [name, value = "", ...extra] = part.split("=").map((side) => side.trim());
      if (value === "" || extra.length > 0 || !Number.isFinite(Number(value))) {
        throw new FieldError(
          path,
          `Write name = number, with commas between; got "${part.trim()}".`,
        );
      }
      return [name, Number(value)] as const;
    });
  const values = Object.fromEntries(pairs);
  if (Object.keys(values).length < pairs.length) throw new FieldError(path, "A name comes twice.");
  return values;
}

export const ownHamiltonian: Entry = {
  id: "hamiltonian",
  title: "Your own Hamiltonian",
  about:
    "Type H, and it is differentiated and compiled to WebAssembly as you go. This one is Hénon and Heiles's. If yours does not separate into T(p) + V(q), choose Gauss-Legendre.",
  family: "ode",
  fields: [
    {
      name: "H",
      label: "H",
      path: "problem.H",
      initial: "(px^2 + py^2 + x^2 + y^2)/2 + x^2*y - y^3/3",
    },
    { name: "q", label: "Coordinates", path: "problem.q", initial: "x = 0, y = -0.15" },
    { name: "p", label: "Momenta", path: "problem.p", initial: "px = 0.475, py = 0" },
    { name: "section", label: "Section, where this is 0", path: "events", initial: "x" },
  ],
  problem: ({ H, q, p }) => ({
    type: "hamiltonian",
    H,
    q: namedNumbers("problem.q", q),
    p: namedNumbers("problem.p", p),
  }),
  events: (texts) => [{ type: "event", when: texts.section, direction: "rising" }],
  choices: [
    composition(4),
    composition(8),
    verlet,
    { label: "Gauss-Legendre 4", scheme: { type: "gaussLegendre", stages: 2 } },
    { label: "SQQ", scheme: { type: "sqq" } },
  ],
  baseline: rungeKutta4,
  dt: 0.1,
  pace: 1200,
  samples: 80,
  view: section,
};

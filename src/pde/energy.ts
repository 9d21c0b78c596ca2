// From an energy density to a discrete energy, and from that to exactly Hamiltonian rates.
//
// A centred first derivative cannot see a sawtooth, which would then cost no energy. So the density
// is averaged over both biases of its odd derivatives along each axis, which keeps the order.
import { adjoint, derivative, gram, IDENTITY, type Operator } from "../fields/operators.js";
import { gradient } from "../formula/graph/derivatives.js";
import { isConstant, type Node } from "../formula/graph/node.js";
import type { Coupling, Divergence } from "./evolution.js";
import { type FieldGraph, type Leaf, orderOf } from "./graph.js";
import { type Space, WEIGHT } from "./space.js";

/** For each axis 1 or -1, or 0 where no bias has been chosen. */
type Biases = readonly number[];

const hasBias = ({ order, weights }: Operator): boolean => order % 2 === 1 && weights !== undefined;

const biased = ({ spaceOrder }: FieldGraph, { operators }: Leaf, biases: Biases): Operator[] =>
  operators.map(({ order }, a) => derivative(order, spaceOrder, biases[a]));

/** The mean of an expression over the biases that are not chosen. */
function averaged(graph: FieldGraph, root: Node, biases: Biases): Node {
  const axis = biases.indexOf(0);
  if (axis < 0)
    return graph.replaced(root, (leaf) => graph.leaf(leaf.field, biased(graph, leaf, biases)));
  const [a, b] = [1, -1].map((bias) =>
    averaged(
      graph,
      root,
      biases.map((old, k) => (k === axis ? bias : old)),
    ),
  );
  return a === b ? a : graph.mul(graph.constant(0.5), graph.add(a, b));
}

/** Every choice of biases that matters to a leaf. */
const biasesOf = ({ operators }: Leaf): Biases[] =>
  operators.reduce<Biases[]>(
    (shorter, operator) =>
      shorter.flatMap((biases) =>
        (hasBias(operator) ? [1, -1] : [0]).map((bias) => [...biases, bias]),
      ),
    [[]],
  );

export class DiscreteEnergy {
  /** Its sum under the trapezoid rule is the Hamiltonian. */
  readonly density: Node;
  /** The sum of the sizes of its terms, without any constant. */
  readonly size: Node;
  readonly divergences: Record<string, Divergence> = {};
  /** The derivative of the user's density by each of its leaves. */
  readonly slopes: ReadonlyMap<Leaf, Node>;
  private readonly unbiased: Biases;

  constructor(
    private readonly space: Space,
    density: Node,
  ) {
    const { graph, grid } = space;
    const leaves = graph.leavesOf([density]);
    const slopes = gradient(
      graph,
      density,
      leaves.map(({ node }) => node),
    );
    this.slopes = new Map(leaves.map((leaf, k) => [leaf, slopes[k]]));
    this.unbiased = grid.axes.map(() => 0);
    this.density = averaged(graph, density, this.unbiased);
    const terms = leaves.map(({ node }, k) =>
      graph.maths("abs(x*slope)/2", { x: node, slope: slopes[k] }),
    );
    this.size = averaged(graph, graph.sum(terms), this.unbiased);
  }

  /** The derivative of the Hamiltonian by a field at a node, over that node's weight. */
  variation(field: string): Node {
    const { graph, ends } = this.space;
    const local: Node[] = [];
    const differences: Node[] = [];
    const fluxes: Record<string, Node> = {};
    const weight = this.space.isPeriodic ? graph.one : graph.table(WEIGHT);
    for (const [leaf, slope] of this.slopes) {
      if (leaf.field !== field) continue;
      if (orderOf(leaf) === 0) {
        local.push(averaged(graph, slope, this.unbiased));
        continue;
      }
      // A square with a constant coefficient needs no flux: its two stencils join into one.
      const joins =
        leaf.operators.filter(({ order }) => order > 0).length === 1 &&
        !ends[field].includes("open");
      const { terms, rest } = graph.linearPart(slope, (other) => joins && other === leaf);
      for (const coefficient of terms.values()) {
        const operators = leaf.operators.map(({ order }) =>
          order > 0 ? gram(order, graph.spaceOrder) : IDENTITY,
        );
        local.push(graph.mul(coefficient, graph.leaf(field, operators)));
      }
      const choices = isConstant(rest, 0) ? [] : biasesOf(leaf);
      for (const biases of choices) {
        const name = `#flux ${Object.keys(fluxes).length}`;
        const share = graph.mul(graph.constant(1 / choices.length), weight);
        fluxes[name] = graph.mul(share, averaged(graph, rest, biases));
        differences.push(graph.leaf(name, biased(graph, leaf, biases).map(adjoint)));
      }
    }
    if (differences.length > 0) {
      const name = `#divergence ${field}`;
      this.divergences[name] = { field, fluxes, sum: graph.sum(differences) };
      local.push(graph.div(graph.derivative(name), weight));
    }
    return graph.sum(local);
  }

  /** How `sign` times the variation by `field`, which is the rate of `to`, answers small changes. */
  couplings(field: string, to: string, sign: number): Coupling[] {
    const { graph } = this.space;
    const leaves = [...this.slopes.keys()];
    const forward = this.unbiased.map(() => 1);
    return [...this.slopes].flatMap(([outer, slope]) => {
      if (outer.field !== field) return [];
      const curvatures = gradient(
        graph,
        slope,
        leaves.map(({ node }) => node),
      );
      return leaves.flatMap((inner, k) => {
        if (isConstant(curvatures[k], 0)) return [];
        const [first, second] = [inner, outer].map((leaf) => biased(graph, leaf, forward));
        const coefficient = graph.mul(
          graph.constant(sign),
          averaged(graph, curvatures[k], this.unbiased),
        );
        return [
          {
            to,
            from: inner.field,
            coefficient,
            operators: first.map((operator, a) => [operator, adjoint(second[a])]),
          },
        ];
      });
    });
  }
}

import { once } from "../../core/once.js";
import { jacobian } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import { tracedSparsity } from "../adaptive/sparsity.js";
import type { HasSymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import type { HamiltonianSystem } from "./system.js";

/** Past this, compiling the Jacobian takes longer than differences will. */
const MAX_EXACT_JACOBIAN = 64;

/** Hamilton's equations for y = (q, p). */
export function hamiltonianFlow(system: HamiltonianSystem): HasVectorField & HasSymbolicField {
  const { count } = system.coordinates;
  const rates = (program: Program, y: readonly Node[], t: Node): Node[] => {
    const slopes = system.slopes(program, { q: y.slice(0, count), p: y.slice(count), t });
    return [...slopes.p, ...slopes.q.map((slope) => program.neg(slope))];
  };
  const sparsity = tracedSparsity(2 * count, rates);
  const build = (differentiate: boolean): Program => {
    const program = new Program();
    const y = program.inputs(2 * count);
    const rate = rates(program, y, program.uniform());
    program.output(differentiate ? jacobian(program, rate, y) : rate);
    return program;
  };
  const [rateProgram, jacobianProgram] = [false, true].map((flag) => once(() => build(flag)));
  return {
    symbolicField: { fields: ["q", "p"], rates },
    vectorField(memory, start) {
      const y = memory.state("y", [...start.state.q, ...start.state.p]);
      const [time, slope] = [memory.block([start.t]), memory.block(y.length)];
      const rate = rateProgram().link(memory, "point", [y, time, slope], start.parameters);
      rate.call();
      system.requireFinite("p", slope.part(0, count).read(), start);
      system.requireFinite("q", slope.part(count).read(), start);
      return {
        y,
        rate,
        jacobian:
          system.hasHessian && count <= MAX_EXACT_JACOBIAN
            ? () => jacobianProgram().link(memory, "point", [y, time], start.parameters)
            : undefined,
        sparsity: () => sparsity(memory, start.parameters),
        output: { q: y.part(0, count), p: y.part(count) },
        callback: rateProgram().callback,
      };
    },
  };
}

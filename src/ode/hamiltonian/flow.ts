import { once } from "../../core/once.js";
import { jacobian } from "../../formula/graph/derivatives.js";
import { Program } from "../../formula/program.js";
import type { HasVectorField } from "../vector-field.js";
import type { HamiltonianSystem } from "./system.js";

/** Past this, compiling the Jacobian takes longer than differences will. */
const MAX_EXACT_JACOBIAN = 64;

/** Hamilton's equations for y = (q, p). */
export function hamiltonianFlow(system: HamiltonianSystem): HasVectorField {
  const { count } = system.coordinates;
  const build = (differentiate: boolean): Program => {
    const program = new Program();
    const y = program.inputs(2 * count);
    const point = { q: y.slice(0, count), p: y.slice(count), t: program.uniform() };
    const slopes = system.slopes(program, point);
    const rate = [...slopes.p, ...slopes.q.map((slope) => program.neg(slope))];
    program.output(differentiate ? jacobian(program, rate, y) : rate);
    return program;
  };
  const [rateProgram, jacobianProgram] = [false, true].map((flag) => once(() => build(flag)));
  return {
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
        output: { q: y.part(0, count), p: y.part(count) },
        callback: rateProgram().callback,
      };
    },
  };
}

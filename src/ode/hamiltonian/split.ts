import type { Workspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Start, Stepper } from "../../core/types.js";
import { dependsOn } from "../../formula/graph/derivatives.js";
import { type Node, reachable } from "../../formula/graph/node.js";
import type { SplittingTable } from "../coefficients.js";
import { type Splittable, splittingRoutine } from "../splitting.js";
import { separabilityCheck } from "./separability.js";
import { stageProgram, stageStepper, stageStepperOfMany, trialKick } from "./stages.js";
import type { HamiltonianSystem } from "./system.js";

/** Degrees of freedom. Beyond this, kicks and drifts are faster as loops of their own. */
const MAX_SMALL = 6;

/** Whether `inputs` reach `outputs` only through sums and by factors that are free of them. */
function isAffine(outputs: readonly Node[], inputs: readonly Node[]): boolean {
  const varying = new Set(inputs);
  return reachable(outputs).every((node) => {
    const [left, right] = node.args.map((arg) => varying.has(arg));
    if (!node.args.some((arg) => varying.has(arg))) return true;
    varying.add(node);
    if (node.op === "mul") return left !== right;
    return node.op === "div" ? !right : node.op === "add" || node.op === "sub";
  });
}

/** Kicks by -dH/dq and drifts by dH/dp. */
export function splitHamiltonian(system: HamiltonianSystem): Splittable {
  const traced = once(() => {
    const { program: force, point } = system.program();
    const slopes = system.slopes(force, point);
    force.output(slopes.q.map((slope) => force.neg(slope)));
    return { force, point, slopes, requireSeparable: separabilityCheck(system, slopes.q, point.p) };
  });
  const isQuadratic = once(() => {
    const { point, slopes } = traced();
    return isAffine(slopes.p, point.p) && !dependsOn(slopes.p, [...point.q, point.t]);
  });
  const velocityProgram = once(() => {
    const { point, slopes } = traced();
    if (slopes.p.every((slope, i) => slope === point.p[i])) return undefined;
    const { program, point: at } = system.program();
    program.output(system.slopes(program, at).p);
    return program;
  });
  const stage = once(() => stageProgram(system, isQuadratic()));
  const isSmall = system.hasHessian && system.coordinates.count <= MAX_SMALL;

  function small(table: SplittingTable, dt: number, memory: Workspace, start: Start): Stepper {
    system.requireFinite("q", trialKick(stage(), memory, start), start);
    return stageStepper(stage(), table, dt, memory, start);
  }

  function large(table: SplittingTable, dt: number, memory: Workspace, start: Start): Stepper {
    const [{ force }, velocity] = [traced(), velocityProgram()];
    const q = memory.state("q", start.state.q);
    const p = memory.state("p", start.state.p);
    const time = memory.block(1);
    const [pull, speed] = [memory.state("force", q.length), memory.block(q.length)];
    const computeForce = force.link(memory, "point", [q, p, time, pull], start.parameters);
    const compute = velocity?.link(memory, "point", [q, p, time, speed], start.parameters);
    const advance = splittingRoutine(
      memory,
      table,
      { q, p, time, force: pull, computeForce, velocity: compute && { block: speed, compute } },
      start.t,
    );
    system.requireFinite("q", pull.read(), start);
    return {
      clock: { dt },
      advance,
      output: { q, p },
      callback: force.callback ?? velocity?.callback,
    };
  }

  return {
    isQuadratic,
    split(table, dt, memory, start) {
      traced().requireSeparable(start);
      const doubt =
        `composition: the coefficients of ${table.reference} have order ${table.order} only if the ` +
        "kinetic energy is quadratic in the momenta and free of t, which this H does not show. Give an order instead.";
      const warnings = table.nystrom && !isQuadratic() ? [doubt] : [];
      return { ...(isSmall ? small : large)(table, dt, memory, start), warnings };
    },
    splitTogether: isSmall
      ? { kind: () => system.signature, start: (...run) => stageStepperOfMany(stage(), ...run) }
      : undefined,
  };
}

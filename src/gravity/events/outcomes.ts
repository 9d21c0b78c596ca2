// What mergers, bounces and removals do to the state, the masses and the ledger.
import { withWorkspace } from "../../../bindings/workspace.js";
import type { Changes } from "../../core/changes.js";
import type { Occurrence } from "../../core/events/condition.js";
import { internals, type Problem } from "../../core/types.js";
import { dot, relative } from "../../numerics/vectors.js";
import type { Gravity } from "../forces/direct.js";
import { Fate, ledgerOf } from "./ledger.js";

/** A change to the bodies, made on copies until `commit`. Bodies that are leaving go with it. */
export class Outcome {
  private readonly position: Float64Array;
  private readonly velocity: Float64Array;
  private readonly mass: Float64Array;
  private readonly fate: Float64Array;
  private hosts: Float64Array | undefined;
  /** Whether a body with mass has changed. */
  private weighty = false;

  constructor(
    private readonly problem: Problem,
    private readonly before: Occurrence,
  ) {
    const { fate, hosts } = ledgerOf(before);
    this.position = before.state.position.slice();
    this.velocity = before.state.velocity.slice();
    this.mass = (before.parameters as Gravity).mass.slice();
    this.fate = fate?.slice() ?? new Float64Array(this.mass.length);
    this.hosts = hosts?.slice();
    for (let body = 0; fate && body < fate.length; body++)
      if (fate[body] === Fate.Leaving) this.remove(body);
  }

  remove(body: number): this {
    this.weighty ||= this.mass[body] > 0;
    this.mass[body] = 0;
    this.fate[body] = Fate.Gone;
    return this;
  }

  /** The heavier takes the other in, at their barycentre; of equals, the first does. */
  merge(a: number, b: number): this {
    const { mass } = this;
    if (this.fate[a] || this.fate[b]) return this;
    const [host, guest] = survivorFirst(a, b, mass);
    const share = mass[guest] / (mass[host] + mass[guest]);
    for (const vectors of [this.position, this.velocity])
      relative(vectors, guest, host).forEach((x, k) => (vectors[3 * host + k] += share * x));
    mass[host] += mass[guest];
    (this.hosts ??= new Float64Array(mass.length))[guest] = host + 1;
    return this.remove(guest);
  }

  /** Smooth spheres: their speed along the line of centres is reversed, and multiplied by `factor`. */
  bounce(a: number, b: number, factor: number): this {
    const { mass, velocity } = this;
    const normal = relative(this.position, b, a);
    const approach = dot(normal, relative(velocity, b, a));
    if (this.fate[a] || this.fate[b] || !(approach * this.before.direction < 0)) return this;
    const impulse = ((1 + factor) * approach) / (dot(normal, normal) * (mass[a] + mass[b]));
    normal.forEach((x, k) => {
      velocity[3 * a + k] += impulse * mass[b] * x;
      velocity[3 * b + k] -= impulse * mass[a] * x;
    });
    this.weighty ||= mass[a] > 0 && mass[b] > 0;
    return this;
  }

  commit(): Changes {
    const { before, position, velocity, mass } = this;
    const ledger = ledgerOf(before);
    if (this.weighty) {
      const after = { state: { position, velocity }, parameters: { ...before.parameters, mass } };
      const lost = this.energyOf(before) - this.energyOf({ ...before, ...after });
      ledger.energyLost = Float64Array.of((ledger.energyLost?.[0] ?? 0) + lost);
    }
    ledger.fate = this.fate;
    if (this.hosts) ledger.hosts = this.hosts;
    return { position, velocity, parameters: { mass } };
  }

  private energyOf(at: Occurrence): number {
    const { model } = this.problem[internals];
    return withWorkspace(
      (memory) => model.meter(memory, { ...at, original: false })(at.state, at.t).energy as number,
    );
  }
}

export const survivorFirst = (a: number, b: number, mass: Float64Array): [number, number] =>
  mass[a] > mass[b] || (mass[a] === mass[b] && a < b) ? [a, b] : [b, a];

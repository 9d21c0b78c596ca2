import type { Block } from "../../../bindings/block.js";
import {
  Evaluation,
  Field,
  kernels as forceKernels,
} from "../../../bindings/generated/atoms-forces.js";
import {
  BATCH,
  Contacts,
  kernels,
  Loads,
  PART_BYTES,
  Term,
  TRAITS,
} from "../../../bindings/generated/atoms-molecules.js";
import { BodyView, kernels as rigidKernels } from "../../../bindings/generated/rigid.js";
import type { Routine, Values } from "../../../bindings/record.js";
import { Status } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { requireNumbers } from "../../core/arrays.js";
import { invalid, PhaseflowError, show } from "../../core/errors.js";
import { multiply, transform } from "../../numerics/matrices.js";
import { sum } from "../../numerics/sums.js";
import type { Barostat } from "../bath/barostat.js";
import { vectorAt } from "../cell.js";
import {
  layOutSweep,
  lightLoop,
  NeighbourList,
  runOrThrow,
  type Stretching,
} from "../neighbour-list.js";
import { type ChargedSites, layOutCharges } from "./charges.js";
import type { Shape } from "./model.js";
import { traitsOf } from "./outside.js";
import { attitudeAt, type Molecular, type MoleculeForce, type MoleculesState } from "./system.js";

/** Doubles of one molecule in the layout of the free step. */
const BODY = 15;

function termsBetween(a: Shape, b: Shape, coulomb: number): Values<typeof Term>[] {
  const terms = a.sites.flatMap((here, own) =>
    b.sites.map((there, other) => {
      const sigma = (here.sigma + there.sigma) / 2;
      const sixth = sigma * sigma * sigma * (sigma * sigma * sigma);
      const attraction = 4 * Math.sqrt(here.epsilon * there.epsilon) * sixth;
      const charge = coulomb * here.charge * there.charge;
      return { own, other, charge, repulsion: attraction * sixth, attraction };
    }),
  );
  return terms.filter(({ charge, repulsion }) => charge !== 0 || repulsion !== 0);
}

/** `width` numbers of each of `count` molecules, two molecules to a pair of lanes. */
function inLanes(count: number, width: number, of: (i: number) => readonly number[]): Float64Array {
  const lanes = new Float64Array(width * (count + (count & 1)));
  for (let i = 0; i < count + (count & 1); i++) {
    of(Math.min(i, count - 1)).forEach((x, k) => (lanes[width * (i & ~1) + 2 * k + (i & 1)] = x));
  }
  return lanes;
}

/** Molecules in a workspace, with the routine that finds the forces and torques on them. */
export class MoleculeField {
  /** State blocks, in a run. */
  readonly position: Block;
  readonly bodies: Block;
  readonly force: Block;
  readonly torque: Block;
  readonly time: Block;
  readonly load: Routine;
  /** Fills `attitude` and `momentum` from `bodies`, in the user's body frames. */
  readonly observe: Routine;
  readonly attitude: Block;
  readonly momentum: Block;
  private readonly energies: Block;
  readonly virial: Block;
  private readonly field: Block;
  private readonly stretch: Block;
  /** The virial, where every evaluation is to find it. */
  private readonly resting: Block | undefined;

  constructor(
    private readonly memory: Workspace,
    private readonly system: Molecular,
    state: MoleculesState,
    run?: { readonly barostat?: Barostat },
  ) {
    const { shapes, kinds, cell, cutoff, skin, units, outside, callback, charges } = system;
    const count = kinds.length;
    const keep = (name: string, contents: number | Float64Array): Block =>
      run ? memory.state(name, contents) : memory.block(contents);
    const position = (this.position = keep("position", state.position));
    const bodies = (this.bodies = keep("bodies", this.bodiesOf(state)));
    [this.force, this.torque] = ["force", "torque"].map((name) => keep(name, 3 * count));
    [this.time, this.virial, this.energies, this.momentum, this.attitude] = [
      1,
      9,
      count,
      3 * count,
      9 * count,
    ].map((length) => memory.block(length));
    const rows = [0, 24, 48].flatMap((offset) => [this.attitude.address + offset, 72]);
    this.observe = memory.routine(rigidKernels().observeBodies, BodyView, {
      members: count,
      source: bodies.part(6),
      stride: 16 * BODY,
      vectors: 4,
      targets: memory.integers([this.momentum.address, 24, ...rows]),
      axes: memory.block(
        new Float64Array(9 * count).map((_, i) => shapes[kinds[Math.floor(i / 9)]].axes[i % 9]),
      ),
    });
    const terms = shapes.flatMap((a) =>
      shapes.map((b) => termsBetween(a, b, charges ? 0 : units.coulomb)),
    );
    const edges = terms.some(({ length }) => length > 0) ? "half" : "none";
    const reference = keep("listPosition", state.position);
    const stretch = (this.stretch = run?.barostat?.stretch ?? memory.block([1]));
    const stretching = (name: string): Stretching => ({
      stretch,
      referenceStretch: run?.barostat && memory.state(name, [1]),
    });
    this.resting = run?.barostat && this.virial;
    const listing = {
      ...stretching("listStretch"),
      where: "molecules",
      cell,
      kinds,
      position,
      reference,
      cutoff,
      skin,
      edges,
    } as const;
    this.field = memory.record(Field, {
      list: new NeighbourList(memory, listing).record,
      species: shapes.length,
      tables: undefined,
      tableCount: 0,
      charges: undefined,
      velocity: undefined,
      flux: undefined,
      virial: this.resting,
      energies: this.energies,
    });
    const mostSites = Math.max(...shapes.map(({ sites }) => sites.length));
    const forThread = this.contacts(terms, mostSites);
    const passes = edges === "half" ? [layOutSweep(memory, this.field, count, forThread)] : [];
    const [place, result, arms] = [6, 14, 3 * mostSites * shapes.length].map((length) =>
      memory.block(length),
    );
    shapes.forEach((shape, kind) => arms.write(shape.arms, 3 * mostSites * kind));
    const traits = shapes.map(traitsOf);
    this.load = memory.routine(kernels().loadMolecules, Loads, {
      contacts: forThread().argument,
      bodies,
      shapes: arms,
      siteCounts: memory.integers(shapes.map(({ sites }) => sites.length)),
      evaluation: memory.routine(forceKernels().evaluate, Evaluation, {
        field: this.field,
        passes: memory.integers(passes.map((pass) => memory.link(pass))),
        passCount: passes.length,
        reciprocal: undefined,
        scale: memory.block(new Float64Array(count).fill(1)),
        result: this.force,
        folding: lightLoop(memory, forceKernels().foldPart, count),
      }),
      force: this.force,
      torque: this.torque,
      charges:
        charges &&
        layOutCharges(
          memory,
          charges,
          { cell, skin: system.chargeSkin },
          {
            ...stretching("chargeListStretch"),
            reference: keep("chargeListPosition", this.placesOf(charges, state)),
          },
        ),
      outside: outside?.link(memory, "lanes", [0, 0, place, this.time, result], system.parameters),
      traits: outside && memory.block(inLanes(count, TRAITS, (i) => traits[kinds[i]])),
      place,
      result,
      callback: callback && memory.callback(() => this.callBack(callback)),
    });
  }

  write(state: MoleculesState, stretch: number): this {
    this.stretch.set(0, stretch);
    this.position.write(state.position);
    this.bodies.write(this.bodiesOf(state));
    return this;
  }

  /** The potential energy, and the derivative of its pair terms by a strain of the centres. */
  measure(t: number): { energy: number; virial: Float64Array } {
    const { memory, field } = this;
    this.time.set(0, t);
    memory.update(field, Field, { virial: this.virial });
    try {
      runOrThrow("molecules", memory, this.load, "molecules");
    } finally {
      memory.update(field, Field, { virial: this.resting });
    }
    const [energies, force, torque] = [this.energies, this.force, this.torque].map((b) => b.read());
    const index = energies.findIndex(
      (u, i) => !Number.isFinite(u + sum(vectorAt(force, i)) + sum(vectorAt(torque, i))),
    );
    if (index < 0) return { energy: sum(energies), virial: this.virial.read() };
    throw new PhaseflowError(
      "NON_FINITE",
      `molecules: the energy of molecule ${index}, or the load on it, is not finite. ` +
        "Check that none of its sites lies on a site of another.",
      { index },
    );
  }

  private bodiesOf({ attitude, momentum }: MoleculesState): Float64Array {
    const { shapes, kinds } = this.system;
    return inLanes(kinds.length, BODY, (i) => {
      const { moments, axes } = shapes[kinds[i]];
      return [
        ...moments,
        ...multiply([...vectorAt(momentum, i), ...attitudeAt(attitude, i)], axes),
      ];
    });
  }

  private placesOf(
    { molecules, sites }: ChargedSites,
    { position, attitude }: MoleculesState,
  ): Float64Array {
    const { shapes, kinds } = this.system;
    const places = new Float64Array(3 * sites.length);
    molecules.forEach((i, n) => {
      const arm = transform(attitudeAt(attitude, i), vectorAt(shapes[kinds[i]].offsets, sites[n]));
      places.set(
        arm.map((x, k) => x + position[3 * i + k]),
        3 * n,
      );
    });
    return places;
  }

  /** Each call of the result gives the sweep of the contacts with scratch of its own. */
  private contacts(terms: readonly Values<typeof Term>[][], mostSites: number): () => Routine {
    const { memory } = this;
    const { shapes, kinds, onset, cutoff } = this.system;
    const all = terms.flat();
    const { address } = memory.block((all.length * Term.bytes) / 8);
    all.forEach((term, k) => memory.update(address + k * Term.bytes, Term, term));
    const starts = [address];
    terms.forEach(({ length }, k) => starts.push(starts[k] + length * Term.bytes));
    const actingSites = (kind: number): number =>
      terms
        .slice(kind * shapes.length, (kind + 1) * shapes.length)
        .flat()
        .reduce((count, { own }) => Math.max(count, Number(own) + 1), 0);
    const switched = Number.isFinite(cutoff);
    const shared = {
      from: 0,
      to: 0,
      field: this.field,
      siteCounts: memory.integers(shapes.map((_, kind) => actingSites(kind))),
      arms: memory.block(3 * mostSites * kinds.length),
      mostSites,
      terms: memory.integers(starts),
      cutoff,
      onset: switched ? onset : 0,
      steepness: switched ? 1 / (cutoff - onset) : 0,
    };
    return () =>
      memory.routine(kernels().sweepContacts, Contacts, {
        ...shared,
        slots: memory.block((BATCH * (mostSites + 1) * PART_BYTES) / 16),
        near: memory.integers(BATCH + 1),
      });
  }

  private callBack(callback: MoleculeForce): number {
    this.memory.call(this.observe);
    const state = { position: this.position.read(), attitude: this.attitude.read() };
    const result = callback(state, this.time.get(0)) as ReturnType<MoleculeForce> | undefined;
    const { force, torque, energy = 0 } = result ?? {};
    if ((!force && !torque) || typeof energy !== "number") {
      throw invalid(
        "molecules",
        `force must return { force, torque, energy }; it returned ${show(result)}.`,
      );
    }
    for (const [name, values] of [
      ["force", force],
      ["torque", torque],
    ] as const) {
      if (values === undefined) continue;
      requireNumbers("molecules", `the ${name} that force returns`, values, state.position.length);
      this[name].write(this[name].read().map((x, i) => x + values[i]));
    }
    this.energies.set(0, this.energies.get(0) + energy);
    return Status.Ok;
  }
}

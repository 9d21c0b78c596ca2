// A Langevin piston (Feller and others, 1995) that stretches the cell alike in all directions.
//
// With w the rate of strain, x' = v + w x, v' = F / m - w v, and
// W w' = 2 K - trace of the virial - 3 P V + 3 k T. That flow is Hamiltonian in scaled coordinates,
// and its last term turns the measure d log V into dV. So with friction and noise on v and w it
// samples exp(-(H + P V) / k T) dV dx dp. Energies here are mass times velocity squared.
import { fail, Status } from "../core/status";
import { scale } from "../math/arrays";
import { expm1 } from "../math/exp";
import { bytes, first, get, load2, put, splat, store2, sumLanes } from "../math/lanes";
import { drawNormals } from "./random";

/** Entries of the piston's state. */
export enum PistonState {
  /** The factor on the cell since the start. */
  Stretch,
  Rate,
  /** The trace of the virial at the present positions, in the unit of the potential. */
  Virial,
  Length,
}

/** A cell whose length changes by more in half a step is out of control. */
const LARGEST_STRAIN: f64 = 0.05;

@unmanaged
export class Piston {
  state: usize;
  /** Nine doubles each: the cell at stretch 1, and now. */
  firstCell: usize;
  cell: usize;
  /** 3 P V at stretch 1. */
  work: f64;
  /** k T */
  temperature: f64;
  inertia: f64;
  friction: f64;
  /** Where the forces leave their virial, and the energy of one unit of mass times velocity squared. */
  virial: usize;
  unit: f64;
  /** Doubles in each of the arrays below. Each coordinate has an entry of `mass`. */
  size: i32;
  position: usize;
  velocity: usize;
  mass: usize;
  /** Room for four doubles. */
  noise: usize;

  takeVirial(): void {
    const trace = get(this.virial, 0) + get(this.virial, 4) + get(this.virial, 8);
    put(this.state, PistonState.Virial, trace);
  }

  @inline push(impulse: f64): void {
    put(this.state, PistonState.Rate, get(this.state, PistonState.Rate) + impulse / this.inertia);
  }
}

export function kickPiston(p: Piston, h: f64): void {
  const stretch = get(p.state, PistonState.Stretch);
  const work = p.work * stretch * stretch * stretch;
  p.push(h * (3 * p.temperature - work - get(p.state, PistonState.Virial) / p.unit));
}

function stretchCell(p: Piston, h: f64): Status {
  const strain = h * get(p.state, PistonState.Rate);
  if (!(abs(strain) < LARGEST_STRAIN)) return fail(Status.UnstableStep, -1, strain);
  const factor = 1 + first(expm1(splat(strain)));
  const stretch = factor * get(p.state, PistonState.Stretch);
  put(p.state, PistonState.Stretch, stretch);
  scale(p.cell, stretch, p.firstCell, 9);
  scale(p.position, factor, p.position, p.size);
  scale(p.velocity, 1 / factor, p.velocity, p.size);
  return Status.Ok;
}

/** The drift of the atoms, whose kinetic energy pushes the piston. Lanes: [i, i + 1]. */
function drift(p: Piston, h: f64): void {
  let twice = splat(0);
  for (let at: usize = 0, end = bytes(p.size); at < end; at += 16) {
    const v = load2(p.velocity + at);
    store2(p.position + at, load2(p.position + at) + splat(h) * v);
    twice += load2(p.mass + at) * v * v;
  }
  p.push(h * sumLanes(twice));
}

/** The motion of the cell and of the atoms: in that order in the `opening` half of a step. */
export function movePiston(p: Piston, h: f64, opening: bool): Status {
  if (!opening) drift(p, h);
  const status = stretchCell(p, h);
  if (opening) drift(p, h);
  return status;
}

/** The exact flow of the piston's own friction and noise. */
export function shakePiston(p: Piston, h: f64, generator: usize): void {
  const loss = -first(expm1(splat(-p.friction * h)));
  drawNormals(p.noise, 1, generator);
  const push = sqrt((p.temperature * loss * (2 - loss)) / p.inertia) * get(p.noise, 0);
  put(p.state, PistonState.Rate, (1 - loss) * get(p.state, PistonState.Rate) + push);
}

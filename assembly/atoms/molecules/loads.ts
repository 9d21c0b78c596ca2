// All forces and torques on rigid molecules. `bodies` has the layout of the free step, two
// molecules to a pair of lanes; the other arrays are x, y, z by molecule, in space.
import { Routine } from "../../core/routine";
import { Status } from "../../core/status";
import { fill } from "../../math/arrays";
import { bytes, get, getInt, put } from "../../math/lanes";
import { BODY_ATTITUDE, BODY_PAIR_BYTES } from "../../rigid/free-step";
import { MOTION } from "../list/sites";
import { addCharges, Charges } from "./charges";
import { Contacts } from "./contacts";

/** Doubles that the outside potential reads of each molecule, after its attitude and position. */
export const TRAITS: i32 = 13;

@unmanaged
export class Loads {
  contacts: Contacts;
  bodies: usize;
  /** For each species, its arms along the principal axes, laid out as those of a molecule. */
  shapes: usize;
  /** By species. */
  siteCounts: usize;
  /** Runs the contacts, and fills `force` and the field's energies. */
  evaluation: Routine;
  force: usize;
  torque: usize;
  /** Null unless the charges have a sum of their own. */
  charges: Charges;
  /**
   * Null, or a formula in lanes. Its ports are the attitude, the traits, `place`, the time, and
   * `result`: the energy, the force and the torque.
   */
  outside: Routine;
  traits: usize;
  place: usize;
  result: usize;
  /** Null, or JavaScript that adds to the forces, torques and energies. */
  callback: Routine;
}

/** The address of a molecule's lane in the first vector of its pair. @inline */
export function laneOf(bodies: usize, molecule: i32): usize {
  return bodies + usize(molecule >> 1) * BODY_PAIR_BYTES + bytes(molecule & 1);
}

function placeArms(loads: Loads): void {
  const contacts = loads.contacts;
  const list = contacts.field.list;
  for (let molecule = 0; molecule < list.count; molecule++) {
    const kind = getInt(list.kinds, molecule);
    const shape = loads.shapes + bytes(3 * contacts.mostSites * kind);
    const arms = contacts.armsOf(molecule);
    for (let k = 0; k < 3; k++) {
      const row = laneOf(loads.bodies, molecule) + BODY_ATTITUDE + bytes(6 * k);
      for (let at = 0, end = 3 * getInt(loads.siteCounts, kind); at < end; at += 3) {
        const part = get(row, 0) * get(shape, at) + get(row, 2) * get(shape, at + 1);
        put(arms, at + k, part + get(row, 4) * get(shape, at + 2));
      }
    }
  }
}

/** @inline */
function add(array: usize, i: i32, value: f64): void {
  put(array, i, get(array, i) + value);
}

function addOutside(loads: Loads): Status {
  const field = loads.contacts.field;
  const count = field.list.count;
  for (let first = 0; first < count; first += 2) {
    const lanes = min(2, count - first);
    for (let i = 0; i < 6; i++) {
      put(loads.place, i, get(field.list.position, 3 * (first + (i & (lanes - 1))) + (i >> 1)));
    }
    loads.outside.bind(0, laneOf(loads.bodies, first) + BODY_ATTITUDE);
    loads.outside.bind(1, loads.traits + bytes(TRAITS * first));
    const status = loads.outside.run();
    if (status) return status;
    for (let lane = 0; lane < lanes; lane++) {
      const result = loads.result + bytes(lane);
      add(field.energies, first + lane, get(result, 0));
      for (let k = 0; k < 3; k++) {
        add(loads.force, 3 * (first + lane) + k, get(result, 2 + 2 * k));
        add(loads.torque, 3 * (first + lane) + k, get(result, 8 + 2 * k));
      }
    }
  }
  return Status.Ok;
}

/** Adds up the torques on each molecule's images, and clears them for the next sweep. */
function foldTorques(loads: Loads): void {
  const list = loads.contacts.field.list;
  fill(loads.torque, 0, 3 * list.count);
  for (let index = 0; index < list.siteCount; index++) {
    const site = list.site(index);
    const torque = changetype<usize>(list.detail(site)) + MOTION;
    for (let k = 0; k < 3; k++) {
      add(loads.torque, 3 * site.atom + k, get(torque, k));
      put(torque, k, 0);
    }
  }
}

export function loadMolecules(loads: Loads): Status {
  placeArms(loads);
  let status = loads.evaluation.run();
  if (status) return status;
  foldTorques(loads);
  if (loads.charges) status = addCharges(loads.charges, loads.contacts, loads.force, loads.torque);
  if (!status && loads.outside) status = addOutside(loads);
  if (!status && loads.callback) status = loads.callback.run();
  return status;
}

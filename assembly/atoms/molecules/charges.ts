// The Coulomb sum of rigid molecules, as that of their charged sites taken as free atoms. Forces
// within a molecule cancel in its force, its torque and its virial, and their energy is a constant.
import { Routine } from "../../core/routine";
import { fail, Status } from "../../core/status";
import { bytes, get, getInt, put } from "../../math/lanes";
import { Field } from "../forces/field";
import { Contacts } from "./contacts";

@unmanaged
export class Charges {
  /** That of the charges, with their positions, and the routine that fills `forces`. */
  field: Field;
  evaluation: Routine;
  forces: usize;
  /** Room for the virial of the charges. */
  virial: usize;
  /** For each charge, its molecule and its site in the model. */
  molecules: usize;
  sites: usize;
  /** For each charge, its share of the energy within its molecule. */
  inner: usize;
}

/** @inline */
function add(array: usize, i: i32, value: f64): void {
  put(array, i, get(array, i) + value);
}

/** Adds to the forces, torques, energies and virial of the molecules. */
export function addCharges(c: Charges, contacts: Contacts, force: usize, torque: usize): Status {
  const field = contacts.field;
  const count = c.field.list.count;
  for (let i = 0; i < count; i++) {
    const molecule = getInt(c.molecules, i);
    const arm = contacts.armsOf(molecule) + bytes(3 * getInt(c.sites, i));
    for (let k = 0; k < 3; k++) {
      put(
        c.field.list.position,
        3 * i + k,
        get(field.list.position, 3 * molecule + k) + get(arm, k),
      );
    }
  }
  const virial = field.virial;
  c.field.virial = virial ? c.virial : 0;
  const status = c.evaluation.run();
  if (status) return status == Status.Collision ? fail(Status.NonFinite) : status;
  for (let i = 0; i < count; i++) {
    const molecule = getInt(c.molecules, i);
    const arm = contacts.armsOf(molecule) + bytes(3 * getInt(c.sites, i));
    const f = c.forces + bytes(3 * i);
    for (let k = 0; k < 3; k++) {
      const a = (k + 1) % 3;
      const b = (k + 2) % 3;
      add(force, 3 * molecule + k, get(f, k));
      add(torque, 3 * molecule + k, get(arm, a) * get(f, b) - get(arm, b) * get(f, a));
      for (let j = 0; virial && j < 3; j++) add(virial, 3 * k + j, get(arm, k) * get(f, j));
    }
    add(field.energies, molecule, get(c.field.energies, i) - get(c.inner, i));
  }
  for (let k = 0; virial && k < 9; k++) add(virial, k, get(c.virial, k));
  return Status.Ok;
}

// The frame: a double for each variable, by which a call starts, pauses and ends.
import { FRAME_ADDRESS } from "../../../bindings/arena.js";
import type { Variable } from "../expression.js";
import { access, type Code, double, f64, get, i64, long, pick, set, tee, word } from "./code.js";
import type { Storage } from "./storage.js";

/** Both halves of the NaN that stands for `undefined` in the frame. */
export const MISSING_WORD = 0x7ff8_dead;
const MISSING = BigInt(MISSING_WORD) * 0x1_0000_0001n;

/** The i32 in which a call that is done leaves its fuel. */
export const FUEL_ADDRESS = FRAME_ADDRESS;

export const addressInFrame = ({ slot }: Variable): number => FRAME_ADDRESS + 8 + 8 * slot;

export function restore(storage: Storage, variable: Variable): Code {
  const [at, flag] = [addressInFrame(variable), storage.flag(variable)];
  const stored = [word(0), access(f64.load, at)];
  // The slot of a variable that is not live holds anything.
  const integer = [stored, double(0), stored, f64.abs, double(2 ** 62), f64.lt, pick, i64.truncate];
  const value = storage.ranges.variables.has(variable) ? integer : stored;
  const isMissing = [word(0), access(i64.load, at), long(MISSING), i64.eq];
  return [
    flag === undefined ? value : [double(NaN), value, isMissing, tee(flag), pick],
    set(storage.local(variable)),
  ];
}

export function save(storage: Storage, variable: Variable): Code {
  const flag = storage.flag(variable);
  const bits = [
    get(storage.local(variable)),
    storage.ranges.variables.has(variable) ? f64.convert : [],
    i64.bits,
  ];
  return [
    word(0),
    flag === undefined ? bits : [long(MISSING), bits, get(flag), pick],
    access(i64.store, addressInFrame(variable)),
  ];
}

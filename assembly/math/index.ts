// The functions that compiled formulas link to: each on two lanes, and over a row.
//
// A row function reads and writes whole pairs, so it runs one double past an odd count.
// Its result must not overlap its arguments.
import { cosh, exp, expm1, sinh, tanh } from "./exp";
import { acos, asin, atan2 } from "./inverse-trig";
import { bytes, load2, store2 } from "./lanes";
import { acosh, asinh, atanh, cbrt, log, log1p, pow } from "./log";
import { tan } from "./trig";

export { cosh, exp, expm1, sinh, tanh } from "./exp";
export { acos, asin, atan2 } from "./inverse-trig";
export { acosh, asinh, atanh, cbrt, log, log1p, pow } from "./log";
export { cos, cosRow, sin, sinRow, tan } from "./trig";

export function tanRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, tan(load2(x + at)));
}

export function expRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, exp(load2(x + at)));
}

export function expm1Row(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, expm1(load2(x + at)));
}

export function logRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, log(load2(x + at)));
}

export function log1pRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, log1p(load2(x + at)));
}

export function sinhRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, sinh(load2(x + at)));
}

export function coshRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, cosh(load2(x + at)));
}

export function tanhRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, tanh(load2(x + at)));
}

export function asinRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, asin(load2(x + at)));
}

export function acosRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, acos(load2(x + at)));
}

export function asinhRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, asinh(load2(x + at)));
}

export function acoshRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, acosh(load2(x + at)));
}

export function atanhRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, atanh(load2(x + at)));
}

export function cbrtRow(to: usize, count: i32, x: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16) store2(to + at, cbrt(load2(x + at)));
}

export function powRow(to: usize, count: i32, a: usize, b: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16)
    store2(to + at, pow(load2(a + at), load2(b + at)));
}

export function atan2Row(to: usize, count: i32, a: usize, b: usize): void {
  for (let at: usize = 0; at < bytes(count); at += 16)
    store2(to + at, atan2(load2(a + at), load2(b + at)));
}

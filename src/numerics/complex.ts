// Complex numbers as pairs, for set-up.

export type Complex = readonly [real: number, imaginary: number];

export const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];
export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
export const scaled = ([a, b]: Complex, factor: number): Complex => [a * factor, b * factor];
export const modulus = ([a, b]: Complex): number => Math.sqrt(a * a + b * b);

import { portable } from "../../formula/library.js";

type Triple = [number, number, number];

export function conicState(
  gm: number,
  q: number,
  e: number,
  angles: number[],
): { position: Triple; velocity: Triple } | undefined {
  const [[ci, si], [cn, sn], [cw, sw], [cf, sf]] = angles.map((x) => [
    portable("cos", x),
    portable("sin", x),
  ]);
  const p = q * (1 + e);
  const r = p / (1 + e * cf);
  const speed = Math.sqrt(gm / p);
  if (!(e >= 0 && q > 0 && r > 0 && r < Infinity && speed > 0 && speed < Infinity))
    return undefined;
  const turn = (x: number, y: number): Triple => {
    const [a, b] = [cw * x - sw * y, sw * x + cw * y];
    return [cn * a - sn * ci * b, sn * a + cn * ci * b, si * b];
  };
  return { position: turn(r * cf, r * sf), velocity: turn(-speed * sf, speed * (e + cf)) };
}

// `kickInteraction` for a system of one pair of planets and no tracers, without its loops.
// Every sum has the same terms in the same order, zeros included, so the bits are the same.
import { firsts, load2, seconds, splat, sqrt2, store2, swap } from "../math/lanes";
import { innerDistance2 } from "./direct";
import { keplerPull } from "./interaction";
import { CENTRAL_GM, INVERSE_INTERIOR, JacobiSystem, REAL, SHARE } from "./jacobi";
import { addXyz, loadX, loadY, loadZ, PAIR, SOURCE_GM, SOURCE_SOFTENING, storeXyz } from "./pairs";

/** Along one axis, the positions relative to the centre. @inline */
function locate(jacobi: v128, share: v128): v128 {
  return jacobi + (splat(0) + firsts(splat(0), share * jacobi));
}

/** Leaves the positions in `relative`, and the factors of the two pulls in `acceleration`. @inline */
export function measureLonePair(s: JacobiSystem): void {
  const phase = s.phase;
  const chain = s.chain;
  const sources = s.sources;
  const factors = s.acceleration;
  const share = v128.load(chain, SHARE);
  const x = locate(loadX(phase), share);
  const y = locate(loadY(phase), share);
  const z = locate(loadZ(phase), share);
  storeXyz(s.relative, x, y, z);
  const r2 = x * x + y * y + (z * z + v128.load(sources, SOURCE_SOFTENING));
  const d2 = innerDistance2(swap(x) - x, swap(y) - y, swap(z) - z, sources);
  const r4 = r2 * r2;
  const d4 = d2 * d2;
  const shared = splat(1) / (r4 * d4);
  store2(factors, v128.load(chain, CENTRAL_GM) * d4 * shared * sqrt2(r2));
  v128.store(factors, swap(v128.load(sources, SOURCE_GM)) * r4 * shared * sqrt2(d2), 16);
}

/** Along one axis, the Jacobi acceleration. @inline */
function interaction(
  jacobi: v128,
  x: v128,
  central: v128,
  partner: v128,
  kepler: v128,
  gm: v128,
  recoil: v128,
): v128 {
  const inertial = partner * (swap(x) - x) - central * x;
  const w = gm * inertial;
  return inertial + kepler * jacobi + recoil * (splat(0) + (w + seconds(w, splat(0))));
}

/** The kick that `measureLonePair` has prepared. @inline */
export function kickLonePair(s: JacobiSystem, h: v128): void {
  const phase = s.phase;
  const relative = s.relative;
  const central = load2(s.acceleration);
  const partner = v128.load(s.acceleration, 16);
  const kepler = keplerPull(s.chain, s.orbits);
  const gm = v128.load(s.sources, SOURCE_GM);
  const recoil = v128.load(s.chain, INVERSE_INTERIOR);
  const step = h * v128.load(s.chain, REAL);
  addXyz(
    phase + PAIR,
    step * interaction(loadX(phase), loadX(relative), central, partner, kepler, gm, recoil),
    step * interaction(loadY(phase), loadY(relative), central, partner, kepler, gm, recoil),
    step * interaction(loadZ(phase), loadZ(relative), central, partner, kepler, gm, recoil),
  );
}

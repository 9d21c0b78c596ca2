// A small, well-behaved case for every pair of a problem and a scheme, good for 40 steps at least.
import { pairs as atoms } from "./atoms.js";
import { pairs as boussinesq } from "./boussinesq.js";
import { pairs as camassaHolm } from "./camassa-holm.js";
import { pairs as diamond } from "./diamond.js";
import { pairs as equations } from "./equations.js";
import { pairs as gravity } from "./gravity.js";
import { pairs as kdv } from "./kdv.js";
import { pairs as lagrangian } from "./lagrangian.js";
import { pairs as mechanics } from "./mechanics.js";
import { pairs as ode } from "./ode.js";
import { pairs as pde } from "./pde.js";
import { pairs as rigid } from "./rigid.js";
import { pairs as rod } from "./rod.js";
import { pairs as spin } from "./spin.js";
import { pairs as transport } from "./transport.js";
import { pairs as wave } from "./wave.js";

/** Each has a `problem` and a `scheme` as a scenario writes them, and may have a `t0`. */
export const pairs = [
  ...ode,
  ...equations,
  ...lagrangian,
  ...mechanics,
  ...rigid,
  ...spin,
  ...gravity,
  ...atoms,
  ...wave,
  ...diamond,
  ...rod,
  ...kdv,
  ...boussinesq,
  ...camassaHolm,
  ...transport,
  ...pde,
];

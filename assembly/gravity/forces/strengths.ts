/** How the record of a `Perturbation` starts. The forces that it runs read their arrays from there. */
@unmanaged
export class Ports {
  pairs: i32;
  position: usize;
  velocity: usize;
  acceleration: usize;
}

/** In a force's table, of `PAIR` bytes a pair: how strongly it acts on each body, and the body's G m. */
export const STRENGTH: usize = 0;
export const STRENGTH_GM: usize = 16;

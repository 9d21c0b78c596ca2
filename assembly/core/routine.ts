import { Status } from "./status";

/**
 * A function linked through the shared table, with its argument: another module's kernel,
 * a compiled formula or a JavaScript callback.
 *
 * A formula's argument is `[count, port 0, port 1, ...]`, a port being the address of one of
 * its inputs or outputs. A kernel whose record starts the same way can stand in for a formula.
 */
@unmanaged
export class Routine {
  slot: u32;
  argument: usize;

  @inline run(): Status {
    return call_indirect<i32>(this.slot, this.argument);
  }

  /** Runs a row formula over `count` points. */
  @inline runRows(count: i32): Status {
    store<i32>(this.argument, count);
    return this.run();
  }

  /** Points a port somewhere else, until the next `bind`. */
  @inline bind(port: i32, address: usize): void {
    store<usize>(this.argument + 4 + (usize(port) << 2), address);
  }
}

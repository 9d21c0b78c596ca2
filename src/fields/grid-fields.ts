// The fields of one grid in a workspace.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { once } from "../core/once.js";
import type { PaddedGrid } from "./padded-grid.js";
import { halos, sequence } from "./routines.js";

/** By workspace, so that a problem's meter and its scheme share them. */
const scratchFields = new WeakMap<Workspace, Map<string, Block>>();

export class GridFields {
  private readonly halos = once(() => halos(this.memory, this.grid.lines(), this.grid.depth));

  constructor(
    readonly memory: Workspace,
    readonly grid: PaddedGrid,
  ) {}

  /** A new table or scratch field, with these values at the nodes. */
  field(values?: Float64Array): Block {
    const field = this.memory.block(this.grid.size);
    return values ? this.load(field, values) : field;
  }

  /** The field of this name, made on first use. It holds nothing from one call to the next. */
  temporary(name: string): Block {
    const fields = scratchFields.get(this.memory) ?? new Map<string, Block>();
    const key = `${name} ${this.grid.size}`;
    const field = fields.get(key) ?? this.field();
    scratchFields.set(this.memory, fields.set(key, field));
    return field;
  }

  /** Writes values at the nodes into a field. Its ghosts stay as they are. */
  load(field: Block, values: Float64Array): Block {
    this.grid.padInto(field.view(), values);
    return field;
  }

  /** Fills the ghosts of a field, as the grid's ends ask. */
  halo(field: Block): Routine {
    return this.halos()(field);
  }

  sequence(...routines: Routine[]): Routine {
    return sequence(this.memory, routines);
  }
}

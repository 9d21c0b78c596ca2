import type { AnyNode, VariableDeclaration } from "acorn";
import type { Block } from "../statement.js";
import type { Builder } from "./builder.js";
import type { Expressions } from "./expressions.js";
import type { Scope, Value } from "./values.js";

/** What surrounds a statement. */
export interface Context {
  readonly scope: Scope;
  /** The block that each label leaves. A jump without a label has the empty one. */
  readonly breaks: ReadonlyMap<string, Block>;
  readonly continues: ReadonlyMap<string, Block>;
  /** Returns from the function. A `fresh` value is an object that the `return` itself makes. */
  readonly leave: (value: Value, fresh: boolean) => void;
}

/** What a loop needs to lower its parts. `within` is the node in which a declaration holds. */
export interface Lowering {
  readonly b: Builder;
  readonly expressions: Expressions;
  statement(node: AnyNode, context: Context, within?: AnyNode): void;
  bind(
    node: VariableDeclaration,
    pattern: AnyNode,
    value: Value,
    within: AnyNode,
    scope: Scope,
  ): void;
}

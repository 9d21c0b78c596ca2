// Elements and methods of typed arrays.
import type { Element } from "../elements.js";
import { constant, type Expression, make, ONE, read, UNDEFINED, ZERO } from "../expression.js";
import type { Builder } from "./builder.js";
import { slotOf } from "./slot.js";
import {
  type ArrayValue,
  callable,
  NOTHING,
  number,
  type Reference,
  type Value,
} from "./values.js";

const access = ({ element, origin, parts }: ArrayValue, index: Expression): Expression => ({
  op: "load",
  args: [index, parts[0], parts[1]],
  array: { element, origin },
});

export const elementAt = (b: Builder, array: ArrayValue, index: Expression): Reference => ({
  get: () => number(access(array, index)),
  set: (value) => b.emit({ kind: "store", target: access(array, index), value: b.numeric(value) }),
});

const lengthOf = (array: ArrayValue): Expression => array.parts[1];

function allocate(b: Builder, element: Element, length: Expression): ArrayValue {
  const array = b.array(element, { madeInLoop: b.loopDepth > 0 ? b.place : undefined });
  b.emit({ kind: "allocate", array: b.arrays.length - 1, value: length });
  return array;
}

function fillWith(
  b: Builder,
  array: ArrayValue,
  valueAt: (index: Expression) => Value,
): ArrayValue {
  b.count(ZERO, lengthOf(array), (index) => elementAt(b, array, index).set(valueAt(index)));
  return array;
}

const copyOf = (b: Builder, element: Element, from: ArrayValue): ArrayValue =>
  fillWith(b, allocate(b, element, lengthOf(from)), (index) => elementAt(b, from, index).get());

/** `new Float64Array(...)` and its kin. */
export function makeArray(b: Builder, element: Element, args: readonly Value[]): ArrayValue {
  const [from = number(0)] = args;
  if (from.kind === "array") return copyOf(b, element, b.held(from));
  if (from.kind !== "object" || !from.isList || !from.keys)
    return fillWith(b, allocate(b, element, b.numeric(from)), () => number(0));
  const array = allocate(b, element, constant(from.keys.length));
  from.keys.forEach((key, k) => elementAt(b, array, constant(k)).set(from.property(key).get()));
  return array;
}

/** A position as the methods of arrays read it: truncated, from the end if negative, and clamped. */
function position(
  b: Builder,
  given: Value | undefined,
  length: Expression,
  absent: Expression,
): Expression {
  if (!given) return absent;
  const value = b.hold(b.numeric(given));
  const whole = b.hold(make("trunc", make("select", value, value, ZERO)));
  const inside = make(
    "select",
    make("lt", whole, ZERO),
    make("max", make("add", length, whole), ZERO),
    make("min", whole, length),
  );
  return b.hold(make("or", make("select", make("missing", value), absent, inside), ZERO));
}

function subarray(b: Builder, array: ArrayValue, [first, last]: readonly Value[]): ArrayValue {
  if (!first) return array;
  const length = lengthOf(array);
  const [start, end] = [position(b, first, length, ZERO), position(b, last, length, length)];
  const address = make("add", array.parts[0], make("imul", start, constant(array.element.bytes)));
  array.origin.root.partial = true;
  const parts = [
    make("or", address, ZERO),
    make("max", make("sub", end, start), ZERO),
    array.parts[2],
  ];
  return b.held({ ...array, parts });
}

/** `to.set(from, offset)`. It copies from the end if that is the way to read each entry in time. */
function copyInto(b: Builder, to: ArrayValue, [from, given = number(0)]: readonly Value[]): void {
  if (from?.kind !== "array" || from.element !== to.element)
    b.refuse("`set` is given something other than an array of the same kind");
  const wanted = b.numeric(given);
  const offset = b.hold(make("trunc", make("select", wanted, wanted, ZERO)));
  const length = lengthOf(from);
  const fits = make(
    "both",
    make("le", ZERO, offset),
    make("le", make("add", offset, length), lengthOf(to)),
  );
  b.branch(make("not", fits), () => b.emit({ kind: "throw" }));
  const start = b.hold(make("or", offset, ZERO));
  const copy = (index: Expression): void =>
    elementAt(b, to, make("add", start, index)).set(elementAt(b, from, index).get());
  const bytes = constant(to.element.bytes);
  const ahead = make("sub", make("add", to.parts[0], make("mul", start, bytes)), from.parts[0]);
  b.branch(
    make("both", make("lt", ZERO, ahead), make("lt", ahead, make("mul", length, bytes))),
    () => b.count(ZERO, length, (k) => copy(make("sub", make("sub", length, ONE), k))),
    () => b.count(ZERO, length, copy),
  );
}

function callMethod(b: Builder, array: ArrayValue, name: string, args: readonly Value[]): Value {
  const length = lengthOf(array);
  const visit = (index: Expression, ...before: Value[]): Value => {
    const [visitor] = args;
    if (visitor?.kind !== "function") b.refuse(`\`${name}\` is not given a function`);
    const self = name === "reduce" ? undefined : args[1];
    return visitor.call([...before, elementAt(b, array, index).get(), number(index), array], self);
  };
  switch (name) {
    case "fill": {
      const [start, end] = [
        position(b, args[1], length, ZERO),
        position(b, args[2], length, length),
      ];
      // Some releases of V8 pass over the end if the start is undefined.
      const ignoresEnd = args[2] && new Uint8Array(1).fill(1, undefined, 0)[0] === 1;
      const last = ignoresEnd
        ? b.hold(make("select", make("missing", b.numeric(args[1])), length, end))
        : end;
      b.count(start, last, (index) => elementAt(b, array, index).set(args[0] ?? NOTHING));
      return array;
    }
    case "subarray":
      if (args.length === 0) array.origin.root.partial = true;
      return subarray(b, array, args);
    case "slice":
      return copyOf(b, array.element, subarray(b, array, args));
    case "set":
      copyInto(b, array, args);
      return NOTHING;
    case "forEach":
      b.count(ZERO, length, (index) => void visit(index));
      return NOTHING;
    case "map":
      return fillWith(b, allocate(b, array.element, length), visit);
    case "reduce": {
      if (args.length < 2) b.branch(make("eq", length, ZERO), () => b.emit({ kind: "throw" }));
      const total = slotOf(b, args[1] ?? elementAt(b, array, ZERO).get());
      b.count(args[1] ? ZERO : ONE, length, (index) => total.set(visit(index, total.get())));
      return total.get();
    }
    default:
      return b.refuse(`it uses "${name}" of an array`);
  }
}

export function arrayMember(b: Builder, array: ArrayValue, name: string): Value {
  if (name === "length") return number(lengthOf(array));
  if (name === "BYTES_PER_ELEMENT") return number(array.element.bytes);
  if (array.subclass) b.refuse(`it uses "${name}" of a subclass of typed arrays`);
  if (name === "constructor") return callable((args) => makeArray(b, array.element, args));
  if (!/^(fill|subarray|slice|set|forEach|map|reduce)$/.test(name))
    b.refuse(`it uses "${name}" of an array`);
  const held = b.held(array);
  return callable((args) =>
    callMethod(
      b,
      held,
      name,
      args.map((arg) => b.held(arg)),
    ),
  );
}

const LONGEST_TABLE = 32;

/** An entry of a short plain array of numbers, at an index that is known only at run time. */
export function tableEntry(b: Builder, entry: (key: string) => Value, index: Expression): Value {
  const length = b.numeric(entry("length")).value ?? Infinity;
  const entries = Array.from({ length: length > LONGEST_TABLE ? 0 : length }, (_, k) =>
    entry(String(k)),
  );
  if (
    length > LONGEST_TABLE ||
    entries.some((item) => item.kind !== "scalar" || item.type !== "number")
  )
    b.refuse("it indexes a plain array; use a typed array");
  const at = b.hold(index);
  const found = b.variable(true);
  const pick = (rest: Expression, item: Value, k: number): Expression =>
    make("select", make("eq", at, constant(k)), b.numeric(item), rest);
  b.assign(found, entries.reduceRight(pick, UNDEFINED));
  return number(read(found));
}

// The code of one set of lanes. Nothing is changed until every check has passed, so that scalar
// code can take the same passes if one fails.
import {
  block,
  type Code,
  get,
  i32,
  i64,
  jumpIf,
  Label,
  loop,
  set,
  tee,
  Type,
  word,
} from "../emit/code.js";
import { Scalar } from "../emit/scalar.js";
import { storeElement } from "../emit/storage.js";
import {
  asStored,
  type Expression,
  isLogical,
  make,
  nodesOf,
  read,
  type Variable,
} from "../expression.js";
import { typeOf } from "../statement.js";
import type { InnerLoop } from "./graph.js";
import { Kind } from "./pass.js";
import { f64x2, i32x4 } from "./simd.js";
import type { Stretch } from "./stretch.js";
import { Vectors } from "./vector.js";

function runLoop(inner: InnerLoop, vectors: Vectors): void {
  const { stretch } = vectors;
  const { bodies, known } = vectors.schedule;
  const { routine } = stretch.setup.storage;
  const firsts = inner.carried.map(({ first }) => vectors.doubles(first));
  const locals = firsts.map((parts) => parts.map(() => routine.local(Type.V128)));
  const assign = (values: readonly Code[][]): Code => [values, locals.flat().reverse().map(set)];
  const [again, skip, count] = [new Label(), new Label(), routine.local(Type.I32)];
  const body: Code[] = [];
  bodies.set(inner, body);
  vectors.passes.set(inner, count);
  inner.carried.forEach(({ node }, k) => known.doubles.set(node, locals[k].map(get)));
  const test = stretch.worthTesting(inner.carried.map(({ node, next }) => [node, next]));
  if (test) {
    const any = vectors.any(test);
    body.push(jumpIf(skip, any, i32.eqz));
  }
  const nexts = inner.carried.map(({ next }) => vectors.doubles(next));
  const passes = stretch.setup.word(inner.passes);
  const repeat = jumpIf(again, get(count), word(1), i32.add, tee(count), passes, i32.lt);
  bodies
    .get(inner.parent)
    ?.push(
      assign(firsts),
      word(0),
      set(count),
      loop(again, block(skip, body, assign(nexts)), repeat),
    );
  inner.carried.forEach(({ result }, k) => known.doubles.set(result, locals[k].map(get)));
}

/** Evaluates the serial nodes lane after lane, and gives the code that then makes their changes. */
function serialPart(vectors: Vectors, holders: ReadonlyMap<Expression, Variable>): Code {
  const { stretch, bail } = vectors;
  const { pass, setup } = stretch;
  const { storage } = setup;
  const isSerial = (node: Expression): boolean => pass.kindOf(node) === Kind.Serial;
  const scalar = new Scalar(storage, "checked", bail, "vector");
  const body = vectors.schedule.bodies.get(undefined) as Code[];
  const { running } = stretch;
  const stores = [...pass.stores].filter(([, value]) => isSerial(value));
  const exits = stretch.exits.filter(isSerial);
  const roots = [...[...running, ...stores].map(([, value]) => value), ...exits];
  const uses = [
    ...roots,
    ...[...nodesOf(roots, (node) => (isSerial(node) ? node.args : []))].flatMap((node) =>
      isSerial(node) ? node.args : [],
    ),
  ];
  const changes: Code[] = [];
  let current = new Map([...holders].map(([node, variable]) => [node, read(variable)]));
  for (let k = 0; k < stretch.width; k++) {
    const values = new Map(current);
    const held = (value: Expression, like?: Variable): Expression => {
      const range = like ? storage.ranges.variables.get(like) : storage.ranges.of(value, "bounded");
      const variable = storage.temporary(range?.minusZero ? undefined : range);
      body.push(scalar.assign(variable, value));
      return read(variable);
    };
    const fromLane = (node: Expression): Expression => {
      const range = storage.ranges.of(node, "bounded");
      const whole = vectors.isInteger(node) && !range?.minusZero;
      const lane = whole
        ? [vectors.words(node)[k >> 2], i32x4.extract, k & 3, i64.extend]
        : [vectors.doubles(node)[k >> 1], f64x2.extract, k & 1];
      const variable = storage.temporary(whole ? range : undefined);
      body.push(lane, set(storage.local(variable)));
      return read(variable);
    };
    const valueOf = (node: Expression): Expression => {
      let value = values.get(node);
      if (value) return value;
      if (!isSerial(node)) value = pass.isFixed(node) ? setup.value(node) : fromLane(node);
      else {
        value = { ...node, args: node.args.map(valueOf) };
        if (!isLogical(node) && uses.indexOf(node) !== uses.lastIndexOf(node)) value = held(value);
      }
      values.set(node, value);
      return value;
    };
    for (const exit of exits) body.push([scalar.jumpWhen(valueOf(exit), true, bail)]);
    for (const [target, value] of stores) {
      const { element } = typeOf(target);
      const [address, offset] = vectors.addresses(target).lanes[k];
      const stored = held(element.range ? asStored(element, valueOf(value), make) : valueOf(value));
      changes.push(
        address,
        word(offset),
        i32.add,
        element.range ? scalar.word(stored) : scalar.float(stored),
        storeElement(element),
      );
    }
    const nextOf = (node: Expression, next: Expression): Expression =>
      held(
        node.variable ? valueOf(next) : asStored(typeOf(node).element, valueOf(next), make),
        holders.get(node),
      );
    current = new Map(running.map(([node, next]) => [node, nextOf(node, next)]));
  }
  return [
    changes,
    [...current].map(([node, value]) => scalar.assign(holders.get(node) as Variable, value, true)),
  ];
}

/** `holders` has the variable in which each running value is kept. */
export function passesOnLanes(
  stretch: Stretch,
  holders: ReadonlyMap<Expression, Variable>,
  ahead: number,
  bail: Label,
): Code {
  const { pass } = stretch;
  const vectors = new Vectors(stretch, ahead, bail, runLoop);
  const body = vectors.schedule.bodies.get(undefined) as Code[];
  const serialExits = stretch.exits.filter((exit) => pass.kindOf(exit) === Kind.Serial);
  for (const exit of stretch.exits) if (!serialExits.includes(exit)) vectors.bailIf(exit);
  const skip = new Label();
  const test =
    serialExits.length === 0 ? stretch.worthTesting([...pass.running, ...pass.stores]) : undefined;
  if (test) {
    const any = vectors.any(test);
    body.push(jumpIf(skip, any, i32.eqz));
  }
  const stores = [...pass.stores].flatMap(([target, value]) =>
    pass.kindOf(value) === Kind.Serial ? [] : [vectors.store(target, value)],
  );
  const changes = serialPart(vectors, holders);
  return block(skip, body, stores, changes);
}

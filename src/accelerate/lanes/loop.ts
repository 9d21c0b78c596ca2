// Puts a loop on lanes. The scalar loop stays, and at its head this code takes as many passes as it
// can show to be safe. So edges, odd ends and arrays that overlap are all left to scalar code.
import type { Liveness } from "../analysis/liveness.js";
import { INT32, NATURAL, type Range } from "../analysis/ranges.js";
import {
  block,
  type Code,
  get,
  i32,
  i64,
  jumpIf,
  Label,
  long,
  loop,
  pick,
  set,
  tee,
  Type,
  when,
  word,
} from "../emit/code.js";
import type { Storage } from "../emit/storage.js";
import { type Expression, read, type Variable } from "../expression.js";
import { type Loop, Refusal } from "../statement.js";
import type { Limit, Linear } from "./linear.js";
import { Pass } from "./pass.js";
import { passesOnLanes } from "./passes.js";
import { Stretch } from "./stretch.js";
import { Trace } from "./trace.js";

const LEAST_GAIN = 1.15;
/** A body of so few nodes is repeated, or its counting would cost as much. */
const SHORT_BODY = 14;
/** After a shorter stretch, the scalar passes before the next try are doubled. */
const GOOD_STRETCH = 8;

export interface Lanes {
  /** Code for before the loop, and for its head. */
  readonly before: Code;
  readonly code: Code;
  readonly gain: number;
  readonly words: string;
}

/** Lowers `count` to the passes that lie within each limit. */
function applyLimits(
  { setup, pass }: Stretch,
  limits: readonly Limit[],
  count: number,
  applied: Set<string>,
): void {
  const { routine } = setup.storage;
  for (const { value, stride } of limits) {
    const key = [value, stride].map((node) => pass.graph.id(pass.graph.intern(node))).join();
    if (applied.has(key) || ((value.value ?? -1) >= 0 && (stride.value ?? -1) >= 0)) continue;
    applied.add(key);
    const [room, step] = [routine.local(Type.I64), routine.local(Type.I64)];
    setup.code.push(jumpIf(setup.skip, setup.integer(value), tee(room), long(0), i64.lt));
    if ((stride.value ?? -1) >= 0) continue;
    const passes = [
      get(room),
      stride.value === -1 ? [] : [long(0), get(step), i64.sub, i64.divU],
      long(1),
      i64.add,
    ];
    const lowered = [
      passes,
      tee(room),
      get(count),
      get(room),
      get(count),
      i64.lt,
      pick,
      set(count),
    ];
    setup.code.push(when([setup.integer(stride), tee(step), long(0), i64.lt], lowered));
  }
}

function describe({ pass, width, nodes, accesses }: Stretch): string {
  const notes = [
    [...nodes].some((node) => node.op === "result") && "with its inner loops",
    [...nodes].some((node) => node.op === "select") && "with branches as selects",
    [...nodes].some((node) => node.op === "load" && accesses.isGathered(node)) &&
      "with elements gathered one by one",
    pass.running.size > 0 && "with running values taken in their order",
  ];
  return [`SIMD lanes, ${width} passes at a time`, ...notes.filter(Boolean)].join(", ");
}

/** `fuel` is the local that counts the passes left before a pause. Throws a `Refusal` that says why not. */
export function putOnLanes(
  statement: Loop,
  live: Liveness,
  storage: Storage,
  overlapping: boolean,
  fuel?: number,
): Lanes {
  const { routine, ranges } = storage;
  const pass = new Pass(new Trace(statement, live, storage.flagged), ranges);
  const stretch = new Stretch(pass, storage);
  const { setup, forms, accesses, width, done } = stretch;
  const g = pass.graph;
  const counted = storage.temporary(NATURAL);
  const count = storage.local(counted);
  const conditions = accesses.conditions(width, g.intern(read(counted)), overlapping);
  const gain = stretch.gain();
  if (gain < LEAST_GAIN)
    throw new Refusal(
      pass.running.size > 0
        ? "each pass waits for the one before it"
        : "lanes would not be quicker",
    );

  const [wait, patience] = [routine.local(Type.I32), routine.local(Type.I32)];
  const applied = new Set<string>();
  const hasInner = pass.trace.innerLoops.length > 0;
  const fewer = (least: number): Code => [get(count), long(least), i64.lt];
  const over = new Label();
  setup.code.push(
    fuel === undefined ? long(INT32.high) : [get(fuel), i64.extend, long(4 * width), i64.add],
    set(count),
  );
  applyLimits(stretch, stretch.limits, count, applied);
  // Once few passes are left, it is not tried again.
  const few = jumpIf(over, word(INT32.high), set(wait), fewer(hasInner ? width : GOOD_STRETCH));
  setup.code.push(few);
  for (const inner of pass.trace.innerLoops)
    setup.require(g.make("lt", g.constant(0), inner.passes));
  const inRange = [...pass.counters].flatMap(([variable, step]) => {
    const { low, high } = ranges.variables.get(variable) as Range;
    const now = forms.of(g.intern(read(variable))) as Linear;
    return [
      ...forms.between(
        forms.sum(now, forms.fixed(step)),
        Math.max(low, INT32.low),
        Math.min(high, INT32.high),
      ),
      ...forms.between(now, INT32.low, INT32.high),
    ];
  });
  applyLimits(stretch, [...inRange, ...accesses.limits()], count, applied);
  setup.code.push(jumpIf(setup.skip, fewer(width)));
  for (const condition of conditions) setup.require(condition);

  const holders = new Map<Expression, Variable>();
  const after: Code[] = [];
  for (const node of pass.running.keys()) {
    const holder = node.variable ?? storage.temporary(ranges.of(node, "bounded"));
    holders.set(node, holder);
    if (node.variable) continue;
    const element = { ...node, args: node.args.map((arg) => setup.value(arg)) };
    setup.code.push(setup.scalar.assign(holder, element));
    after.push(setup.scalar.store(element, read(holder)));
  }
  const bail = new Label();
  const repeated = (sets: readonly Code[]): Code => {
    const again = new Label();
    const fits = [get(done), get(count), i32.wrap, word(sets.length * width), i32.sub, i32.le];
    return when(
      fits,
      loop(
        again,
        sets,
        get(done),
        word(sets.length * width),
        i32.add,
        set(done),
        jumpIf(again, fits),
      ),
    );
  };
  const single = passesOnLanes(stretch, holders, 0, bail);
  const nodes = [...stretch.nodes].filter((node) => !pass.isFixed(node));
  const short =
    !bail.used &&
    nodes.length <= SHORT_BODY &&
    nodes.every(({ op }) => op !== "result" && op !== "math");
  const unrolled = short
    ? repeated([0, 1, 2, 3].map((k) => passesOnLanes(stretch, holders, k * width, bail)))
    : [];
  const moves = [...pass.counters].map(([variable, step]) => [
    get(storage.local(variable)),
    get(done),
    i64.extendU,
    setup.word(step),
    i64.extend,
    i64.mul,
    i64.add,
    set(storage.local(variable)),
  ]);

  const attempt = [
    [word(0), set(done)],
    block(setup.skip, setup.code, block(bail, unrolled, repeated([single])), moves, after),
    fuel === undefined ? [] : [get(fuel), get(done), i32.sub, set(fuel)],
    [
      word(0),
      get(patience),
      word(1),
      i32.shl,
      word(1),
      i32.or,
      word(GOOD_STRETCH),
      get(done),
      i32.le,
      pick,
      tee(patience),
      word(1),
      i32.shrU,
      set(wait),
    ],
  ];
  return {
    before: [word(0), tee(wait), set(patience)],
    code: when([get(wait), word(1), i32.sub, tee(wait), word(0), i32.lt], block(over, attempt)),
    gain,
    words: describe(stretch),
  };
}

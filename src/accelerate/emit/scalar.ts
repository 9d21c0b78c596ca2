// The code of expressions, one value at a time. Each is asked for in the form that its user needs:
// a double, an exact integer, the 32 bits of a bit operation, or a truth value.
import { simd } from "../../formula/emit/encode.js";
import { INT32, type Range, sizeOf, type Trust, within } from "../analysis/ranges.js";
import {
  constant,
  type Expression,
  isBitwise,
  isLogical,
  make,
  type Make,
  nodesOf,
  read,
  type Variable,
  ZERO,
} from "../expression.js";
import { typeOf } from "../statement.js";
import {
  block,
  type Code,
  double,
  either,
  f64,
  get,
  i32,
  i64,
  integerOfSum,
  jump,
  jumpIf,
  Label,
  long,
  pick,
  ROUNDER,
  set,
  tee,
  Type,
  when,
  word,
} from "./code.js";
import { inLibrary, remainder } from "./library.js";
import { addressOf, loadElement, type Storage, storeElement } from "./storage.js";

const BIT_CODES = {
  and: i32.and,
  or: i32.or,
  xor: i32.xor,
  shl: i32.shl,
  shr: i32.shr,
  ushr: i32.shrU,
  imul: i32.mul,
  clz32: i32.clz,
};
/** Engines call these without leaving wasm, so they cost what they do in JavaScript. */
const DIRECT = /^(a?(sin|cos|tan)|atan2|exp|log|pow)$/;

/** Where the functions of `Math` come from: the engine, whichever is quicker, or the vector maths. */
export type Maths = "engine" | "quickest" | "vector";

export class Scalar {
  /** A failed check jumps to `fail`. */
  constructor(
    readonly storage: Storage,
    private readonly trust: Trust,
    readonly fail: Label,
    private readonly maths: Maths,
  ) {}

  range(node: Expression): Range | undefined {
    return this.storage.ranges.of(node, this.trust);
  }

  private local(type: Type): number {
    return this.storage.routine.local(type);
  }

  /** Code that `use` makes from doubles, each of which is evaluated once. */
  private sharing(use: (m: Make, hold: (value: Code) => Expression) => Code): Code {
    const before: Code[] = [];
    const hold = (value: Code): Expression => {
      const variable = this.storage.temporary(undefined);
      before.push(value, set(this.storage.local(variable)));
      return read(variable);
    };
    const m: Make = (op, ...args) => {
      const node = make(op, ...args);
      return node.args.length === 0 || isLogical(node) ? node : hold(this.float(node));
    };
    const last = use(m, hold);
    return [before, last];
  }

  float(node: Expression): Code {
    const { op, args, variable } = node;
    const [a, b] = args;
    if (op === "constant" || op === "undefined") return double(node.value ?? NaN);
    if (variable) return [get(this.storage.local(variable)), this.range(node) ? f64.convert : []];
    if (op === "load") return this.load(node, typeOf(node).element.range ? f64.convert : []);
    if (isLogical(node) || isBitwise(node) || op === "clamp" || op === "whole")
      return [this.integer(node), f64.convert];
    if (op === "select") return either(this.truth(a), Type.F64, this.float(b), this.float(args[2]));
    if (op === "mod") return this.remainder(node);
    if (op === "math") return this.math(node);
    if (op === "number") return this.float(a);
    if (op === "powerOfTwo")
      return [
        this.float(a),
        double(ROUNDER + 1023),
        f64.add,
        i64.bits,
        long(52),
        i64.shl,
        f64.ofBits,
      ];
    if (op === "fround") return [this.float(a), f64.demote, f64.promote];
    return [args.map((arg) => this.float(arg)), f64[op as "add"]];
  }

  private remainder(node: Expression): Code {
    const range = this.range(node);
    if (range)
      return [
        this.integer(node),
        f64.convert,
        range.minusZero ? [this.float(node.args[0]), f64.copysign] : [],
      ];
    return this.sharing((m, hold) => {
      const [a, b] = node.args.map((arg) => (arg.op === "constant" ? arg : hold(this.float(arg))));
      const { value, exact } = remainder(a, b, m);
      const slow = [
        this.float(a),
        this.float(b),
        this.storage.routine.call("engine", "remainder", 2),
      ];
      return either(
        this.truth(exact),
        Type.F64,
        [this.float(value), this.float(a), f64.copysign],
        slow,
      );
    });
  }

  private math({ name = "", args }: Expression): Code {
    const { routine } = this.storage;
    if (this.maths === "engine" || (this.maths === "quickest" && DIRECT.test(name)))
      return [args.map((arg) => this.float(arg)), routine.call("engine", name, args.length)];
    return this.sharing((m, hold) => {
      const call = (field: string, ...given: Expression[]): Expression =>
        hold([
          given.map((arg) => [this.float(arg), simd(0x14)]),
          routine.call("math", field, given.length),
          simd(0x21),
          0,
        ]);
      return this.float(
        inLibrary(
          name,
          args.map((arg) => (arg.op === "constant" ? arg : hold(this.float(arg)))),
          m,
          call,
        ),
      );
    });
  }

  private narrowed(value: Code, { low, high }: Range): Code {
    const held = this.local(Type.I64);
    return [
      jumpIf(
        this.fail,
        value,
        tee(held),
        low === 0 ? [] : [long(low), i64.sub],
        long(high - low),
        i64.gtU,
      ),
      get(held),
    ];
  }

  /** The i64 of an expression that has a range. One that is `loose` is about to be checked as an index. */
  integer(node: Expression, loose = false): Code {
    const { op, args, variable } = node;
    const [a, b] = args;
    const range = this.range(node) as Range;
    const checked = (value: Code): Code =>
      range.checked && !loose ? this.narrowed(value, range) : value;
    if (op === "constant") return long(node.value as number);
    if (variable) return get(this.storage.local(variable));
    if (isLogical(node)) return [this.truth(node), i64.extendU];
    if (isBitwise(node) || op === "clamp")
      return [this.word(node), range.low < 0 ? i64.extend : i64.extendU];
    switch (op) {
      case "load":
        return this.load(node, []);
      case "whole":
        return this.converted(a, INT32, false);
      case "add":
      case "sub": {
        const [first, second] = [b, a].map(
          (other) =>
            loose &&
            !this.range(other)?.checked &&
            other.op !== "add" &&
            other.op !== "sub" &&
            sizeOf(this.range(other) as Range) < 2 ** 40,
        );
        return checked([this.integer(a, first), this.integer(b, second && !first), i64[op]]);
      }
      case "mul": {
        const overflows = sizeOf(this.range(a) as Range) * sizeOf(this.range(b) as Range) > 2 ** 62;
        return checked([
          args.map((arg) => (overflows ? this.converted(arg, INT32, false) : this.integer(arg))),
          i64.mul,
        ]);
      }
      case "mod": {
        const divisor = this.local(Type.I64);
        const { low, high } = this.range(b) as Range;
        const guard = low > 0 || high < 0 ? [] : jumpIf(this.fail, get(divisor), i64.eqz);
        const small = args.every((arg) => within(this.range(arg), INT32));
        const rest = small
          ? [this.word(a), get(divisor), i32.wrap, i32.rem, i64.extend]
          : [this.integer(a), get(divisor), i64.rem];
        return [this.integer(b), set(divisor), guard, rest];
      }
      case "neg":
        return [long(0), this.integer(a), i64.sub];
      case "abs":
      case "min":
      case "max": {
        const [x, y] = [this.local(Type.I64), this.local(Type.I64)];
        const other = b ? this.integer(b) : [long(0), get(x), i64.sub];
        return [
          this.integer(a),
          tee(x),
          other,
          tee(y),
          get(x),
          get(y),
          op === "min" ? i64.lt : i64.gt,
          pick,
        ];
      }
      case "select": {
        const arms = [this.integer(b), this.integer(args[2])] as const;
        const cheap = [...nodesOf(args.slice(1))].every(
          (part) => /^(constant|variable|add|sub|neg)$/.test(part.op) && !this.range(part)?.checked,
        );
        return cheap ? [arms, this.truth(a), pick] : either(this.truth(a), Type.I64, ...arms);
      }
      default:
        return this.integer(a);
    }
  }

  /** Code for whether a double is an integer, and after it, for that integer. From 2^51 it is merely large. */
  private rounded(node: Expression, signed: boolean): { exact: Code; integer: Code } {
    const [x, sum] = [this.local(Type.F64), this.local(Type.F64)];
    const back = [
      this.float(node),
      tee(x),
      double(ROUNDER),
      f64.add,
      tee(sum),
      double(ROUNDER),
      f64.sub,
    ];
    const same = signed ? [i64.bits, get(x), i64.bits, i64.eq] : [get(x), f64.eq];
    return { exact: [back, same], integer: [get(sum), integerOfSum] };
  }

  /** Whether a node divides a 32-bit integer by a positive one that is constant. */
  private dividesWords({ op, args: [a, b] }: Expression): boolean {
    return (
      op === "div" &&
      b.op === "constant" &&
      within(this.range(b), { ...INT32, low: 1 }) &&
      within(this.range(a), INT32)
    );
  }

  /** Any expression as an i64, checked to be an integer in a range and, if `signed`, not to be -0. */
  private converted(node: Expression, wanted: Range | undefined, signed: boolean): Code {
    const range = this.range(node);
    const held = this.local(Type.I64);
    let value: Code;
    if (range) {
      value = this.integer(node);
      if (signed && range.minusZero)
        value = [
          when(
            [value, tee(held), i64.eqz],
            jumpIf(this.fail, this.float(node), i64.bits, long(0), i64.ne),
          ),
          get(held),
        ];
    } else if (node.op === "select") {
      const [first, second] = node.args.slice(1).map((arm) => this.converted(arm, wanted, signed));
      return either(this.truth(node.args[0]), Type.I64, first, second);
    } else if (
      this.dividesWords(node) ||
      (node.op === "floor" && this.dividesWords(node.args[0]))
    ) {
      const [dividend, divisor] = (node.op === "div" ? node : node.args[0]).args;
      const rest = [get(held), i32.wrap, this.word(divisor), i32.rem];
      const quotient = [get(held), i32.wrap, this.word(divisor), i32.div];
      const whole =
        node.op === "div"
          ? [jumpIf(this.fail, rest), quotient]
          : [quotient, rest, word(0), i32.lt, i32.sub];
      value = [this.converted(dividend, undefined, signed), set(held), whole, i64.extend];
      if (!wanted || within(INT32, wanted)) return value;
    } else {
      const { integer, exact } = this.rounded(node, signed);
      const low = Math.max(wanted?.low ?? 0, -(2 ** 50));
      value = [jumpIf(this.fail, exact, i32.eqz), integer];
      return wanted ? this.narrowed(value, { low, high: Math.min(wanted.high, 2 ** 50) }) : value;
    }
    return !wanted || within(range, wanted) ? value : this.narrowed(value, wanted);
  }

  /** The i32 that JavaScript's bit operations take an expression for. */
  word(node: Expression): Code {
    const { op, args } = node;
    const range = this.range(node);
    if (op === "constant" || op === "undefined") return word(node.value ?? 0);
    if (isLogical(node)) return this.truth(node);
    if (isBitwise(node)) return [args.map((arg) => this.word(arg)), BIT_CODES[op as "and"]];
    if (op === "clamp") {
      const limited = make("min", make("max", args[0], ZERO), constant(255));
      if (this.range(limited)) return this.word(limited);
      const x = this.local(Type.F64);
      const positive = either(
        [this.float(args[0]), tee(x), double(0), f64.gt],
        Type.F64,
        [get(x), double(255), f64.min],
        double(0),
      );
      return [positive, double(ROUNDER), f64.add, i64.bits, i32.wrap];
    }
    if (range && !range.checked && /^(add|sub|mul)$/.test(op))
      return [args.map((arg) => this.word(arg)), i32[op as "add"]];
    if (range) return [this.integer(node), i32.wrap];
    if (this.dividesWords(node)) return [args.map((arg) => this.word(arg)), i32.div];
    const x = this.local(Type.F64);
    const isSmall = [f64.abs, double(2 ** 51), f64.lt];
    const multiple = [get(x), double(2 ** -32), f64.mul, f64.trunc, double(2 ** 32), f64.mul];
    const wrapped = [get(x), multiple, f64.sub, tee(x), double(0), get(x), isSmall, pick];
    const small = when([this.float(node), tee(x), isSmall, i32.eqz], wrapped, set(x));
    return [small, get(x), f64.trunc, double(ROUNDER), f64.add, i64.bits, i32.wrap];
  }

  /** 1 or 0. */
  truth(node: Expression): Code {
    const { op, args } = node;
    const [a, b] = args;
    if (op === "not") return [this.truth(a), i32.eqz];
    if (op === "both") return either(this.truth(a), Type.I32, this.truth(b), word(0));
    if (op === "either") return either(this.truth(a), Type.I32, word(1), this.truth(b));
    if (op === "missing") return this.missing(a) ?? word(0);
    if (op !== "lt" && op !== "le" && op !== "eq")
      return this.range(node)
        ? [this.integer(node), long(0), i64.ne]
        : [this.float(node), f64.abs, double(0), f64.gt];
    if (this.range(a) && this.range(b)) return [this.integer(a), this.integer(b), i64[op]];
    const [first, second] = op === "eq" ? [this.missing(a), this.missing(b)] : [];
    return [
      this.float(a),
      this.float(b),
      f64[op],
      first && second ? [first, second, i32.and, i32.or] : [],
    ];
  }

  /** Jumps if the truth of an expression is `wanted`. */
  jumpWhen(node: Expression, wanted: boolean, target: Label): Code {
    const { op, args } = node;
    if (op === "constant") return Boolean(node.value) === wanted ? jump(target) : [];
    if (op === "not") return this.jumpWhen(args[0], !wanted, target);
    if (op !== "both" && op !== "either")
      return jumpIf(target, this.truth(node), wanted ? [] : i32.eqz);
    if (wanted === (op === "either")) return args.map((arg) => this.jumpWhen(arg, wanted, target));
    const settled = new Label();
    return block(
      settled,
      this.jumpWhen(args[0], !wanted, settled),
      this.jumpWhen(args[1], wanted, target),
    );
  }

  /** Whether an expression is `undefined`, if it can be. An element that cannot is still checked. */
  private missing(node: Expression): Code | undefined {
    const { op, args, variable } = node;
    const flag = variable && this.storage.flag(variable);
    if (flag !== undefined) return get(flag);
    if (op === "undefined") return word(1);
    if (op === "load") {
      const { outside } = this.place(node);
      return this.trust === "none" ? outside : [jumpIf(this.fail, outside), word(0)];
    }
    const [first, second] = op === "select" ? [this.missing(args[1]), this.missing(args[2])] : [];
    return (
      (first ?? second) &&
      either(this.truth(args[0]), Type.I32, first ?? word(0), second ?? word(0))
    );
  }

  /** Code that says whether an element is out of bounds, and after it, code for its address. */
  private place(element: Expression): { outside: Code; address: Code } {
    const [index, base, length] = element.args;
    const at = this.local(Type.I64);
    let value: Code;
    if (this.range(index)) value = this.integer(index, true);
    else if (this.trust !== "none") value = this.converted(index, undefined, false);
    else {
      const { exact, integer } = this.rounded(index, false);
      value = either(exact, Type.I64, integer, long(-1));
    }
    return {
      outside: [
        value,
        tee(at),
        this.range(length) ? this.integer(length) : [this.word(length), i64.extendU],
        i64.geU,
      ],
      address: addressOf(this.word(base), [get(at), i32.wrap], typeOf(element).element),
    };
  }

  private load(node: Expression, convert: Code): Code {
    const { outside, address } = this.place(node);
    const value = [address, loadElement(typeOf(node).element), convert];
    return this.trust === "none"
      ? either(outside, Type.F64, double(NaN), value)
      : [jumpIf(this.fail, outside), value];
  }

  store(target: Expression, value: Expression): Code {
    const { element } = typeOf(target);
    const { outside, address } = this.place(target);
    const stored = element.range
      ? this.word(element.clamped ? make("clamp", value) : value)
      : this.float(value);
    const code = [address, stored, storeElement(element)];
    return this.trust === "none"
      ? when([outside, i32.eqz], code)
      : [jumpIf(this.fail, outside), code];
  }

  /** The variable is not changed if a check fails. One that is `safe` is known to stay in its range. */
  assign(variable: Variable, value: Expression, safe = false): Code {
    const range = this.storage.ranges.variables.get(variable);
    const flag = this.storage.flag(variable);
    const code = range ? this.converted(value, safe ? undefined : range, true) : this.float(value);
    return [
      code,
      flag === undefined ? [] : [this.missing(value) ?? word(0), set(flag)],
      set(this.storage.local(variable)),
    ];
  }
}

// The code of a whole program, as `run(resume, fuel)`. It can stop before a statement, with its
// variables in the frame, and be started again there. It does so for two reasons: a check has
// failed, or an outermost loop has used up its passes, since an engine swaps in optimised code
// only between calls.
import { countedOf } from "../analysis/counted.js";
import { flaggedVariables } from "../analysis/missing.js";
import { type Ranges, within } from "../analysis/ranges.js";
import { read, type Variable } from "../expression.js";
import { type Lanes, putOnLanes } from "../lanes/loop.js";
import type { Program } from "../lower/program.js";
import {
  assignedIn,
  type Block,
  type Loop,
  Refusal,
  type Statement,
  statementsIn,
} from "../statement.js";
import {
  access,
  block,
  type Code,
  get,
  i32,
  jump,
  jumpIf,
  Label,
  loop,
  RETURN,
  set,
  tee,
  when,
  word,
} from "./code.js";
import { FUEL_ADDRESS, restore, save } from "./frame.js";
import { type Maths, Scalar } from "./scalar.js";
import { Storage } from "./storage.js";

const [RESUME, FUEL] = [0, 1];

/** What `run` returns, if not twice the number of a statement, plus one if a check failed in it. */
export const Status = { Done: 0, Throws: -1 } as const;

/** What a loop became. `gain` is the estimate of its speed over JavaScript's. */
export interface LoopReport {
  readonly gain: number;
  readonly words: string;
}

export interface Emitted {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** By their numbers, less one. */
  readonly statements: readonly Statement[];
  readonly loops: ReadonlyMap<Loop, LoopReport>;
}

class FunctionEmitter {
  readonly storage: Storage;
  readonly statements: Statement[];
  readonly loops = new Map<Loop, LoopReport>();
  /** The statements at which it can be started. */
  readonly entries = new Set<Statement>();
  private readonly numbers = new Map<Statement, number>();
  private readonly assigned: ReadonlySet<Variable>;
  private readonly labels = new Map<Block, Label>();
  /** Steps of counters that their loops' tests keep in range. */
  private readonly safe = new Set<Statement>();

  constructor(
    private readonly program: Program,
    ranges: Ranges,
    private readonly overlapping: boolean,
    entry: Statement | undefined,
  ) {
    this.storage = new Storage(ranges, flaggedVariables(program, ranges));
    this.statements = statementsIn(program.body);
    this.assigned = assignedIn(program.body);
    this.statements.forEach((statement, k) => this.numbers.set(statement, k + 1));
    const loops = this.statements.filter((statement) => statement.kind === "loop");
    const nested = new Set(loops.flatMap((outer) => statementsIn(outer.body)));
    for (const statement of loops) if (!nested.has(statement)) this.entries.add(statement);
    if (entry) this.entries.add(entry);
  }

  private stop(statement: Statement, failed: boolean): Code {
    const changed = [...(this.program.live.get(statement) ?? [])].filter((variable) =>
      this.assigned.has(variable),
    );
    return [
      changed.map((variable) => save(this.storage, variable)),
      word(2 * (this.numbers.get(statement) as number) + +failed),
      RETURN,
    ];
  }

  /** The code that a statement evaluates, with the way out for its checks. */
  private checked(statement: Statement, maths: Maths, emit: (scalar: Scalar) => Code): Code {
    const [fail, passed] = [new Label(), new Label()];
    const code = emit(
      new Scalar(this.storage, this.storage.ranges.trustIn(statement), fail, maths),
    );
    return fail.used
      ? block(passed, block(fail, code, jump(passed)), this.stop(statement, true))
      : code;
  }

  /** The number of the last entry among these statements, or 0. */
  private lastEntry(body: readonly Statement[]): number {
    const last = statementsIn(body).findLast((statement) => this.entries.has(statement));
    return last ? (this.numbers.get(last) as number) : 0;
  }

  /** While `resume` is not 0, all is skipped but the way to that statement. */
  list(body: readonly Statement[], maths: Maths): Code {
    const lasts = body.map((statement) => this.lastEntry([statement]));
    const final = lasts.findLastIndex((last) => last > 0);
    const code: Code[] = [];
    let skipped: Code[] = [];
    body.forEach((statement, k) => {
      const own = this.statement(statement, maths);
      if (k > final) return void code.push(own);
      if (lasts[k] === 0) return void skipped.push(own);
      const arrives = when(
        [get(RESUME), word(this.numbers.get(statement) as number), i32.eq],
        word(0),
        set(RESUME),
      );
      code.push(
        when([get(RESUME), i32.eqz], skipped),
        when([get(RESUME), word(lasts[k]), i32.le], arrives, own),
      );
      skipped = [];
    });
    return code;
  }

  private statement(statement: Statement, maths: Maths): Code {
    switch (statement.kind) {
      case "assign":
        return this.checked(statement, maths, (scalar) =>
          scalar.assign(statement.variable, statement.value, this.safe.has(statement)),
        );
      case "store":
        return this.checked(statement, maths, (scalar) =>
          scalar.store(statement.target, statement.value),
        );
      case "if": {
        const [skip, end] = [new Label(), new Label()];
        let test = this.checked(statement, maths, (scalar) =>
          scalar.jumpWhen(statement.test, false, skip),
        );
        const last = this.lastEntry(statement.then);
        if (last + this.lastEntry(statement.otherwise) > 0)
          test = [
            jumpIf(skip, word(last), get(RESUME), i32.lt),
            when([get(RESUME), i32.eqz], test),
          ];
        const first = block(
          skip,
          test,
          this.list(statement.then, maths),
          statement.otherwise.length > 0 ? jump(end) : [],
        );
        return block(end, first, this.list(statement.otherwise, maths));
      }
      case "block": {
        const label = new Label();
        this.labels.set(statement, label);
        return block(label, this.list(statement.body, maths));
      }
      case "break":
        return jump(this.labels.get(statement.block) as Label);
      case "loop":
        return this.loop(statement, maths);
      case "throw":
        return [word(Status.Throws), RETURN];
      case "allocate":
        return [];
    }
  }

  private findSafeStep(statement: Loop): void {
    const { ranges } = this.storage;
    const counted = countedOf(statement);
    if (!counted) return;
    const { counter, update, direction, inclusive } = counted;
    const [own, bound, step] = [read(counter), counted.bound, counted.step].map((node) =>
      ranges.of(node, ranges.trustIn(statement)),
    );
    if (!own || !bound || !step || step.low < 0) return;
    const last =
      direction > 0 ? bound.high + step.high - +!inclusive : bound.low - step.high + +!inclusive;
    if (within({ low: last, high: last }, own)) this.safe.add(update);
  }

  private loop(statement: Loop, around: Maths): Code {
    const outermost = around === "engine";
    let lanes: Lanes | undefined;
    try {
      lanes = putOnLanes(
        statement,
        this.program.live,
        this.storage,
        this.overlapping,
        outermost ? FUEL : undefined,
      );
      this.loops.set(statement, lanes);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.loops.set(statement, { gain: 1, words: `scalar code, since ${error.message}` });
    }
    this.findSafeStep(statement);
    // The passes that are left over from lanes give the same bits as those on lanes.
    const maths = lanes || around === "vector" ? "vector" : "quickest";
    const [again, end] = [new Label(), new Label()];
    const pause = when(
      [get(FUEL), word(1), i32.sub, tee(FUEL), word(0), i32.lt],
      this.stop(statement, false),
    );
    let head: Code = [
      outermost ? pause : [],
      lanes?.code ?? [],
      this.checked(statement, maths, (scalar) => scalar.jumpWhen(statement.test, false, end)),
    ];
    if (this.lastEntry(statement.body) > 0) head = when([get(RESUME), i32.eqz], head);
    return [
      lanes?.before ?? [],
      block(end, loop(again, head, this.list(statement.body, maths), jump(again))),
    ];
  }
}

/** The code can be started at its beginning, at its outermost loops, and at `entry`. */
export function emitFunction(
  program: Program,
  ranges: Ranges,
  overlapping: boolean,
  entry?: Statement,
): Emitted {
  const emitter = new FunctionEmitter(program, ranges, overlapping, entry);
  const { storage, statements, loops } = emitter;
  const needed = new Set(
    [program.body[0], ...emitter.entries].flatMap((statement) => [
      ...(program.live.get(statement) ?? []),
    ]),
  );
  const code = [
    [...needed].map((variable) => restore(storage, variable)),
    emitter.list(program.body, "engine"),
    program.outputs.map((variable) => save(storage, variable)),
    [word(FUEL_ADDRESS), get(FUEL), access(i32.store)],
    word(Status.Done),
  ];
  return { bytes: storage.routine.encode(code), statements, loops };
}

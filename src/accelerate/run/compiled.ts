// A program's code, and the running of it. Where a check fails, the statement is compiled again
// without its assumptions, and the call goes on from there.
import type { ArenaMemory } from "../../../bindings/arena.js";
import { kernels } from "../../../bindings/generated/math.js";
import { compile } from "../../../bindings/modules.js";
import { Ranges } from "../analysis/ranges.js";
import { addressInFrame, FUEL_ADDRESS } from "../emit/frame.js";
import { type Emitted, emitFunction, Status } from "../emit/function.js";
import type { Variable } from "../expression.js";
import type { Program } from "../lower/program.js";
import type { Place, Statement } from "../statement.js";

/** After so many failed checks, nothing is assumed any more. */
const MOST_FAILURES = 24;
const MOST_FUEL = 2 ** 29;

type Run = (resume: number, fuel: number) => number;

class Version {
  private module: WebAssembly.Module | undefined;
  private readonly instances = new WeakMap<ArenaMemory, Run>();
  /** The passes of outermost loops between pauses. It grows with each pause, as the engine warms up. */
  fuel = 1;

  constructor(readonly emitted: Emitted) {}

  compile(): WebAssembly.Module {
    return (this.module ??= compile(this.emitted.bytes));
  }

  on(memory: ArenaMemory): Run {
    let run = this.instances.get(memory);
    if (run) return run;
    const wanted = WebAssembly.Module.imports(this.compile());
    const engine = Object.create(Math, {
      remainder: { value: (a: number, b: number) => a % b },
    }) as WebAssembly.ModuleImports;
    const math = (
      wanted.some(({ module }) => module === "math") ? kernels() : {}
    ) as WebAssembly.ModuleImports;
    run = new WebAssembly.Instance(this.compile(), { env: { memory: memory.memory }, engine, math })
      .exports.run as Run;
    this.instances.set(memory, run);
    return run;
  }
}

export class Compiled {
  /** The places whose checks have failed. */
  readonly failed = new Set<Place>();
  /** The passes that the outermost loops of the last call took. */
  passes = 0;
  private failures = 0;
  /** For arrays that are apart, and for those that overlap. */
  private versions: (Version | undefined)[] = [];

  constructor(private readonly program: Program) {}

  get givenUp(): boolean {
    return this.failures >= MOST_FAILURES;
  }

  private build(
    overlapping: boolean,
    entry?: Statement,
    start = new Map<Variable, number>(),
  ): Version {
    const ranges = new Ranges(this.program, this.givenUp ? "all" : this.failed, start);
    return new Version(emitFunction(this.program, ranges, overlapping, entry));
  }

  version(overlapping: boolean): Version {
    return (this.versions[+overlapping] ??= this.build(overlapping));
  }

  /** Runs a call whose inputs are in the frame. Gives false if it has come to a `throw`. */
  run(memory: ArenaMemory, overlapping: boolean): boolean {
    let version = this.version(overlapping);
    this.passes = 0;
    for (let resume = 0; ;) {
      const status = version.on(memory)(resume, version.fuel);
      this.passes += version.fuel - (status === Status.Done ? memory.i32[FUEL_ADDRESS >> 2] : 0);
      if (status === Status.Done || status === Status.Throws) return status === Status.Done;
      resume = status >> 1;
      if (status % 2 === 0) {
        version.fuel = Math.min(MOST_FUEL, Math.ceil(1.25 * version.fuel));
        continue;
      }
      const statement = version.emitted.statements[resume - 1];
      const live = [...(this.program.live.get(statement) ?? [])];
      this.failed.add(statement.place);
      this.failures++;
      this.versions = [];
      version = this.build(
        overlapping,
        statement,
        new Map(live.map((variable) => [variable, memory.f64[addressInFrame(variable) / 8]])),
      );
    }
  }
}

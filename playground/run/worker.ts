import { PhaseflowError, type Simulation, type State } from "phaseflow";
import { simulateScenario } from "phaseflow/scenario";
import type { Errors, Frame, Job, Reply, Request } from "./messages.js";

/** Milliseconds of work for one frame. */
const BUDGET = 25;

const entries = (value: number | Float64Array): number[] =>
  typeof value === "number" ? [value] : [...value];

function gauge(sim: Simulation): () => Errors {
  const first = Object.entries(sim.invariants());
  return () => {
    const now = sim.invariants();
    const errors = first.map(([name, value]) => {
      const start = entries(value);
      const size = start.reduce((sum, x) => Math.hypot(sum, x), 0);
      const change = entries(now[name]).reduce((sum, x, i) => Math.hypot(sum, x - start[i]), 0);
      return [name, change / (size > 1e-11 ? size : 1)];
    });
    return Object.fromEntries(errors);
  };
}

/** The baseline's failure is part of the show, and ends only the baseline. */
function startBaseline({
  scenario,
  baseline,
}: Job): (t: number) => Pick<Frame, "baseline" | "note"> {
  let running: { sim: Simulation; errors: () => Errors } | undefined;
  let note = "";
  return (t) => {
    if (!baseline || note) return { note };
    try {
      if (!running) {
        const sim = simulateScenario({ ...scenario, scheme: baseline, events: [] });
        running = { sim, errors: gauge(sim) };
      }
      return {
        note,
        baseline: { state: running.sim.advanceTo(t).state, errors: running.errors() },
      };
    } catch (error) {
      if (!(error instanceof PhaseflowError)) throw error;
      return { note: (note = `The baseline has failed. ${error.message}`) };
    }
  };
}

function start(job: Job): (until: number) => Frame {
  const sim = simulateScenario(job.scenario);
  const errors = gauge(sim);
  const baseline = startBaseline(job);
  /** The simulated time that fits in the budget. */
  let reach = job.dt;
  let [steps, seconds, ended] = [0, 1e-9, performance.now()];
  return (until) => {
    const [from, before, began] = [sim.t, sim.steps, performance.now()];
    const span = Math.min(until - from, reach);
    const states: State[] = [];
    for (let i = 1; i <= job.samples; i++)
      states.push(sim.advanceTo(from + (span * i) / job.samples).state);
    steps = 0.95 * steps + sim.steps - before;
    const beside = baseline(sim.t);
    // A longer wait is a pause, and does not count.
    const waited = Math.min(began - ended, 100);
    ended = performance.now();
    seconds = 0.95 * seconds + (waited + ended - began) / 1000;
    if (span > 0) reach = span * Math.min(3, BUDGET / (ended - began));
    const events = sim
      .takeEvents()
      .slice(-2000)
      .map(({ state }) => state);
    return {
      t: sim.t,
      steps: sim.steps,
      rate: steps / seconds,
      states,
      events,
      errors: errors(),
      ...beside,
    };
  };
}

let advance: (until: number) => Frame;

function answer(request: Request): Reply {
  try {
    if ("job" in request) advance = start(request.job);
    return { frame: advance("until" in request ? request.until : 0) };
  } catch (error) {
    const path = error instanceof PhaseflowError ? String(error.details.path ?? "") : "";
    const isFormula = error instanceof PhaseflowError && error.code === "BAD_FORMULA";
    const message = (error as Error).message.replace(/^scenario: (problem: )?/, "");
    return {
      error: message,
      path: path || (isFormula ? (/^event/.test(message) ? "events" : "problem") : ""),
    };
  }
}

onmessage = ({ data }: MessageEvent<Request>) => postMessage(answer(data));

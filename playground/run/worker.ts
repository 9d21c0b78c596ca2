import { PhaseflowError, type Simulation, type State } from "phaseflow";
import { simulateScenario } from "phaseflow/scenario";
import { gauge } from "./gauge.js";
import type { Errors, Frame, Job, NewOrbit, Reply, Request, Track } from "./messages.js";
import { startOrbit } from "./orbits.js";

/** Milliseconds of work for one frame. */
const BUDGET = 25;
/** The most states in a frame. A longer stretch is sampled only at its end, so that trails stay curves. */
const MAX_SAMPLES = 320;
const MAX_ORBITS = 30;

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
        const sim = simulateScenario(
          { ...scenario, scheme: baseline, events: [] },
          { onWarning() {} },
        );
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

function follow(sim: Simulation, times: readonly number[]): Track {
  const states = times.map((t) => sim.advanceTo(t).state);
  const events = sim.takeEvents().slice(-2000);
  return { states, events: events.flatMap(({ state }) => (state ? [state] : [])) };
}

function start(job: Job): (until: number, orbits: readonly NewOrbit[]) => Frame {
  const sim = simulateScenario(job.scenario, { onWarning() {} });
  const errors = gauge(sim);
  const baseline = startBaseline(job);
  /** One that has failed keeps its place, and so its colour. */
  const others: (Simulation | undefined)[] = [];
  let crossing: State | undefined;
  let remark = "";
  /** The simulated time that fits in the budget. */
  let reach = job.dt;
  let [steps, seconds, ended] = [0, 1e-9, performance.now()];

  function followOther(other: Simulation | undefined, times: readonly number[], k: number): Track {
    try {
      if (other) return follow(other, times);
    } catch (error) {
      if (!(error instanceof PhaseflowError)) throw error;
      others[k] = undefined;
      remark = "An added orbit has left the range where it can be followed.";
    }
    return { states: [], events: [] };
  }

  return (until, orbits) => {
    for (const orbit of orbits) {
      const made =
        others.length < MAX_ORBITS
          ? startOrbit(job.scenario, sim, crossing ?? sim.state, orbit)
          : "There is no room for more orbits. Reset to start again.";
      remark = typeof made === "string" ? made : (others.push(made), "");
    }
    const [from, before, began] = [sim.t, sim.steps, performance.now()];
    const end = Math.min(until, from + reach);
    const wanted = Math.max(1, Math.ceil((end - from) / (job.spacing ?? Infinity)));
    const count = Math.min(wanted, MAX_SAMPLES);
    const spacing = (end - from) / wanted;
    const times = Array.from({ length: count }, (_, i) => end - (count - 1 - i) * spacing);
    const track = follow(sim, times);
    crossing = track.events.at(-1) ?? crossing;
    const tracks = others.map((other, k) => followOther(other, times, k));
    steps = 0.95 * steps + sim.steps - before;
    const beside = baseline(sim.t);
    // A longer wait is a pause, and does not count.
    const waited = Math.min(began - ended, 100);
    ended = performance.now();
    seconds = 0.95 * seconds + (waited + ended - began) / 1000;
    if (end > from) reach = Math.max(job.dt, (end - from) * Math.min(3, BUDGET / (ended - began)));
    const { mass } = sim.parameters;
    return {
      ...track,
      ...{ t: sim.t, steps: sim.steps, rate: steps / seconds, spacing, joined: count === wanted },
      others: tracks,
      masses: typeof mass === "object" ? mass : undefined,
      errors: errors(),
      baseline: beside.baseline,
      note: [remark, ...sim.warnings, beside.note].filter(Boolean).join(" "),
    };
  };
}

let advance: ReturnType<typeof start>;

function answer(request: Request): Reply {
  try {
    if (!("job" in request)) return { frame: advance(request.until, request.orbits) };
    advance = start(request.job);
    return { frame: advance(0, []) };
  } catch (error) {
    const path = error instanceof PhaseflowError ? String(error.details.path ?? "") : "";
    const isFormula = error instanceof PhaseflowError && error.code === "BAD_FORMULA";
    const message = (error as Error).message.replace(/^(scenario: (problem: )?|simulate: )/, "");
    return {
      error: message,
      path: path || (isFormula ? (/^event/.test(message) ? "events" : "problem") : ""),
    };
  }
}

onmessage = ({ data }: MessageEvent<Request>) => postMessage(answer(data));

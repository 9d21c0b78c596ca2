// Drives a worker at the pace of the display, with one request in flight.
import type { Frame, Job, NewOrbit, Reply, Request } from "./messages.js";

export interface Audience {
  frame(frame: Frame): void;
  failure(message: string, path: string): void;
}

export class Player {
  /** Simulated time in one second. */
  pace = 1;
  /** No frame goes past this time. */
  until = Infinity;
  playing = true;
  /** Those that the worker has yet to hear of. */
  readonly orbits: NewOrbit[] = [];
  private worker?: Worker;
  private busy = false;
  private t?: number;
  private lastTick = 0;

  constructor(private readonly audience: Audience) {
    requestAnimationFrame(this.tick);
  }

  /** A busy worker is replaced, so that no old frame or endless step is waited for. */
  stop(): void {
    this.t = undefined;
    this.orbits.length = 0;
    if (!this.busy) return;
    this.worker?.terminate();
    this.worker = undefined;
    this.busy = false;
  }

  start(job: Job): void {
    this.stop();
    const worker = (this.worker ??= new Worker(new URL("./worker.ts", import.meta.url), {
      type: "module",
    }));
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.worker) return;
      this.busy = false;
      this.t = "frame" in data ? data.frame.t : undefined;
      if ("frame" in data) this.audience.frame(data.frame);
      else this.audience.failure(data.error, data.path);
    };
    worker.onerror = ({ message }) =>
      this.audience.failure(message ?? "The worker did not start.", "");
    this.send({ job });
  }

  private send(request: Request): void {
    this.busy = true;
    this.worker?.postMessage(request);
  }

  private readonly tick = (now: number): void => {
    requestAnimationFrame(this.tick);
    if (this.busy || !this.playing || this.t === undefined) return;
    const seconds = Math.min(Math.max(now - this.lastTick, 1) / 1000, 0.05);
    this.lastTick = now;
    this.send({
      until: Math.min(this.t + this.pace * seconds, this.until),
      orbits: this.orbits.splice(0),
    });
  };
}

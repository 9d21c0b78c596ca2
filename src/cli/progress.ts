// How far a command has got: a bar on a terminal, and otherwise a line now and then.
import bars from "cli-progress";
import { warn } from "./terminal.js";

/** The first line comes after 5 s, and the wait doubles up to 5 minutes. */
const [FIRST_LINE_MS, LONGEST_WAIT_MS] = [5000, 300_000];

export function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return seconds < 3e5 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} days`;
}

export interface Progress {
  update(fraction: number): void;
  stop(): void;
}

/** `place` words where the work stands. Without `withBar`, a terminal is told nothing. */
export function showProgress(place: () => string, withBar = true): Progress {
  const { isTTY } = process.stderr;
  const bar =
    isTTY && withBar
      ? new bars.SingleBar(
          { format: "{bar} {percentage}% {left}", clearOnComplete: true, linewrap: true },
          bars.Presets.shades_classic,
        )
      : undefined;
  bar?.start(1, 0, { left: "" });
  // The pace is measured from the first report, as a resumed run does not start at 0.
  let first: readonly [fraction: number, time: number] | undefined;
  let [wait, due] = [FIRST_LINE_MS, performance.now() + FIRST_LINE_MS];
  return {
    update: (fraction) => {
      const now = performance.now();
      const [from, since] = (first ??= [fraction, now]);
      if (!bar && (isTTY || now < due || fraction >= 1)) return;
      const seconds = (((now - since) / 1000) * (1 - fraction)) / (fraction - from);
      const left = fraction > from ? `${duration(seconds)} left` : "";
      if (bar) return bar.update(fraction, { left: left && `| ${left}` });
      warn(`${Math.floor(100 * fraction)}% done: ${place()}${left && `, about ${left}`}.`);
      due = now + (wait = Math.min(2 * wait, LONGEST_WAIT_MS));
    },
    stop: () => bar?.stop(),
  };
}

// One loop, as it is written and under `accelerate`.
import { byId } from "../dom.js";
import source from "./step.ts?raw";
import type { Picture, Side } from "./worker.js";

/** Each side is timed for this many frames first, so that both rates are known from the start. */
const TRIAL_FRAMES = 8;

const canvas = byId<HTMLCanvasElement>("reaction-picture");
const choice = byId<HTMLSelectElement>("reaction-side");
let worker: Worker | undefined;

function showCode(): void {
  const used = choice.value === "plain" ? "const run = step;" : "const run = accelerate(step);";
  byId("reaction-code").textContent = `${source.replace("export ", "")}\n${used}`;
}

function start(): void {
  worker?.terminate();
  const own = (worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }));
  const times: Record<Side, number[]> = { plain: [], accelerated: [] };
  own.onmessage = ({ data: { side, pixels, milliseconds } }: MessageEvent<Picture>) => {
    Object.assign(canvas, { width: pixels.width, height: pixels.height });
    canvas.getContext("2d")?.putImageData(pixels, 0, 0);
    times[side] = [...times[side].slice(-30), milliseconds];
    const median = times[side].toSorted((a, b) => a - b)[times[side].length >> 1];
    byId(`reaction-${side}`).textContent = `${Math.round(1000 / median)}`;
    const untried = Object.entries(times).find(([, { length }]) => length < TRIAL_FRAMES);
    requestAnimationFrame(() => own.postMessage(untried?.[0] ?? choice.value));
  };
  own.postMessage("plain");
}

export function showReaction(shown: boolean): void {
  if (shown) start();
  else worker?.terminate();
}

choice.onchange = showCode;
byId("reaction-reset").onclick = start;
showCode();

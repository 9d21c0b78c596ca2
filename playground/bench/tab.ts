// The rows are timed one at a time, and only while this tab is shown, so that no animation competes.
import { byId, element } from "../dom.js";
import type { Report } from "./worker.js";

const button = byId<HTMLButtonElement>("bench-run");
let worker: Worker | undefined;
let [shown, waiting] = [false, false];

function finish(status: string): void {
  worker?.terminate();
  worker = undefined;
  button.disabled = false;
  byId("bench-status").textContent = status;
}

function askForNext(): void {
  waiting = !shown;
  if (shown) worker?.postMessage(null);
}

export function showBench(now: boolean): void {
  shown = now;
  if (waiting) askForNext();
}

function rowOf(report: Exclude<Report, "done">): HTMLElement {
  const cell = (label: string, text: string, className = ""): HTMLElement => {
    const made = element("td", { className }, text);
    made.dataset.label = label;
    return made;
  };
  if ("error" in report) return element("tr", {}, cell("", report.name), cell("", report.error));
  const time = (ns: number): string => {
    const scale = Math.min(2, Math.max(0, Math.floor(Math.log10(ns) / 3)));
    return `${Number((ns / 1000 ** scale).toPrecision(3))} ${["ns", "µs", "ms"][scale]} a ${report.unit}`;
  };
  const ratio = report.plain / report.ours;
  const factor = Math.max(ratio, 1 / ratio).toFixed(1);
  const verdict =
    factor === "1.0"
      ? "about the same"
      : `${ratio > 1 ? "phaseflow" : "JavaScript"} is ${factor}× faster`;
  return element(
    "tr",
    {},
    cell("", report.name),
    cell("Plain JavaScript", time(report.plain)),
    cell("phaseflow", time(report.ours)),
    cell("", verdict, ratio > 1.05 ? "won" : ""),
  );
}

button.onclick = () => {
  button.disabled = true;
  byId("bench-status").textContent = "Running...";
  byId("bench-rows").replaceChildren();
  worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  worker.onerror = ({ message }) => finish(`Failed: ${message}`);
  worker.onmessage = ({ data }: MessageEvent<Report>) => {
    if (data === "done") return finish("Done.");
    byId("bench-rows").append(rowOf(data));
    askForNext();
  };
  askForNext();
};

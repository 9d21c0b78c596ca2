import { byId, element } from "../dom.js";
import type { Report } from "./worker.js";

const button = byId<HTMLButtonElement>("bench-run");
let worker: Worker | undefined;

export function closeBench(status = ""): void {
  worker?.terminate();
  button.disabled = false;
  byId("bench-status").textContent = status;
}

function cellsOf(report: Exclude<Report, "done">): string[] {
  if ("error" in report) return [report.name, report.error, "", ""];
  const time = (ns: number): string =>
    `${ns < 1000 ? `${ns.toPrecision(3)} ns` : `${Number((ns / 1000).toPrecision(3))} µs`} / ${report.unit}`;
  return [
    report.name,
    time(report.plain),
    time(report.ours),
    `${(report.plain / report.ours).toFixed(1)}×`,
  ];
}

button.onclick = () => {
  button.disabled = true;
  byId("bench-status").textContent = "Running...";
  byId("bench-rows").replaceChildren();
  worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  worker.onerror = ({ message }) => closeBench(`Failed: ${message}`);
  worker.onmessage = ({ data }: MessageEvent<Report>) => {
    if (data === "done") closeBench("Done.");
    else
      byId("bench-rows").append(
        element("tr", {}, ...cellsOf(data).map((text) => element("td", {}, text))),
      );
  };
};

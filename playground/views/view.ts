import type { Frame, NewOrbit } from "../run/messages.js";

export const OURS = "#5eead4";
export const BASELINE = "#fb8a7a";
export const DIM = "#9aa7c2";
export const PALETTE = ["#fbbf6b", "#5eead4", "#c4a5fd", "#7dc4fc", "#f9a8d4", "#bef264"];

/** A cleared canvas, measured in CSS pixels. */
export interface Pen {
  readonly context: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
}

/** A picture, with whatever history it shows. */
export interface View {
  add(frame: Frame): void;
  draw(pen: Pen): void;
  /** The orbit that a click at a pixel asks for. */
  orbitAt?(pixel: Point): NewOrbit | undefined;
}

export type Point = readonly [x: number, y: number, ...rest: number[]];

export function penFor(canvas: HTMLCanvasElement): Pen {
  const { clientWidth: width, clientHeight: height } = canvas;
  const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down)
    Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  Object.assign(context, {
    lineJoin: "round",
    lineCap: "round",
    font: "12px system-ui, sans-serif",
  });
  return { context, width, height };
}

export function trace({ context }: Pen, points: readonly Point[]): void {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

export function line(pen: Pen, points: readonly Point[], colour: string, width = 1.5): void {
  trace(pen, points);
  Object.assign(pen.context, { strokeStyle: colour, lineWidth: width }).stroke();
}

/** A line that fades towards its start. */
export function trail(pen: Pen, points: readonly Point[], colour: string): void {
  const parts = 10;
  const size = Math.ceil(points.length / parts);
  pen.context.lineCap = "butt";
  for (let part = 0; part < parts; part++) {
    pen.context.globalAlpha = (0.8 * (part + 1)) / parts;
    line(pen, points.slice(part * size, (part + 1) * size + 1), colour);
  }
  Object.assign(pen.context, { globalAlpha: 1, lineCap: "round" });
}

export function disc(
  { context }: Pen,
  [x, y]: Point,
  radius: number,
  fill: string | CanvasGradient,
): void {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: fill }).fill();
}

export function label({ context }: Pen, text: string, [x, y]: Point, colour = DIM): void {
  Object.assign(context, { fillStyle: colour }).fillText(text, x, y);
}

/** Appends to a history, and drops what is older than `length` entries. */
export function remember<T>(history: T[], fresh: readonly T[], length: number): void {
  history.push(...fresh);
  history.splice(0, history.length - length);
}

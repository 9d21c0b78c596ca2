// One entry of the gallery, running.
import { ErrorChart } from "./chart.js";
import { byId, compact } from "./dom.js";
import { clearErrors, showError, showForm } from "./form.js";
import { FieldError } from "./gallery/entry.js";
import type { Frame } from "./run/messages.js";
import { Player } from "./run/player.js";
import { schemeOf, type Setup, stepOf, toHash, toScenario } from "./setup.js";
import { asScenario, asTypeScript } from "./source.js";
import { penFor, type View } from "./views/view.js";

const picture = byId<HTMLCanvasElement>("picture");
const invariant = byId<HTMLSelectElement>("invariant");
const pace = byId<HTMLSelectElement>("pace");
const chart = new ErrorChart(byId("chart"));
const player = new Player({
  frame: present,
  failure: (message, path) => showError(setup, message, path),
});
let setup: Setup;
let view: View;
let started = false;

function listInvariants(names: readonly string[]): void {
  const wanted = [invariant.value, setup.entry.invariant, "energy"].find(
    (name) => name && names.includes(name),
  );
  const words = (name: string): string =>
    name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  invariant.replaceChildren(
    ...names.map((name) => new Option(words(name), name, false, name === wanted)),
  );
}

function present(frame: Frame): void {
  if (!started) listInvariants(Object.keys(frame.errors));
  started = true;
  view.add(frame);
  view.draw(penFor(picture));
  chart.add(frame);
  chart.draw(invariant.value);
  byId("time").textContent = compact(frame.t);
  byId("steps").textContent = compact(frame.steps);
  byId("rate").textContent = compact(Math.round(frame.rate));
  if (byId("note").textContent !== frame.note) byId("note").textContent = frame.note;
  if (frame.t >= player.until * (1 - 1e-12)) restart();
}

/** Runs `work`, and shows a mistake in a field in place of throwing it. */
function checked(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    showError(setup, error.message, error.path);
  }
}

function restart(): void {
  const { entry, choice } = setup;
  player.stop();
  clearErrors();
  for (const id of ["time", "steps", "rate"]) byId(id).textContent = "0";
  byId("note").textContent = "";
  started = false;
  view = entry.view();
  chart.reset([choice.label, ...(entry.baseline ? [`${entry.baseline.label} (baseline)`] : [])]);
  player.pace = entry.pace * Number(pace.value);
  player.until = entry.until ?? Infinity;
  checked(() => {
    const dt = stepOf(setup);
    const baseline = entry.baseline && schemeOf(entry.baseline, dt);
    player.start({ scenario: toScenario(setup), baseline, dt, samples: entry.samples ?? 1 });
  });
}

function setPlaying(playing: boolean): void {
  player.playing = playing;
  byId("play").textContent = playing ? "Pause" : "Play";
}

/** The text is shown too, for where the clipboard is closed to the page. */
async function copy(text: string): Promise<void> {
  const box = Object.assign(byId<HTMLTextAreaElement>("copy"), { value: text, hidden: false });
  try {
    await navigator.clipboard.writeText(text);
    byId("copied").textContent = "Copied.";
  } catch {
    box.select();
    byId("copied").textContent = "Copy it from the box below.";
  }
}

byId("play").onclick = () => setPlaying(!player.playing);
byId("reset").onclick = restart;
pace.onchange = () => (player.pace = setup.entry.pace * Number(pace.value));
invariant.onchange = () => chart.draw(invariant.value);
byId("copy-code").onclick = () => checked(() => void copy(asTypeScript(setup)));
byId("copy-scenario").onclick = () => checked(() => void copy(asScenario(setup)));
byId("copy-link").onclick = () => void copy(new URL(toHash(setup), location.href).href);
new ResizeObserver(() => started && view.draw(penFor(picture))).observe(picture);
setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);

export function openStage(first: Setup): void {
  const change = (next: Setup): void => {
    setup = next;
    byId("copy").hidden = true;
    byId("copied").textContent = "";
    restart();
  };
  invariant.replaceChildren();
  picture.ariaLabel = `Animation: ${first.entry.title}`;
  penFor(picture);
  showForm(first, (next) => {
    history.replaceState(null, "", toHash(next));
    change(next);
  });
  change(first);
}

export const closeStage = (): void => player.stop();

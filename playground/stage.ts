// One entry of the gallery, running.
import { ErrorChart } from "./chart.js";
import { byId, compact } from "./dom.js";
import { clearErrors, type Editor, showError, showForm } from "./form.js";
import { FieldError } from "./gallery/entry.js";
import type { Frame } from "./run/messages.js";
import { Player } from "./run/player.js";
import { endOf, paceOf, PACES, schemeOf, type Setup, stepOf, toHash, toScenario } from "./setup.js";
import { asScenario, asTypeScript } from "./source.js";
import { penFor, type View } from "./views/view.js";

const picture = byId<HTMLCanvasElement>("picture");
const invariant = byId<HTMLSelectElement>("invariant");
const chart = new ErrorChart(byId("chart"));
const player = new Player({ frame: present, failure: fail });
let setup: Setup;
/** Nothing until the run has given its first frame. */
let view: View | undefined;
let restarting: number | undefined;
/** Whether the set-up was accepted, once that is known. */
let accepted: Promise<boolean>;
let settle: (sound: boolean) => void = () => {};
let onChange: (setup: Setup) => void;

const WORDS: Readonly<Record<string, string>> = {
  hamiltonian1: "first Hamiltonian",
  hamiltonian2: "second Hamiltonian",
  hamiltonian3: "third Hamiltonian",
  normDefect: "length of the spins",
};
const words = (name: string): string =>
  WORDS[name] ?? name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

function listInvariants(names: readonly string[]): void {
  const wanted = [setup.plot, setup.entry.invariant, "energy"].find(
    (name) => name && names.includes(name),
  );
  invariant.replaceChildren(
    ...names.map((name) => new Option(words(name), name, false, name === wanted)),
  );
  byId("errors").hidden = names.length === 0;
  byId("no-errors").hidden = names.length > 0;
}

function present(frame: Frame): void {
  if (!view) listInvariants(Object.keys(frame.errors));
  settle(true);
  view ??= setup.entry.view(setup.texts);
  view.add(frame);
  view.draw(penFor(picture));
  picture.classList.toggle("clickable", view.orbitAt !== undefined);
  chart.add(frame);
  chart.draw(invariant.value);
  byId("time").textContent = compact(frame.t);
  byId("steps").textContent = compact(frame.steps);
  byId("rate").textContent = compact(Math.round(frame.rate));
  if (byId("note").textContent !== frame.note) byId("note").textContent = frame.note;
  if (frame.t >= player.until * (1 - 1e-12)) restart();
}

function fail(message: string, path: string): void {
  // What this run has drawn stays, but no picture of an earlier one.
  if (!view) penFor(picture);
  settle(false);
  showError(setup, message, path);
}

const setPace = (): number => (player.pace = paceOf(setup) * PACES[setup.pace]);

function halt(): void {
  clearTimeout(restarting);
  restarting = undefined;
  player.stop();
  settle(false);
}

function restart(): void {
  const { entry, choice } = setup;
  halt();
  clearErrors();
  accepted = new Promise((resolve) => (settle = resolve));
  for (const id of ["time", "steps", "rate"]) byId(id).textContent = "0";
  byId("note").textContent = "";
  view = undefined;
  chart.reset([choice.label, ...(entry.baseline ? [`${entry.baseline.label} (baseline)`] : [])]);
  setPace();
  player.until = endOf(setup) ?? Infinity;
  try {
    const dt = stepOf(setup);
    const baseline = entry.baseline && schemeOf(entry.baseline, dt);
    player.start({ scenario: toScenario(setup), baseline, dt, spacing: entry.spacing });
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    fail(error.message, error.path);
  }
}

const edit: Editor = (changes, delay) => {
  setup = { ...setup, ...changes };
  history.replaceState(null, "", toHash(setup));
  onChange(setup);
  byId("copy").hidden = true;
  byId("copied").textContent = "";
  if (delay === undefined) return void setPace();
  halt();
  if (delay === 0) restart();
  else restarting = window.setTimeout(restart, delay);
};

function setPlaying(playing: boolean): void {
  player.playing = playing;
  byId("play").textContent = playing ? "Pause" : "Play";
}

/** Copies what is typed now, if it runs. The text is shown too, for where the clipboard is closed to the page. */
async function copy(write: (setup: Setup) => string): Promise<void> {
  if (restarting !== undefined) restart();
  const wanted = setup;
  if (!(await accepted)) {
    byId("copied").textContent = "Nothing was copied. Mend the mistake above first.";
    return;
  }
  const text = write(wanted);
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
invariant.onchange = () => {
  edit({ plot: invariant.value });
  chart.draw(invariant.value);
};
picture.onclick = ({ offsetX, offsetY }) => {
  const orbit = view?.orbitAt?.([offsetX, offsetY]);
  if (orbit) player.orbits.push(orbit);
};
byId("copy-code").onclick = () => void copy(asTypeScript);
byId("copy-scenario").onclick = () => void copy(asScenario);
byId("copy-link").onclick = () => void copy((now) => new URL(toHash(now), location.href).href);
new ResizeObserver(() => view?.draw(penFor(picture))).observe(picture);

/** `changed` hears of every edit. */
export function openStage(first: Setup, changed: (setup: Setup) => void): void {
  [setup, onChange] = [first, changed];
  picture.ariaLabel = `Animation: ${first.entry.title}`;
  byId("copy").hidden = true;
  byId("copied").textContent = "";
  penFor(picture);
  showForm(first, edit);
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  restart();
}

export const closeStage = halt;

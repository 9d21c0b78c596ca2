// The controls that make up a set-up, and the errors shown beside them.
import { byId, element } from "./dom.js";
import type { Field, Texts } from "./gallery/entry.js";
import { defaultStep, PACES, type Setup, usesStep } from "./setup.js";
import { slidersFor } from "./sliders.js";

const scheme = byId<HTMLSelectElement>("scheme");
const dt = byId<HTMLInputElement>("dt");
const pace = byId<HTMLSelectElement>("pace");

/** Milliseconds before the run starts again: after a key, and while a slider moves. */
const [TYPING, SLIDING] = [350, 40];

/** Hears each edit at once. The run should start again after `delay`, or carry on if there is none. */
export type Editor = (changes: Partial<Setup>, delay?: number) => void;

/** A field's box, and the function that fits it to the other fields. */
function fieldBox(
  field: Field,
  texts: Texts,
  edit: (text: string, delay: number) => void,
): [HTMLElement, (texts: Texts) => void] {
  const { name, label, options, shown, hint = "" } = field;
  const error = element("pre", { id: `error-${name}`, className: "error", role: "alert" });
  const sliders = element("div", { className: "sliders" });
  const select = element("select", { onchange: () => edit(select.value, 0) });
  const input = element("input", {
    value: texts[name],
    placeholder: hint,
    spellcheck: false,
    autocapitalize: "off",
    autocomplete: "off",
  });
  const showSliders = (): unknown =>
    field.sliders &&
    sliders.replaceChildren(...slidersFor(input, () => edit(input.value, SLIDING)));
  input.oninput = () => {
    showSliders();
    edit(input.value, TYPING);
  };
  showSliders();
  const control = Object.assign(options ? select : input, { id: `field-${name}` });
  control.setAttribute("aria-describedby", error.id);
  const box = element(
    "div",
    { className: field.path.startsWith("problem") ? "wide" : "" },
    element("label", {}, label, control),
    sliders,
    error,
  );
  const fit = (now: Texts): void => {
    box.hidden = shown?.(now) === false;
    if (options)
      select.replaceChildren(
        ...options(now).map((text) => new Option(text, text, false, text === now[name])),
      );
  };
  return [box, fit];
}

/** Fills the controls from `setup`, and reports each edit. */
export function showForm(setup: Setup, edited: Editor): void {
  const { entry } = setup;
  const edit: Editor = (changes, delay) => {
    setup = { ...setup, ...changes };
    fit();
    edited(changes, delay);
  };
  const boxes = (entry.fields ?? []).map((field) =>
    fieldBox(field, setup.texts, (text, delay) =>
      edit({ texts: { ...setup.texts, [field.name]: text } }, delay),
    ),
  );
  function fit(): void {
    byId("dt-label").textContent = setup.choice.dt === null ? "Baseline's step" : "Step";
    byId("dt-box").hidden = !usesStep(setup);
    for (const [, fitBox] of boxes) fitBox(setup.texts);
  }
  scheme.replaceChildren(
    ...entry.choices.map(
      (choice) => new Option(choice.label, undefined, false, choice === setup.choice),
    ),
  );
  scheme.onchange = () => {
    const choice = entry.choices[scheme.selectedIndex];
    // A step that the visitor typed stays.
    if (dt.value === defaultStep(entry, setup.choice)) dt.value = defaultStep(entry, choice);
    edit({ choice, dt: dt.value }, 0);
  };
  dt.value = setup.dt;
  dt.oninput = () => edit({ dt: dt.value }, 2 * TYPING);
  dt.onkeydown = ({ key }) => void (key === "Enter" && edit({ dt: dt.value }, 0));
  pace.replaceChildren(
    ...Object.keys(PACES).map((name) => new Option(name, name, false, name === setup.pace)),
  );
  pace.onchange = () => edit({ pace: pace.value });
  byId("controls").onsubmit = (event) => event.preventDefault();
  byId("fields").replaceChildren(...boxes.map(([box]) => box));
  fit();
}

export function clearErrors(): void {
  for (const error of document.querySelectorAll(".error")) error.textContent = "";
  for (const input of document.querySelectorAll("input")) input.removeAttribute("aria-invalid");
}

/** Beside the field that fills the part of the scenario at `path`, or else under the controls. */
export function showError({ entry }: Setup, message: string, path: string): void {
  const field = entry.fields?.find(
    (one) =>
      path !== "" &&
      (`${path}.`.startsWith(`${one.path}.`) ||
        path.startsWith(`${one.path}[`) ||
        one.path.startsWith(`${path}.`)),
  );
  byId(field ? `error-${field.name}` : "error").textContent = entry.reword?.(message) ?? message;
  const input = field ? byId(`field-${field.name}`) : path === "scheme.dt" ? dt : undefined;
  input?.setAttribute("aria-invalid", "true");
}

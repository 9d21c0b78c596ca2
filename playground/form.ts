// The controls that make up a set-up, and the errors shown beside them.
import { byId, element } from "./dom.js";
import { defaultStep, type Setup } from "./setup.js";

const scheme = byId<HTMLSelectElement>("scheme");
const dt = byId<HTMLInputElement>("dt");

/** Fills the controls from `setup`, and reports each edit. */
export function showForm(setup: Setup, changed: (setup: Setup) => void): void {
  const { entry } = setup;
  const edit = (changes: Partial<Setup>): void => changed((setup = { ...setup, ...changes }));
  const labelStep = (): void => {
    byId("dt-label").textContent = setup.choice.dt === null ? "Baseline's step" : "Step";
  };
  scheme.replaceChildren(
    ...entry.choices.map(
      (choice) => new Option(choice.label, undefined, false, choice === setup.choice),
    ),
  );
  scheme.onchange = () => {
    const choice = entry.choices[scheme.selectedIndex];
    edit({ choice, dt: (dt.value = defaultStep(entry, choice)) });
    labelStep();
  };
  labelStep();
  dt.value = setup.dt;
  dt.onchange = () => edit({ dt: dt.value });
  byId("controls").onsubmit = (event) => event.preventDefault();

  const fields = (entry.fields ?? []).map(({ name, label }) => {
    const input = element("input", {
      id: `field-${name}`,
      value: setup.texts[name],
      spellcheck: false,
      autocapitalize: "off",
      autocomplete: "off",
    });
    let typing: number | undefined;
    input.oninput = () => {
      clearTimeout(typing);
      typing = window.setTimeout(
        () => input.isConnected && edit({ texts: { ...setup.texts, [name]: input.value } }),
        350,
      );
    };
    input.setAttribute("aria-describedby", `error-${name}`);
    const error = element("pre", { id: `error-${name}`, className: "error", role: "alert" });
    return element("div", {}, element("label", {}, label, input), error);
  });
  byId("fields").replaceChildren(...fields);
}

export function clearErrors(): void {
  for (const error of document.querySelectorAll(".error")) error.textContent = "";
  for (const input of document.querySelectorAll("input")) input.removeAttribute("aria-invalid");
}

/** Beside the field that fills the part of the scenario at `path`, or else under the controls. */
export function showError({ entry }: Setup, message: string, path: string): void {
  const field = entry.fields?.find(
    (one) => path !== "" && (path.startsWith(one.path) || one.path.startsWith(path)),
  );
  byId(field ? `error-${field.name}` : "error").textContent = message;
  const input = field ? byId(`field-${field.name}`) : path === "scheme.dt" ? dt : undefined;
  input?.setAttribute("aria-invalid", "true");
}

// A slider for each value in a list of parameters.
import { element } from "./dom.js";
import { FieldError } from "./gallery/entry.js";
import { readNumber, readPairs } from "./gallery/own/text.js";

/** Each slider runs from 0 to twice the typed value, and writes its own back into the text. */
export function slidersFor(input: HTMLInputElement, moved: () => void): HTMLElement[] {
  try {
    const pairs = readPairs("", input.value);
    return pairs.map((pair) => {
      const value = readNumber("", pair[1]);
      const [min, max] = value === 0 ? [-1, 1] : [Math.min(0, 2 * value), Math.max(0, 2 * value)];
      const slider = element("input", { type: "range", min: `${min}`, max: `${max}`, step: "any" });
      slider.value = `${value}`;
      slider.oninput = () => {
        pair[1] = `${Number(slider.valueAsNumber.toPrecision(3))}`;
        input.value = pairs.map((each) => each.join(" = ")).join(", ");
        moved();
      };
      return element("label", {}, pair[0], slider);
    });
  } catch (error) {
    if (error instanceof FieldError) return [];
    throw error;
  }
}

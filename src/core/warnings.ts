// The route by which a doubt reaches a person.

/** Hears each warning once. Warnings of one `kind` differ only in their figures. */
export type WarningListener = (message: string, details: { readonly kind: string }) => void;

/** A message without its figures. */
export const kindOf = (message: string): string =>
  message.replace(/-?(\d+\.?\d*(e[+-]?\d+)?|Infinity)/g, "#");

const printed = new Set<string>();

/** The default route, and that of code without a simulation: `console.warn`, once for each kind. */
export function warn(message: string, { kind } = { kind: kindOf(message) }): void {
  if (printed.has(kind)) return;
  printed.add(kind);
  console.warn(`phaseflow: ${message}`);
}

/** For the library's own trial runs, whose warnings would only confuse. */
export const ignoreWarnings: WarningListener = () => {};

/** The warnings of one simulation. */
export class WarningLog {
  /** Those that are not the stepper's: about the set-up, and about the run. */
  private readonly early: string[] = [];
  private readonly late: string[] = [];
  private readonly heard = new Set<string>();
  private readonly kinds = new Set<string>();

  constructor(private readonly listener: WarningListener = warn) {}

  add(message: string, when: "early" | "late" = "early"): void {
    const kind = kindOf(message);
    if (!this[when].some((earlier) => kindOf(earlier) === kind)) this[when].push(message);
  }

  /** All of them, with the stepper's in their place. */
  around(others: readonly string[] = []): string[] {
    return [...this.early, ...others, ...this.late];
  }

  /** Tells the listener whatever is new, here and among the stepper's warnings. */
  announce(others: readonly string[] = []): void {
    for (const messages of [this.early, others, this.late]) {
      for (const message of messages) {
        if (this.heard.has(message)) continue;
        const kind = kindOf(message);
        if (this.kinds.has(kind)) continue;
        this.heard.add(message);
        this.kinds.add(kind);
        this.listener(message, { kind });
      }
    }
  }
}

// The TypeScript side of an `@unmanaged` class of AssemblyScript. Layouts are generated.

/** A kernel `(argument) => status` and the address it is to be called with. */
export interface Routine {
  readonly run: (argument: number) => number;
  readonly argument: number;
}

/** A block, a record, or a bare address. */
export type Pointer = { readonly address: number } | number;

interface FieldValues {
  f64: number;
  i32: number | boolean;
  pointer: Pointer | undefined;
  routine: Routine | undefined;
}

export interface Layout {
  readonly bytes: number;
  readonly fields: Readonly<Record<string, readonly [keyof FieldValues, number]>>;
}

/** A value for each field; an `undefined` pointer or routine is null to the kernel. */
export type Values<L extends Layout> = {
  readonly [Name in keyof L["fields"]]: FieldValues[L["fields"][Name][0]];
};

export const addressOf = (pointer: Pointer | undefined): number =>
  typeof pointer === "object" ? pointer.address : (pointer ?? 0);

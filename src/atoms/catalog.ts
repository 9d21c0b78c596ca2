import type { Catalog } from "../core/define.js";
import { atoms, atomsOptions } from "./atoms.js";
import { langevin, langevinOptions } from "./bath/langevin.js";
import { molecules, moleculesOptions } from "./molecules/molecules.js";

export const catalog: Catalog = {
  problems: {
    atoms: [atoms, atomsOptions],
    molecules: [molecules, moleculesOptions],
  },
  schemes: {
    langevin: [langevin, langevinOptions],
  },
};

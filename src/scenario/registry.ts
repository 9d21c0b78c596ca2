// Every problem, scheme and event by the name of its function.
import { catalog as atoms } from "../atoms/catalog.js";
import type { Catalog } from "../core/define.js";
import type { Event } from "../core/events/event.js";
import type { Schema } from "../core/options.js";
import { event, eventOptions } from "../events/event.js";
import { catalog as gravity, events as gravityEvents } from "../gravity/catalog.js";
import { catalog as ode } from "../ode/catalog.js";
import { catalog as pde } from "../pde/catalog.js";
import { catalog as rigid } from "../rigid/catalog.js";
import { catalog as spin } from "../spin/catalog.js";
import { catalog as transport } from "../transport/catalog.js";
import { catalog as waves } from "../waves/catalog.js";

export type Makers<Made> = Readonly<Record<string, readonly [(options: never) => Made, Schema]>>;

/** By the subpath that exports them. */
export const families: Readonly<Record<string, Catalog>> = {
  ode,
  rigid,
  spin,
  gravity,
  atoms,
  waves,
  transport,
  pde,
};

const catalogs = Object.values(families);

export const problems: Catalog["problems"] = Object.fromEntries(
  catalogs.flatMap((catalog) => Object.entries(catalog.problems)),
);
export const schemes: Catalog["schemes"] = Object.fromEntries(
  catalogs.flatMap((catalog) => Object.entries(catalog.schemes)),
);
export const events: Makers<Event> = { event: [event, eventOptions], ...gravityEvents };

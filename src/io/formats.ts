// The formats that samples and events are streamed in.
import { extname } from "node:path";
import { bytesOf } from "../core/checkpoint/checksum.js";
import type { EventRecord } from "../core/api.js";
import { invalid } from "../core/errors.js";
import type { Event } from "../core/events/event.js";
import { type Fields, internals } from "../core/types.js";
import { bodyNames, csvCells, csvHeader, csvText, namesOf, widthOf } from "./columns.js";
import { isStream, type Pieces } from "./files.js";
import { isNpy, npyHeader } from "./npy.js";
import type { Header } from "./output-file.js";
import type { Observed, Selection } from "./selection.js";
import { xyzFrames } from "./xyz-frames.js";

/** `Item` is what a row takes: the present sample, or an event. */
export interface Format<Item = Observed> extends Header {
  row(item: Item): Pieces;
}

type Maker = (selection: Selection, first: Observed) => Format;

const csv: Maker = (selection, first) => {
  const columns = selection.row(first);
  return {
    header: () => csvHeader(namesOf(columns)),
    *row(now) {
      yield* csvCells(selection.row(now));
      yield "\n";
    },
  };
};

const npy: Maker = (selection, first) => {
  const width = widthOf(selection.row(first));
  return {
    counts: true,
    header: (rows) => [npyHeader(rows, width)],
    row: (now) =>
      selection
        .row(now)
        .map(({ values }) =>
          bytesOf(values instanceof Float64Array ? values : Float64Array.from(values)),
        ),
  };
};

const xyz: Maker = (selection, first) => ({ header: () => [], row: xyzFrames(selection, first) });

const FORMATS: Readonly<Record<string, Maker>> = {
  ".csv": csv,
  ".npy": npy,
  ".xyz": xyz,
  ".extxyz": xyz,
};

export function formatFor(path: string, selection: Selection, first: Observed): Format {
  const format = FORMATS[extname(path).toLowerCase()];
  if (!format)
    throw invalid(
      "--out",
      `the name must end in ${Object.keys(FORMATS).join(", ")}; got ${JSON.stringify(path)}.`,
    );
  if (isNpy(path) && isStream(path))
    throw invalid(
      "--out",
      "an .npy is counted in its header, so it cannot go to a pipe. Use .csv.",
    );
  return format(selection, first);
}

/** The name and the time; the state, if any of the events keeps one; and then any bodies. */
export function eventFormat(
  selection: Selection,
  like: Fields,
  events: readonly Event[],
): Format<EventRecord> {
  const withState = events.some((event) => event[internals].condition.keepState !== false);
  const withBodies = events.some(({ type }) => type === "collision" || type === "escape");
  const columns = withState ? selection.stateSpans(like) : [];
  const width = widthOf(columns);
  const names = bodyNames(selection.problem);
  const last = withBodies ? ["body", "other body", "body name", "other body name"] : [];
  return {
    header: () => csvHeader(["event", "t"], namesOf(columns), last),
    *row({ name, t, state, bodies = [] }) {
      yield `${csvText(name)},${t}`;
      if (width > 0 && Object.keys(state).length > 0) {
        yield ",";
        yield* csvCells(selection.stateSpans(state));
      } else yield ",".repeat(width);
      const pair = [bodies.at(0), bodies.at(1)];
      const labels = pair.map((body) => (body === undefined ? "" : csvText(names[body] ?? "")));
      yield withBodies ? `,${[...pair, ...labels].join(",")}\n` : "\n";
    },
  };
}

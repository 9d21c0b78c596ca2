// The scheme of Ablowitz, Kruskal and Ladik at c dt = dx, on the nodes j of level n with j + n even.
//
// The even and the odd nodes are packed into an array each, with a ghost at both ends.
import type { Block } from "../../../../bindings/block.js";
import type { Routine } from "../../../../bindings/record.js";
import { invalid } from "../../../core/errors.js";
import type { Stepper } from "../../../core/types.js";
import { byParity, copies, timeLoop } from "../../../fields/routines.js";
import type { WaveFields } from "../wave-fields.js";
import { type LevelScheme, startingLevels } from "./levels.js";

export function halfLatticeStepper(
  fields: WaveFields,
  scheme: LevelScheme,
  speed: number,
): Stepper {
  const { memory, grid: lattice, equation } = fields;
  const { where, dt } = scheme;
  const { count: points, origin, ends, free, axes } = lattice;
  const crossing = axes[0].spacing / speed;
  if (axes.length > 1 || (axes[0].periodic && points % 2 === 1))
    throw invalid(
      where,
      "the half lattice needs a line, with an even number of points if periodic.",
    );
  if (Math.abs(dt - crossing) > 1e-12 * dt)
    throw invalid(where, `the half lattice needs dt = dx / c = ${crossing}; got ${dt}.`);

  const [ahead, behind, ut, velocity] = [0, 1, 2, 3].map(() => fields.field());
  const present = fields.field();
  startingLevels(fields, scheme, [behind, present, ahead, ut]);
  const levels = [present.read(), ahead.read()];
  const packed = ["even", "odd"].map((name, parity) => {
    const block = memory.state(name, (points >> 1) + 3);
    for (let j = parity; j < points; j += 2) block.set(1 + (j >> 1), levels[parity][origin + j]);
    return block;
  });
  const address = (j: number): number => packed[j & 1].address + 8 * (1 + (j >> 1));
  const [before, after] = ends[0] === "periodic" ? [points - 1, 0] : [1, points - 2];
  const ghosts = copies(memory, [address(-1), address(before), address(points), address(after)]);
  memory.call(ghosts);

  const [even, odd] = [0, 1].map((parity) => {
    const low = free.starts[0] - origin;
    const first = low + ((low ^ parity) & 1);
    const from = (j: number): Block => packed[j & 1].part(1 + (j >> 1) - origin);
    const update = fields.sweep(
      "half lattice",
      { old: from(first), left: from(first - 1) },
      (g) => {
        const sum = g.add(g.field("left")(0), g.field("left")(1));
        const slope = equation.potential.slope(g, g.mul(g.constant(0.5), sum));
        g.write("old", g.sub(g.sub(sum, g.field("old")()), g.mul(g.parameter("#step2"), slope)));
      },
      { columns: (low + free.columns - first + 1) >> 1, starts: [origin] },
    );
    return fields.sequence(update, ghosts);
  });

  const [unpackAhead, unpackBehind] = [ahead, behind].map((field) => {
    const pairs = (_: unknown, j: number): number[] => [
      field.address + 8 * (origin + j),
      address(j),
    ];
    return copies(memory, Array.from({ length: points }, pairs).flat());
  });
  const u = fields.field(fields.start.state.u);
  // Between levels n - 1 and n + 1 the nodes of level n stand still, and the others give ut.
  const combine = fields.sweep("half lattice output", { ahead, behind, ut }, (g) => {
    const rise = g.sub(g.field("ahead")(), g.field("behind")());
    g.write("ut", g.div(rise, g.mul(g.constant(2), g.parameter("#dt"))));
  });
  const masks = [0, 1].map((parity) =>
    fields.field(axes[0].nodes.map((_, j) => Number((j & 1) === parity))),
  );
  const [readEven, readOdd] = [odd, even].map((stepBack, parity) =>
    fields.sequence(
      ...[unpackAhead, stepBack, unpackBehind, combine],
      fillGaps(fields, ahead, masks[parity], u),
      fillGaps(fields, ut, masks[1 - parity], velocity),
    ),
  );
  const read = byParity(memory, [readEven, readOdd]);
  return {
    ...fields.view({ u, ut: velocity }, read),
    clock: { dt },
    interpolation: 3,
    advance: timeLoop(memory, { forward: [even, odd], backward: [odd, even] }),
  };
}

/** Writes the nodes of `from` where `known` is 1 to `to`, and cubics through them at the others. */
function fillGaps(fields: WaveFields, from: Block, known: Block, to: Block): Routine {
  const blocks = { from, known, to };
  return fields.sequence(
    fields.halo(from),
    fields.sweep("linear gaps", blocks, (g) => {
      const u = g.field("from");
      const mean = g.mul(g.constant(0.5), g.add(u(-1), u(1)));
      g.write("from", g.select(g.truth(g.field("known")()), u(), mean));
    }),
    fields.halo(from),
    fields.sweep("cubic gaps", blocks, (g) => {
      const u = g.field("from");
      const cubic = g.sub(u(), g.mul(g.constant(1 / 8), g.secondDifference(u, 2)));
      g.write("to", g.select(g.truth(g.field("known")()), u(), cubic));
    }),
  );
}

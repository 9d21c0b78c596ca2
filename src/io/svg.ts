// Line charts as SVG, side by side.

export interface Series {
  readonly name: string;
  readonly x: readonly number[];
  readonly y: readonly number[];
}

export interface Chart {
  readonly title: string;
  readonly xLabel: string;
  readonly series: readonly Series[];
  readonly logX?: boolean;
  readonly logY?: boolean;
  /** One scale on both axes, as an orbit needs. */
  readonly square?: boolean;
  /** Points that no line joins. */
  readonly dots?: boolean;
  /** A field in colours, with x running fastest. */
  readonly cells?: {
    readonly x: readonly number[];
    readonly y: readonly number[];
    readonly values: readonly number[];
  };
}

const COLOURS = [
  "#2563eb",
  "#dc2626",
  "#059669",
  "#d97706",
  "#7c3aed",
  "#0891b2",
  "#db2777",
  "#65a30d",
  "#475569",
  "#92400e",
];
const [SIDE, LEFT, TOP, WIDTH] = [360, 70, 36, 460];

const escape = (text: string): string =>
  text
    .replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " ")
    .replace(/[<>&"']/g, (c) => `&#${c.charCodeAt(0)};`);
const label = (x: number, y: number, text: string, attributes = ""): string =>
  `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${escape(text)}</text>`;

function extent(values: readonly number[]): { middle: number; span: number } {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (!(high >= low)) return { middle: 0, span: 2 };
  return {
    middle: low / 2 + high / 2,
    span: Math.max(1.08 * (high - low), 1e-9 * Math.abs(high)) || 2,
  };
}

function ticks(
  { middle, span }: ReturnType<typeof extent>,
  log = false,
): { value: number; text: string }[] {
  const decade = 10 ** Math.floor(Math.log10(span / 6));
  const round = [1, 2, 5, 10].map((k) => k * decade).find((step) => span / step <= 6) ?? span;
  const step = log ? Math.max(1, round) : round;
  const values = Array.from(
    { length: 7 },
    (_, k) => (Math.ceil((middle - span / 2) / step) + k) * step,
  );
  const plain = (x: number): string =>
    x !== 0 && (Math.abs(x) >= 1e5 || Math.abs(x) < 1e-3) ? x.toExponential() : String(x);
  return values
    .filter((value) => value <= middle + span / 2)
    .map((value) => ({ value, text: log ? `1e${value}` : plain(Number(value.toPrecision(10))) }));
}

/** A rectangle from each node to the next, blue where the field is least and red where it is most. */
function paint(x: readonly number[], y: readonly number[], values: readonly number[]): string {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const patches = y.slice(1).flatMap((top, j) =>
    x.slice(1).map((right, i) => {
      const corners = [0, 1, x.length, x.length + 1].map((k) => values[j * x.length + i + k]);
      const level = (corners.reduce((a, b) => a + b) / 2 - low - high) / (high - low) || 0;
      const pale = Math.round(245 - 200 * Math.abs(level));
      const [from, to] = [
        [x[i], y[j]],
        [right, top],
      ].map((point) => point.map((z) => z.toFixed(1)));
      const colour = level < 0 ? `${pale},${pale},245` : `245,${pale},${pale}`;
      return `<path d="M${from.join(" ")}H${to[0]}V${to[1]}H${from[0]}" fill="rgb(${colour})"/>`;
    }),
  );
  const key = `blue ${Number(low.toPrecision(4))}, red ${Number(high.toPrecision(4))}`;
  return `<g shape-rendering="crispEdges">${patches.join("")}</g>${label(LEFT, TOP + SIDE + 52, key)}`;
}

function draw({ title, xLabel, series, logX, logY, square, dots, cells }: Chart): string {
  const lines = series.map(({ x, y }) =>
    x
      .map((value, i) => [logX ? Math.log10(value) : value, logY ? Math.log10(y[i]) : y[i]])
      .filter((point) => point.every(Number.isFinite)),
  );
  const [across, up] = [0, 1].map((axis) =>
    extent(
      cells?.[axis ? "y" : "x"] ?? lines.flatMap((points) => points.map((point) => point[axis])),
    ),
  );
  // Two decades have two ticks to read a value by.
  if (logY) up.span = Math.max(up.span, 2);
  if (square) across.span = up.span = Math.max(across.span, up.span);
  const px = (x: number): number => LEFT + SIDE * (0.5 + (x - across.middle) / across.span);
  const py = (y: number): number => TOP + SIDE * (0.5 - (y - up.middle) / up.span);
  const rule = (path: string): string => `<path d="${path}" stroke="#e2e8f0"/>`;
  const paths = lines.map((points, k) => {
    const places = points.map(([x, y]) => `${px(x).toFixed(1)} ${py(y).toFixed(1)}`);
    // An orbit that is sampled a few times a turn is a scribble as a line, and an ellipse as dots.
    const jumpy =
      square &&
      points.some(
        ([x, y], i) =>
          i > 0 && Math.hypot(px(x) - px(points[i - 1][0]), py(y) - py(points[i - 1][1])) > 12,
      );
    const path =
      dots || jumpy
        ? places.map((place) => `M${place}h0`).join("")
        : places.length > 0
          ? `M${places.join("L")}h0`
          : "";
    const colour = COLOURS[k % COLOURS.length];
    const key = label(
      LEFT + (k % 2) * (SIDE / 2),
      TOP + SIDE + 56 + 15 * (k >> 1),
      series[k].name.slice(0, 28),
      `fill="${colour}"`,
    );
    return `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${dots ? 5 : 1.5}" stroke-linecap="round"/>${key}`;
  });
  return [
    label(LEFT, TOP - 12, title, 'font-weight="bold" font-size="14"'),
    ...ticks(across, logX).map(
      ({ value, text }) =>
        rule(`M${px(value).toFixed(1)} ${TOP}v${SIDE}`) +
        label(px(value), TOP + SIDE + 16, text, 'text-anchor="middle"'),
    ),
    ...ticks(up, logY).map(
      ({ value, text }) =>
        rule(`M${LEFT} ${py(value).toFixed(1)}h${SIDE}`) +
        label(LEFT - 6, py(value) + 4, text, 'text-anchor="end"'),
    ),
    `<rect x="${LEFT}" y="${TOP}" width="${SIDE}" height="${SIDE}" fill="none" stroke="#94a3b8"/>`,
    label(LEFT + SIDE / 2, TOP + SIDE + 34, xLabel, 'text-anchor="middle"'),
    ...paths,
    ...(cells ? [paint(cells.x.map(px), cells.y.map(py), cells.values)] : []),
  ].join("\n");
}

/** `notes` stand below the charts. */
export function chartsSvg(charts: readonly Chart[], notes: readonly string[] = []): string {
  const longest = Math.floor((WIDTH * charts.length - 40) / 7);
  const lines = notes.flatMap(
    (note) => note.match(new RegExp(`\\S.{0,${longest}}(?=\\s|$)|\\S+`, "g")) ?? [],
  );
  const bottom =
    TOP + SIDE + 56 + 15 * Math.ceil(Math.max(...charts.map(({ series }) => series.length)) / 2);
  const height = bottom + (lines.length && 16 * lines.length + 12);
  const size = `width="${WIDTH * charts.length}" height="${height}"`;
  const groups = charts.map(
    (chart, k) => `<g transform="translate(${k * WIDTH})">\n${draw(chart)}\n</g>`,
  );
  groups.push(...lines.map((line, k) => label(20, bottom + 16 * (k + 1), line, 'fill="#b91c1c"')));
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${WIDTH * charts.length} ${height}" font-family="sans-serif" font-size="12" fill="#1e293b">\n<rect ${size} fill="white"/>\n${groups.join("\n")}\n</svg>\n`;
}

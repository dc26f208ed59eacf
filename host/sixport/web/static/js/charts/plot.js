// A chart against frequency or distance.
import { bandName, figures, hertz } from "../format.js";
import * as scene from "../scene.js";
import { state } from "../store.js";
import { Frame } from "./frame.js";
import { palette, styleOf } from "./palette.js";
import { along, band, crosses, curve, dot, faintly, label, line, pin, text } from "./pen.js";
import { steady } from "./scales.js";

/** Draws on `chart`, and returns its frame. */
export function drawPlot(chart) {
  const { pen, kind } = chart;
  const [traces, xEnds] = kind.x ? timeScene() : [scene.traces(), scene.range()];
  const frame = new Frame(kind, chart.size, xEnds, verticalEnds(chart, traces, xEnds));
  const chosen = traces.find((trace) => trace.chosen)?.columns;
  frame.drawGrid(pen);
  drawTitle(pen, frame);
  frame.clipped(pen, () => {
    if (!kind.x) drawGuides(pen, frame, chosen);
    for (const trace of traces)
      kind.lines.forEach((_, index) => drawLine(pen, frame, trace, index));
    if (chart.choice)
      faintly(pen, 0.15, palette["series-0"], () => frame.fill(pen, ...chart.choice));
  });
  if (!kind.x && frame.holds(scene.sweptTo())) frame.drawPointer(pen, scene.sweptTo());
  if (chosen) {
    drawMarkers(chart, frame, chosen);
    drawHover(chart, frame, chosen);
  }
  return frame;
}

const xsOf = (columns) => columns.hz ?? columns.m;

function timeScene() {
  const { columns, peaks, resolution_m: resolution } = state.time ?? {};
  if (!columns) return [[], [0, 1]];
  const { style } = state.traces.list.find(({ key }) => key === state.traces.subject) ?? {};
  // Whole doublings of the resolution, so that a reflection that moves a little moves no axis.
  const reach =
    resolution *
    2 ** Math.ceil(Math.log2(Math.max((1.3 * Math.max(0, ...peaks)) / resolution, 16)));
  const ends = state.zoom?.m ?? [columns.m[0], Math.min(columns.m.at(-1), reach)];
  return [[{ columns, whole: columns, style: style ?? 0, chosen: true }], ends];
}

/** By whole sweeps only, so that nothing moves while points arrive. */
function verticalEnds(chart, traces, [low, high]) {
  const inView = (trusted) =>
    traces.flatMap(({ whole }) =>
      chart.kind.lines.flatMap(
        (name) =>
          whole?.[name]?.filter((value, at) => {
            const x = xsOf(whole)[at];
            return value !== null && x >= low && x <= high && !(trusted && whole.flags?.[at]);
          }) ?? [],
      ),
    );
  const trusted = inView(true);
  const values = Float64Array.from(trusted.length ? trusted : inView(false)).sort();
  if (values.length) chart.held = steady(chart.held, chart.kind.ends(values));
  return chart.held ?? chart.kind.usual;
}

function drawTitle(pen, { kind, left }) {
  const style = { align: "left", px: 12, weight: 600, colour: palette.text };
  const title = kind.title + (kind.unit ? ` (${kind.unit})` : "");
  text(pen, title, [10, 12], style);
  if (kind.lines.length < 2) return;
  kind.lines.forEach((name, index) => {
    const x = left + 55 + 46 * index;
    line(
      pen,
      [
        [x, 12],
        [x + 18, 12],
      ],
      palette[index ? "second" : "series-0"],
      2,
      index ? [5, 3] : [],
    );
    text(pen, name, [x + 23, 12], { align: "left" });
  });
}

/** What lies behind the traces: the named band, the flagged spans and the goal. */
function drawGuides(pen, frame, columns) {
  const { band: name, bands } = state.sweep ?? {};
  if (bands?.[name]) {
    faintly(pen, 0.09, palette.second, () => frame.fill(pen, ...bands[name]));
    text(pen, bandName(name), [frame.x(bands[name][0]) + 6, frame.bottom - 10], { align: "left" });
  }
  const { hz = [], flags = [] } = columns ?? {};
  const edge = (at) => (hz[Math.max(at - 1, 0)] + hz[Math.min(at, hz.length - 1)]) / 2;
  let start = null;
  for (let at = 0; at <= flags.length; at++) {
    if (flags[at]) start ??= edge(at);
    else if (start !== null)
      faintly(pen, 0.09, palette.flagged, () => frame.fill(pen, start, edge(at)));
    if (!flags[at]) start = null;
  }
  const { limit, target_hz: target } = state.questions ?? {};
  if (frame.kind.log && limit) frame.level(pen, limit, palette.quiet, 1, [5, 4]);
  if (target) {
    frame.upright(pen, target, palette.second, 1.5, [5, 4]);
    text(pen, "target", [frame.x(target) + 6, frame.top + 22], { align: "left" });
  }
}

function drawLine(pen, frame, { columns, style, chosen }, index) {
  const [name, xs, { wraps }] = [frame.kind.lines[index], xsOf(columns), frame.kind];
  const values = columns[name];
  if (!values) return;
  const { series, dashes } = styleOf(style);
  const colour = palette[index && !series ? "second" : `series-${series}`];
  const trusted = (ys) =>
    xs.flatMap((x, at) => [
      ...(Math.abs(values[at] - values[at - 1]) > wraps ? [null] : []),
      columns.flags?.[at] ? null : frame.point(x, ys[at]),
    ]);
  const magnified = (end) =>
    columns[`${name}_${end}`].map((edge, at) =>
      edge === null || values[at] === null
        ? null
        : values[at] + state.magnify * (edge - values[at]),
    );
  if (columns[`${name}_low`])
    band(pen, trusted(magnified("low")), trusted(magnified("high")), colour);
  const strokes = index ? (style ? [1.5, 3] : [5, 3]) : dashes;
  curve(pen, trusted(values), colour, chosen ? 2.25 : 1.5, chosen && !index ? [] : strokes);
  crosses(
    pen,
    xs.map((x, at) => columns.flags?.[at] && frame.point(x, values[at])),
  );
}

function drawDots(pen, frame, columns, x) {
  for (const name of frame.kind.lines) {
    const point = columns[name] && frame.point(x, along(xsOf(columns), columns[name], x));
    const inside = point && point[1] >= frame.top - 1 && point[1] <= frame.bottom + 1;
    if (inside) dot(pen, point, 4, palette.text, palette.card);
  }
}

function drawMarkers({ pen, pins }, frame, columns) {
  const peaks = () => state.time.peaks.map((metres, index) => [String(index + 1), metres]);
  for (const [name, x] of frame.kind.x ? peaks() : Object.entries(scene.markers())) {
    if (!frame.holds(x)) continue;
    frame.upright(pen, x, palette.quiet, 1, [2, 3]);
    drawDots(pen, frame, columns, x);
    pin(pen, name, [frame.x(x), frame.top], !frame.kind.x && name === scene.selected());
    if (!frame.kind.x) pins[name] = [frame.x(x), null];
  }
}

function drawHover({ pen, pointer, size, choice }, frame, columns) {
  const [xs, wanted] = [xsOf(columns), state.hover?.[frame.kind.x ?? "hz"]];
  if (wanted === undefined || choice) return;
  const at = scene.nearest(xs, wanted);
  if (!frame.holds(xs[at])) return;
  frame.upright(pen, xs[at], palette.line);
  drawDots(pen, frame, columns, xs[at]);
  if (!pointer) return;
  const { lines, title, unit = "", x } = frame.kind;
  const readings = lines
    .filter((name) => Number.isFinite(columns[name]?.[at]))
    .map((name) => {
      const [value, ...ends] = ["", "_low", "_high"].map((end) => columns[name + end]?.[at]);
      const within = ends.every(Number.isFinite)
        ? `  (${ends.map((end) => figures(end, 4)).join(" to ")})`
        : "";
      return `${lines.length > 1 ? name : title} ${`${figures(value, 4)} ${unit}`.trim()}${within}`;
    });
  const where = x ? `${figures(xs[at], 4)} ${x}` : hertz(xs[at], 7);
  const flagged = columns.flags?.[at] ? [`Flagged: ${columns.flags[at]}`] : [];
  label(pen, [where, ...readings, ...flagged], [frame.x(xs[at]), pointer[1]], size);
}

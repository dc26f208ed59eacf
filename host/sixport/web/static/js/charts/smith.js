// The Smith chart.
import { figures, hertz } from "../format.js";
import * as scene from "../scene.js";
import { state } from "../store.js";
import { palette, styleOf } from "./palette.js";
import { along, crosses, curve, dot, faintly, label, line, pin, text } from "./pen.js";

const STEPS = [0.2, 0.5, 1, 2, 5];
const MOST_ELLIPSES = 200;
const LONG_RADII = 30; // about five turns
const MOST_REACH = 1.5; // the chart grows to show a load with gain, but not for a wild point

/** Where the grid's line of resistance `r` meets the real axis. */
const onAxis = (r) => (r - 1) / (r + 1);

/** Draws on `chart`, and returns what turns a pixel into a frequency. */
export function drawSmith(chart) {
  const { pen, size } = chart;
  const [traces, [low, high]] = [scene.traces(), scene.range()];
  const radius = (Math.min(...size) / 2 - 30) / reachOf(traces);
  const place = (re, im) =>
    re === null ? null : [size[0] / 2 + radius * re, size[1] / 2 - radius * im];
  const pointsOf = ({ hz, re, im }, zoomed = state.zoom?.hz) =>
    hz.map((one, at) => (zoomed && (one < low || one > high) ? null : place(re[at], im[at])));
  if (radius < 20) return null;
  drawGrid(pen, place, radius);
  for (const trace of traces) drawTrace(pen, trace, pointsOf(trace.columns), radius);
  const columns = traces.find((trace) => trace.chosen)?.columns;
  if (!columns) return null;
  drawMatch(pen, place);
  for (const [name, hz] of Object.entries(scene.markers())) {
    const point = place(along(columns.hz, columns.re, hz), along(columns.hz, columns.im, hz));
    if (!point || hz < low || hz > high) continue;
    dot(pen, point, 4, palette.text, palette.card);
    pin(pen, name, [point[0] + 13, point[1] - 13], name === scene.selected());
    chart.pins[name] = [point[0] + 6, point[1] - 6];
  }
  const points = pointsOf(columns);
  drawHover(chart, columns, points);
  return {
    valueAt([x, y]) {
      const distances = points.map((one) => (one ? Math.hypot(one[0] - x, one[1] - y) : Infinity));
      return columns.hz[distances.indexOf(Math.min(...distances))];
    },
  };
}

function reachOf(traces) {
  const sizes = traces.flatMap(
    ({ whole }) =>
      whole?.re.map((re, at) => (whole.flags[at] ? 0 : Math.hypot(re, whole.im[at]))) ?? [],
  );
  const largest = sizes.reduce((most, one) => Math.max(most, one), 0);
  return largest < 1.05 ? 1 : Math.min(Math.ceil(10 * largest) / 10, MOST_REACH);
}

function drawGrid(pen, place, radius) {
  const z0 = scene.subject()?.z0 ?? 50;
  const circle = (re, im, size, colour, dashes = []) => {
    pen.beginPath();
    pen.arc(...place(re, im), size * radius, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1 });
    pen.setLineDash(dashes);
    pen.stroke();
  };
  pen.save();
  circle(0, 0, 1, palette.line);
  pen.clip();
  for (const step of STEPS) {
    const colour = step === 1 ? palette.line : palette.grid;
    circle((onAxis(step) + 1) / 2, 0, (1 - onAxis(step)) / 2, colour);
    for (const sign of [1, -1]) circle(1, sign / step, 1 / step, palette.grid);
  }
  if (state.questions) circle(0, 0, onAxis(state.questions.limit), palette.quiet, [4, 4]);
  pen.restore();
  line(pen, [place(-1, 0), place(1, 0)], palette.line);
  for (const step of STEPS) {
    const [ohms, [x, y]] = [figures(step * z0, 3), place(onAxis(step), 0)];
    text(pen, ohms, [x - 3, y + 9], { px: 10, align: "right" });
    const [angle, out] = [2 * Math.atan(1 / step), 1 + 14 / radius];
    for (const [sign, prefix] of [
      [1, "j"],
      [-1, "−j"],
    ]) {
      const wide = out + (5 * Math.abs(Math.cos(angle))) / radius;
      text(pen, prefix + ohms, place(wide * Math.cos(angle), sign * out * Math.sin(angle)), {
        px: 10,
      });
    }
  }
}

function drawTrace(pen, { columns, style, chosen }, points, radius) {
  const { series, dashes } = styleOf(style);
  const [colour, scale] = [palette[`series-${series}`], radius * state.magnify];
  const trusted = points.map((point, at) => (columns.flags[at] ? null : point));
  const stride = Math.ceil(points.length / MOST_ELLIPSES);
  pen.beginPath();
  trusted.forEach((point, at) => {
    if (!point || at % stride || (!columns.a_re[at] && !columns.a_im[at])) return;
    const [[aRe, aIm], [bRe, bIm]] = ["a", "b"].map((axis) => [
      columns[`${axis}_re`][at] * scale,
      -columns[`${axis}_im`][at] * scale,
    ]);
    pen.moveTo(point[0] + bRe, point[1] + bIm);
    pen.ellipse(
      ...point,
      Math.hypot(bRe, bIm),
      Math.hypot(aRe, aIm),
      Math.atan2(bIm, bRe),
      0,
      2 * Math.PI,
    );
  });
  faintly(pen, 0.25, colour, () => pen.fill());
  // A long cable's many turns would merge into a blot.
  const length = points.reduce(
    (sum, one, at) =>
      sum +
      (one && points[at - 1]
        ? Math.hypot(one[0] - points[at - 1][0], one[1] - points[at - 1][1])
        : 0),
    0,
  );
  const width = length > LONG_RADII * radius ? 0.8 : chosen ? 2.25 : 1.5;
  curve(pen, trusted, colour, width, chosen ? [] : dashes);
  crosses(
    pen,
    points.filter((_, at) => columns.flags[at]),
  );
}

/** The way that the chosen matching network takes the load to the centre. */
function drawMatch(pen, place) {
  const networks = state.panel === "match" ? (state.match?.networks ?? []) : [];
  const [re, im] = (networks[state.network] ?? networks[0])?.path ?? [[], []];
  const points = re.map((one, at) => place(one, im[at]));
  line(pen, points, palette.second, 2.25);
  if (points.length) dot(pen, points.at(-1), 3.5, palette.second);
}

function drawHover({ pen, pointer, size }, columns, points) {
  const at = state.hover?.hz && scene.nearest(columns.hz, state.hover.hz);
  if (!points[at]) return;
  dot(pen, points[at], 4, palette.text, palette.card);
  if (!pointer) return;
  const [r, x] = [columns.R[at], columns.X[at]];
  const ohms =
    r === null ? "An open" : `${figures(r, 4)} ${x < 0 ? "−" : "+"} j${figures(Math.abs(x), 4)} Ω`;
  const flagged = columns.flags[at] ? [`Flagged: ${columns.flags[at]}`] : [];
  label(pen, [hertz(columns.hz[at], 7), ohms, ...flagged], points[at], size);
}

// Strokes that all the charts share. A point is [x, y] in pixels, or null where there is none.
import { font, palette } from "./palette.js";

export const PIN_RADIUS = 10;

function path(pen, points) {
  pen.beginPath();
  points.forEach((point, index) => point && pen[points[index - 1] ? "lineTo" : "moveTo"](...point));
}

export function line(pen, points, colour, width = 1, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  pen.setLineDash(dashes);
  path(pen, points);
  pen.stroke();
  pen.setLineDash([]);
}

/** A trace's line. A point with no neighbour to be joined to is a dot. */
export function curve(pen, points, colour, width, dashes) {
  line(pen, points, colour, width, dashes);
  points.forEach((point, index) => {
    if (point && !points[index - 1] && !points[index + 1]) dot(pen, point, width + 0.5, colour);
  });
}

export function faintly(pen, alpha, colour, draw) {
  Object.assign(pen, { globalAlpha: alpha, fillStyle: colour });
  draw();
  pen.globalAlpha = 1;
}

/** The area between two lines, wherever both have points. */
export function band(pen, lows, highs, colour) {
  const outlines = [];
  let start = 0;
  for (let end = 0; end <= lows.length; end++) {
    if (lows[end] && highs[end]) continue;
    outlines.push(lows.slice(start, end), highs.slice(start, end).reverse(), [null]);
    start = end + 1;
  }
  path(pen, outlines.flat());
  faintly(pen, 0.25, colour, () => pen.fill());
}

export function dot(pen, [x, y], radius, colour, rim) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: colour, strokeStyle: rim ?? colour, lineWidth: 1.5 });
  pen.fill();
  if (rim) pen.stroke();
}

/** Flagged points are crosses, which the line does not join. */
export function crosses(pen, points) {
  const strokes = points
    .filter(Boolean)
    .flatMap(([x, y]) => [
      [x - 3, y - 3],
      [x + 3, y + 3],
      null,
      [x - 3, y + 3],
      [x + 3, y - 3],
      null,
    ]);
  line(pen, strokes, palette.flagged, 1.5);
}

export function text(pen, words, [x, y], { colour, align = "center", px = 11, weight } = {}) {
  pen.font = font(px, weight);
  Object.assign(pen, {
    fillStyle: colour ?? palette.quiet,
    textAlign: align,
    textBaseline: "middle",
  });
  pen.fillText(words, x, y);
}

/** A marker's name in a ring, which is filled if it is the selected one. */
export function pin(pen, name, [x, y], chosen) {
  dot(pen, [x, y], PIN_RADIUS - 1, chosen ? palette.text : palette.card, palette.text);
  text(pen, name, [x, y + 0.5], { colour: chosen ? palette.card : palette.text, weight: 700 });
}

/** Lines of text in a box beside a point, on whichever side has room. */
export function label(pen, lines, [x, y], [width, height]) {
  pen.font = font(12, 600);
  const across = Math.max(...lines.map((words) => pen.measureText(words).width)) + 20;
  const down = 18 * lines.length + 12;
  const left = Math.max(x + 14 + across < width ? x + 14 : x - 14 - across, 2);
  const top = Math.min(Math.max(y - down - 10, 2), height - down - 2);
  pen.beginPath();
  pen.roundRect(left, top, across, down, 6);
  faintly(pen, 0.92, palette.text, () => pen.fill());
  lines.forEach((words, row) => {
    const style = { colour: palette.card, align: "left", px: 12, weight: row ? 400 : 600 };
    text(pen, words, [left + 10, top + 15 + 18 * row], style);
  });
}

/** Where the line through `values` passes `x`, for rising `xs`; null if it has no value there. */
export function along(xs, values, x) {
  const after = xs.findIndex((one) => one >= x);
  if (xs[after] === x) return values[after];
  if (after < 1 || values[after] === null || values[after - 1] === null) return null;
  const share = (x - xs[after - 1]) / (xs[after] - xs[after - 1]);
  return values[after - 1] + share * (values[after] - values[after - 1]);
}

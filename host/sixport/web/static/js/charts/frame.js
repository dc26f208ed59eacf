// The frame of a chart with two axes: where values fall on it, its grid, and its labels.
import { figures, unitOf } from "../format.js";
import { palette } from "./palette.js";
import { line, text } from "./pen.js";
import { ticks } from "./scales.js";

const MARGIN = { left: 50, right: 22, top: 34, bottom: 28 };
const FAR = 1e5; // pixels: a canvas drops a line that goes much further

export class Frame {
  constructor(kind, [width, height], xEnds, yEnds) {
    Object.assign(this, { kind, xEnds, yEnds, left: MARGIN.left, top: MARGIN.top });
    Object.assign(this, { right: width - MARGIN.right, bottom: height - MARGIN.bottom });
  }

  x(value) {
    const [low, high] = this.xEnds;
    return this.left + ((value - low) / (high - low)) * (this.right - this.left);
  }

  y(value) {
    const warp = this.kind.log ? (one) => Math.log(Math.max(one, 1e-3)) : (one) => one;
    const [low, high] = this.yEnds.map(warp);
    const share = (warp(value) - low) / (high - low);
    const y = this.bottom - (this.kind.down ? 1 - share : share) * (this.bottom - this.top);
    return Math.min(Math.max(y, -FAR), FAR);
  }

  point(x, y) {
    return y === null || y === undefined ? null : [this.x(x), this.y(y)];
  }

  /** The value on the horizontal axis that is nearest to a pixel. */
  valueAt([px]) {
    const share = Math.min(Math.max((px - this.left) / (this.right - this.left), 0), 1);
    return this.xEnds[0] + share * (this.xEnds[1] - this.xEnds[0]);
  }

  holds(value) {
    return value >= this.xEnds[0] && value <= this.xEnds[1];
  }

  upright(pen, value, ...style) {
    const x = Math.round(this.x(value)) + 0.5;
    line(
      pen,
      [
        [x, this.top],
        [x, this.bottom],
      ],
      ...style,
    );
  }

  level(pen, value, ...style) {
    const y = Math.round(this.y(value)) + 0.5;
    line(
      pen,
      [
        [this.left, y],
        [this.right, y],
      ],
      ...style,
    );
  }

  /** Fill the whole height between two values. */
  fill(pen, low, high) {
    pen.fillRect(this.x(low), this.top, this.x(high) - this.x(low), this.bottom - this.top);
  }

  /** A small arrow under the axis, as at the point that the sweep has reached. */
  drawPointer(pen, value) {
    const [x, y] = [this.x(value), this.bottom + 2];
    line(
      pen,
      [
        [x - 4, y + 5],
        [x, y],
        [x + 4, y + 5],
      ],
      palette["series-0"],
      2,
    );
  }

  clipped(pen, draw) {
    pen.save();
    pen.beginPath();
    pen.rect(this.left, this.top - 1, this.right - this.left, this.bottom - this.top + 2);
    pen.clip();
    draw();
    pen.restore();
  }

  drawGrid(pen) {
    const [size, unit] = this.kind.x ? [1, this.kind.x] : unitOf(this.xEnds[1]);
    const across = ticks(this.xEnds, (this.right - this.left) / 54);
    across.forEach((value, index) => {
      this.upright(pen, value, palette.grid);
      const number = figures(value / size, 9);
      const words = index === Math.floor(across.length / 2) ? `${number} ${unit}` : number;
      text(pen, words, [this.x(value), this.bottom + 15]);
    });
    for (const value of (this.kind.ticks ?? ticks)(this.yEnds, (this.bottom - this.top) / 34)) {
      this.level(pen, value, value ? palette.grid : palette.line);
      text(pen, figures(value, 6), [this.left - 8, this.y(value)], { align: "right" });
    }
    line(
      pen,
      [
        [this.left, this.bottom + 0.5],
        [this.right, this.bottom + 0.5],
      ],
      palette.line,
    );
  }
}

// The charts as they are on the screen, with their answer and markers, as a PNG file.
import { el } from "../dom.js";
import { saveBlob } from "../files.js";
import { traces } from "../scene.js";
import { state } from "../store.js";
import { font, palette, styleOf } from "./palette.js";
import { line, text } from "./pen.js";
import { charts } from "./stage.js";

const [GAP, ROW] = [20, 20];
const HEADINGS = ["", "VSWR ", "return loss ", "R ", "X ", "phase "];

function caption() {
  const rows = Object.entries(state.readout?.rows ?? {}).map(([name, { cells, flags, from }]) => {
    const values = cells
      .map((cell, at) => cell && HEADINGS[at] + cell)
      .filter(Boolean)
      .join(", ");
    return `${name}${from && ` − ${from}`}: ${values}${flags && ` (${flags})`}`;
  });
  const causes = state[`trace/${state.traces.subject}/`].causes.map(
    (cause) => `× ${cause.words} at ${cause.where}: ${cause.cure}`,
  );
  const bands = `Bands hold 95%${state.magnify > 1 ? `, and are magnified ${state.magnify} times` : ""}.`;
  const origin = state.board.simulated ? " The live trace is of a simulated board." : "";
  return [
    state.analysis?.headline,
    ...rows,
    ...causes,
    `± is one standard uncertainty. ${bands}${origin}`,
  ];
}

function wrapped(pen, paragraph, width) {
  const lines = [""];
  for (const word of paragraph.split(" ")) {
    if (pen.measureText(lines.at(-1) + word).width > width) lines.push("");
    lines[lines.length - 1] += `${word} `;
  }
  return lines;
}

export function savePicture() {
  const boxes = charts.map(({ node }) => node.getBoundingClientRect());
  const side = boxes.pop();
  const [{ left, top }, { right, bottom }] = [boxes[0], boxes.at(-1)];
  const places = [...boxes.map((box) => [box.left - left, box.top - top]), [right - left + GAP, 0]];
  const [width, depth] = [right - left + GAP + side.width, Math.max(bottom - top, side.height)];
  const canvas = el("canvas");
  const pen = canvas.getContext("2d");
  pen.font = font(13);
  const lines = caption()
    .filter(Boolean)
    .flatMap((words) => wrapped(pen, words, width));
  const named = traces().filter(({ name }) => name);
  const size = [width + 2 * GAP, depth + 3 * GAP + ROW * (named.length + lines.length)];
  [canvas.width, canvas.height] = size.map((length) => length * devicePixelRatio);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.fillStyle = palette.card;
  pen.fillRect(0, 0, ...size);
  pen.translate(GAP, GAP);
  charts.forEach((chart, at) => pen.drawImage(chart.canvas, ...places[at], ...chart.size));
  const style = { align: "left", px: 13, colour: palette.text };
  named.forEach(({ name, note, style: number, chosen }, row) => {
    const [y, { series, dashes }] = [depth + GAP + ROW * row, styleOf(number)];
    line(
      pen,
      [
        [0, y],
        [26, y],
      ],
      palette[`series-${series}`],
      2,
      chosen ? [] : dashes,
    );
    text(pen, name + (note && `: ${note}`), [34, y], style);
  });
  lines.forEach((words, row) =>
    text(pen, words, [0, depth + GAP + ROW * (named.length + row)], style),
  );
  canvas.toBlob((blob) => saveBlob(blob, "sixport.png"));
}

// The answers of `analyse` and `tdr`, and each flag's cause and cure.
import { el } from "../dom.js";
import { hertz } from "../format.js";
import { send } from "../link.js";
import { subject } from "../scene.js";
import { state } from "../store.js";
import { callout, field, input, prose, quantity, select } from "../widgets.js";
import { withUnit } from "./sweep.js";

const LIMITS = [1.2, 1.5, 2, 2.5, 3];

export const paragraphs = (lines = [], name = "p") =>
  lines.map((line) => el(name, {}, prose(line)));

function goal({ target_hz: hz, limit }) {
  const change = (values) => send("analyst.set_goal", { target: hz ?? "", limit, ...values });
  const aim = (typed) => change({ target: withUnit(typed, subject()?.columns.hz[0]) });
  return [
    field("Trim for", input(hz ? hertz(hz) : "", aim, { placeholder: "Frequency" })),
    field(
      "VSWR limit",
      select(LIMITS, limit, (value) => change({ limit: Number(value) })),
    ),
  ];
}

function cable({ velocity_factor: speed, window, windows }) {
  const change = (values) =>
    send("analyst.set_time", { velocity_factor: speed, window, ...values });
  const number = { type: "number", min: 0.1, max: 1, step: 0.01 };
  return [
    field(
      "Velocity factor",
      input(speed, (typed) => change({ velocity_factor: Number(typed) }), number),
    ),
    field(
      "Window",
      select(windows, window, (name) => change({ window: name })),
    ),
  ];
}

function doubts({ causes, drift, assumed }) {
  return [
    causes.map(({ words, cure, count, where }) =>
      callout(
        "fault",
        el("b", {}, prose(`${words} at ${count} point${count > 1 ? "s" : ""} (${where})`)),
        el("p", {}, prose(cure)),
      ),
    ),
    drift && callout("note", prose(drift)),
    assumed && callout("note", prose(assumed)),
  ];
}

/** Values by name, one to a line. */
export const rowsOf = (rows) =>
  el(
    "span.rows",
    {},
    Object.entries(rows).map(([name, value]) => [
      el("span.quiet", {}, name),
      el("span", {}, quantity(value)),
    ]),
  );

const table = ({ title, flags, rows }) =>
  el(
    "div.answer",
    {},
    el(
      "p",
      {},
      el("b", {}, title),
      flags && el("span.fault", {}, ` · rests on flagged points (${flags})`),
    ),
    rowsOf(rows),
  );

export function answers() {
  const time = state.view === "time";
  const { tables, lines, notes, trim, refusal, kind } = (time ? state.time : state.analysis) ?? {};
  const controls = time || kind === "cable" ? cable : goal;
  return [
    el("div.pairs", {}, controls(state.questions)),
    !subject() &&
      el("p.quiet", {}, "Resonances, bandwidth and Q appear here, each with its error bar."),
    el(
      "div.stack",
      {},
      subject() && doubts(subject()),
      trim && callout(trim.flags ? "fault" : "note", el("b", {}, prose(trim.words))),
    ),
    el("div.lines", {}, tables?.map(table), paragraphs(refusal ? [refusal] : lines)),
    paragraphs(notes, "p.quiet.small"),
  ];
}

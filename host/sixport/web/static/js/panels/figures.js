// Above the chart, the chief answers; below it, how far the sweep can be trusted.
import { styleOf } from "../charts/palette.js";
import { byId, el, render } from "../dom.js";
import { subject } from "../scene.js";
import { set, state, watch } from "../store.js";
import { button, icon, prose, quantity, select } from "../widgets.js";

const BLANK = ["Best match", "VSWR", "Return loss", "Bandwidth"].map((name) => [name]);

function showFigures() {
  const { figures, headline, refusal } =
    (state.view === "time" ? state.time : state.analysis) ?? {};
  const words = !figures?.length && (headline ?? refusal);
  render(
    byId("figures"),
    words
      ? el("p.headline", {}, prose(words))
      : (figures ?? BLANK).map(([name, value, flags]) =>
          el(
            flags ? "div.figure.flagged" : "div.figure",
            { title: flags ? `This rests on flagged points: ${flags}` : null },
            el("span.name", {}, name, flags && " · flagged"),
            quantity(value),
          ),
        ),
  );
}

/** A short length of a trace's line. */
export function swatch({ style, key }) {
  const { series, dashes } = styleOf(style);
  const strokes = key === state.traces.subject ? null : dashes.join(" ");
  const stroke = el("path", { d: "M1 5h24", "stroke-dasharray": strokes });
  return el(`svg.swatch.series-${series}`, { viewBox: "0 0 26 10", "aria-hidden": true }, stroke);
}

function verdict({ columns, causes, drift }) {
  const [points, flagged] = [columns.flags.length, columns.flags.filter(Boolean).length];
  if (flagged) {
    const words = `${flagged} of ${points} points are flagged: ${causes.map((one) => one.words).join("; ")}`;
    const explain = () => {
      set("panel", "answers");
      byId("results").scrollIntoView({ block: "nearest" });
    };
    return button([icon("fault"), el("span", {}, words)], explain, {
      class: "plain verdict fault",
    });
  }
  if (columns.u.every((u) => u === null)) {
    return el(
      "p.verdict.note",
      {},
      icon("note"),
      el("span", {}, "This file states no uncertainty"),
    );
  }
  const words = `All ${points} points can be trusted${drift && ", with drift corrected"}`;
  return el("p.verdict.ok", {}, icon("ok"), el("span", {}, words));
}

function showTrust() {
  const shown = state.traces?.list.filter(({ visible }) => visible) ?? [];
  const sizes = [
    ["1", "95% band ×1"],
    ["10", "95% band ×10"],
    ["100", "95% band ×100"],
  ];
  render(
    byId("trust"),
    subject() ? verdict(subject()) : el("p.verdict"),
    el(
      "div.legend.wide-only",
      {},
      shown.length > 1 &&
        shown.map((trace) => el("span", {}, swatch(trace), el("span", {}, trace.name))),
    ),
    select(sizes, state.magnify, (size) => set("magnify", size), {
      "aria-label": "Magnify the uncertainty bands",
    }),
  );
}

watch("analysis time view", showFigures);
watch("trace/ traces magnify", showTrust);

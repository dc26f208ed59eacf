// The list of traces: the live one, memories and files.
import { el } from "../dom.js";
import { pick } from "../files.js";
import { send } from "../link.js";
import { state } from "../store.js";
import { button, checkbox, iconButton, input } from "../widgets.js";
import { swatch } from "./figures.js";

function entry(trace) {
  const { key, name, note, visible, ports } = trace;
  const edit = (values) => send("traces.edit", { key, ...values });
  const [chosen, z0] = [key === state.traces.subject, state[`trace/${key}/`]?.z0];
  const remarks = [ports > 1 && `S11 of ${ports} ports`, z0 !== 50 && `in ${z0} Ω`]
    .filter(Boolean)
    .join(", ");
  return el(
    "li.memory",
    {},
    el(
      "label.shown",
      {},
      checkbox(visible, (on) => edit({ visible: on }), { "aria-label": `Show ${name}` }),
      swatch(trace),
    ),
    input(name, (typed) => edit({ name: typed }), {
      class: "name",
      maxlength: 80,
      "aria-label": "Name",
    }),
    button("Analyse", () => send("traces.choose", { key }), {
      "aria-pressed": chosen,
      "aria-label": `Analyse ${name}`,
    }),
    key === "live"
      ? el("span")
      : iconButton("close", `Delete ${name}`, () => send("traces.delete", { key })),
    input(note, (typed) => edit({ note: typed }), {
      class: "note",
      maxlength: 500,
      placeholder: "Add a note",
      "aria-label": `Note on ${name}`,
    }),
    remarks && el("span.quiet.small.note", {}, remarks),
  );
}

export function memories() {
  const { list } = state.traces;
  const live = list.some(({ key }) => key === "live");
  return [
    el(
      "div.pairs",
      {},
      button("Keep this trace", () => send("traces.remember"), { disabled: !live }),
      button("Open a file", () => pick()),
    ),
    el("ul.memories", {}, list.map(entry)),
    el(
      "p.quiet.small",
      {},
      `Drop a Touchstone or CSV file of up to ${state.limits.upload_bytes >> 20} MB anywhere on the page. Save writes the trace that is being analysed.`,
    ),
  ];
}

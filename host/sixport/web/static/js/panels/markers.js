// The table of markers.
import { byId, el, render } from "../dom.js";
import { hertz } from "../format.js";
import { send } from "../link.js";
import { BEST, addMarker, markers, selected, subject } from "../scene.js";
import { state, watch } from "../store.js";
import { button, icon, iconButton, input, quantity, select } from "../widgets.js";
import { withUnit } from "./sweep.js";

const HEADINGS = ["Frequency", "VSWR", "Return loss", "R", "X", "Phase"];

function row(name, hz) {
  const { cells = HEADINGS.map(() => null), flags, from } = state.readout?.rows?.[name] ?? {};
  const label = name === BEST ? "The marker at the best match" : `Marker ${name}`;
  const place = (typed) => send("analyst.place", { name, at: withUnit(typed, hz) });
  const typed =
    name !== BEST && !from && input(hertz(hz, 7), place, { "aria-label": `${label}'s frequency` });
  const pin = button(name, () => send("analyst.select", { name }), {
    class: "pin",
    "aria-pressed": name === selected(),
    "aria-label": `${label} (${name})`,
    title: label,
  });
  return el(
    flags ? "tr.flagged" : "tr",
    { "data-marker": name },
    el("th", { scope: "row" }, pin, from && el("span.quiet", {}, ` − ${from}`)),
    cells.map((cell, at) => el("td", {}, (!at && typed) || quantity(cell))),
    el(
      "td.end",
      {},
      flags &&
        el(
          "span.fault",
          { role: "img", title: flags, "aria-label": `Flagged: ${flags}` },
          icon("fault"),
        ),
      name !== BEST &&
        iconButton("close", `Remove marker ${name}`, () => send("analyst.remove", { name })),
    ),
  );
}

function show() {
  if (!state.questions) return;
  const { [BEST]: best, ...others } = markers();
  const placed = [...(best ? [[BEST, best]] : []), ...Object.entries(others)];
  const { reference } = state.questions;
  const names = [...new Set([...placed.map(([name]) => name), reference])].filter(Boolean);
  const choices = [["", "Values"], ...names.map((name) => [name, `Differences from ${name}`])];
  const hint = subject()
    ? "Click a chart to place a marker, and drag across it to zoom."
    : "Markers appear with the first sweep.";
  const heads = ["Marker", ...HEADINGS].map((words) => el("th", { scope: "col" }, words));
  render(
    byId("markers"),
    el(
      "div.heading",
      {},
      el("h2", {}, "Markers"),
      select(choices, reference, (name) => send("analyst.refer", { name }), {
        "aria-label": "What the markers show",
        disabled: !subject(),
      }),
      button([icon("plus"), "Add"], addMarker, {
        disabled: !subject(),
        "aria-label": "Add a marker",
      }),
    ),
    el(
      "div.scroll",
      { tabindex: 0, role: "group", "aria-label": "The markers' values" },
      el(
        "table",
        {},
        el("thead", {}, el("tr", {}, heads, el("td"))),
        el(
          "tbody",
          {},
          placed.map((one) => row(...one)),
        ),
      ),
      placed.length < 2 && el("p.quiet.small", {}, hint),
    ),
  );
}

watch("questions readout analysis moving traces refused", show);

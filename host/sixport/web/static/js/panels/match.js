// The networks that match the load at the selected marker.
import { el } from "../dom.js";
import { set, state } from "../store.js";
import { button, prose } from "../widgets.js";
import { paragraphs, rowsOf } from "./answers.js";

// Each symbol is 40 long, and lies along the x axis.
const SYMBOLS = {
  l: "M0 0h4a4 5 0 018 0 4 5 0 018 0 4 5 0 018 0 4 5 0 018 0h4",
  c: "M0 0h17m0-8v16m6-16v16m0-8h17",
};
const [WIRE_Y, FIRST_X, PITCH] = [24, 168, 104];

function part({ kind, e24 }, x) {
  const [place, symbol] = kind.split("_");
  const series = place === "series";
  const transform = series
    ? `translate(${x - 20} ${WIRE_Y})`
    : `translate(${x} ${WIRE_Y}) rotate(90) scale(0.85)`;
  const wires = series
    ? `M${x - 52} ${WIRE_Y}h32m40 0h32`
    : `M${x - 52} ${WIRE_Y}h104M${x - 8} 58h16m-13 3.5h10m-7 3.5h4`;
  const words = series ? { x, y: 10, "text-anchor": "middle" } : { x: x + 13, y: 46 };
  return [
    el("path", { d: wires }),
    el("path", { d: SYMBOLS[symbol], transform }),
    el("text", words, e24),
  ];
}

/** The port is on the left, and the parts are listed from the load on the right. */
function circuit(parts) {
  const words = parts.map(({ kind, e24 }) => `${kind.replace("_", " ")} ${e24}`).join(", then ");
  return el(
    "svg.circuit",
    { viewBox: "0 0 280 68", role: "img", "aria-label": `From the load: ${words}` },
    el("circle", { cx: 9, cy: WIRE_Y, r: 3 }),
    el("text.quiet", { x: 0, y: 42 }, "port"),
    parts.map((one, at) => part(one, FIRST_X - PITCH * at)),
    parts.length < 2 && el("path", { d: `M12 ${WIRE_Y}h${PITCH}` }),
    el("path", { d: `M220 ${WIRE_Y}h14` }),
    el("rect", { x: 234, y: WIRE_Y - 11, width: 44, height: 22, rx: 4 }),
    el("text", { x: 256, y: WIRE_Y + 4, "text-anchor": "middle" }, "load"),
  );
}

function network({ parts, vswr, loss, band }, index, all) {
  const chosen = index === (all[state.network] ? state.network : 0);
  const name = ({ kind }) =>
    kind.replace(/^s(.*)_(.)/, (_, place, part) => `S${place} ${part.toUpperCase()}`);
  const exact = Object.fromEntries(parts.map((one) => [name(one), one.exact]).reverse());
  return button(
    [circuit(parts), rowsOf({ ...exact, VSWR: vswr, Loss: loss, Bandwidth: band })],
    () => set("network", index),
    { class: "network", "aria-pressed": chosen },
  );
}

export function match() {
  const { headline, networks, lines, notes, refusal, marker } = state.match ?? {};
  if (!networks)
    return el(
      "p.quiet",
      {},
      prose(refusal ?? "the networks that match the load at a marker appear here"),
    );
  return [
    el("p", {}, el("b", {}, `Marker ${marker}. `), prose(headline)),
    networks.length &&
      el("p.quiet.small", {}, "The drawings, VSWR and loss are for the nearest E24 parts."),
    networks.map(network),
    lines.length &&
      el(
        "details",
        {},
        el("summary", {}, "With a length of line"),
        el("div.lines", {}, paragraphs(lines)),
      ),
    paragraphs(notes, "p.quiet.small"),
  ];
}

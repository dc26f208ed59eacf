// Each standard in turn: what to connect, the detectors' levels, and any complaint.
import { el } from "../dom.js";
import { hertz, spaced } from "../format.js";
import { send } from "../link.js";
import { paragraphs } from "../panels/answers.js";
import { state } from "../store.js";
import { callout, field, icon, prose, select } from "../widgets.js";
import { back, command, onward } from "./parts.js";

const DECADES_V = [-5, 0]; // the ends of a level's bar: 10 µV to 1 V

function list({ guide, current, busy }) {
  return el(
    "ol.standards",
    {},
    guide.standards.map(({ name, taken, complaints }, at) => {
      const kind = complaints.length ? "fault" : "ok";
      const mark = taken
        ? el(
            `span.mark.${kind}`,
            { role: "img", "aria-label": complaints.length ? "doubtful" : "taken" },
            icon(kind),
          )
        : el("span.mark.quiet", {}, String(at + 1));
      const attributes = {
        class: "plain",
        "aria-current": name === current,
        disabled: Boolean(busy),
      };
      return el("li", {}, command([mark, spaced(name)], "wizard.choose", { name }, attributes));
    }),
  );
}

function levels(found) {
  const [min, max] = DECADES_V;
  const bar = (volts, at) =>
    el(
      "label.level",
      {},
      el("span.quiet", {}, `Detector ${at + 1}`),
      el("progress", {
        max: max - min,
        value: volts > 0 ? Math.max(Math.log10(volts) - min, 0) : 0,
      }),
      el("span", {}, volts === null ? "–" : `${(1e3 * volts).toFixed(2)} mV`),
    );
  return el(
    "div.levels",
    {},
    el("span.quiet.small", {}, found ? `Levels at ${hertz(found.frequency_hz, 4)}` : "Levels"),
    (found?.volts ?? [null, null, null, null]).map(bar),
  );
}

export function standards(wizard) {
  const { guide, current, purpose, on_port: onPort, hands_free: handsFree } = wizard;
  const { description, note, taken } = guide.standards.find(({ name }) => name === current);
  const complaints = guide.review?.name === current && guide.review.complaints;
  const names = guide.standards.map(({ name }) => [name, spaced(name)]);
  const detail = el(
    "div.stack",
    {},
    el("p.request", {}, `Connect ${description}.`),
    note && el("p.quiet", {}, prose(note)),
    complaints && callout("fault", paragraphs(complaints)),
    levels(guide.levels),
    guide.levels?.faults.map((fault) => callout("fault", prose(fault))),
    state.board.simulated &&
      field(
        "The simulator has connected it. Choose another to see what a mistake does",
        select(names, onPort, (name) => send("wizard.connect", { name })),
      ),
  );
  return {
    title: `Standard ${names.findIndex(([name]) => name === current) + 1} of ${names.length}: ${spaced(current)}`,
    body: el("div.split", {}, list(wizard), detail),
    buttons: [
      back(guide.next ? (purpose === "full" ? "kit" : "start") : "verdict"),
      !handsFree && command("Read the levels", "wizard.levels"),
      complaints && command("Keep it anyway", "wizard.accept"),
      onward(complaints || taken ? "Take it again" : "Take it", "wizard.take", { name: current }),
    ],
  };
}

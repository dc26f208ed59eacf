// The wizard's dialog. Each step gives its title, its body, and its buttons.
import { byId, el, render, showDialog } from "../dom.js";
import { send } from "../link.js";
import { state, watch } from "../store.js";
import { button, callout, icon, iconButton, prose } from "../widgets.js";
import { check, kit, laws } from "./preparing.js";
import { standards } from "./standards.js";
import { start } from "./start.js";
import { verdict } from "./verdict.js";

const STEPS = { start, check, laws, kit, standards, verdict };
const NAMES = {
  check: "Check",
  laws: "Diodes",
  kit: "Kit",
  standards: "Standards",
  verdict: "Verdict",
};
const dialog = byId("wizard");
let shown;

function trail({ step, purpose }) {
  const steps = Object.keys(NAMES).slice(purpose === "full" ? 0 : -2);
  const here = steps.indexOf(step);
  if (here < 0) return el("p.trail", {}, "Keep the board calibrated");
  return el(
    "ol.trail",
    {},
    steps.map((name, at) =>
      el(
        at < here ? "li.done" : "li",
        { "aria-current": at === here && "step" },
        el("span.number", {}, at < here ? icon("ok") : String(at + 1)),
        el("span.words", {}, NAMES[name]),
      ),
    ),
  );
}

function working({ busy, progress }) {
  return el(
    "div.working",
    { role: "status" },
    busy && [
      el("progress", { value: progress, "aria-label": busy }),
      el("span.quiet.small", {}, `${busy}…`),
      button("Stop", () => send("sheet.stop"), { class: "link" }),
    ],
  );
}

function show() {
  const { wizard, board } = state;
  const open = Boolean(wizard?.open && wizard.step) && !state.offline;
  if (!open) return showDialog(dialog, false);
  const { title, body, buttons } = STEPS[wizard.step](wizard);
  const lost = board.state === "lost";
  const trouble = lost
    ? "the board is not answering; plug it in again. The standards that were taken are kept"
    : wizard.error;
  render(
    dialog,
    el(
      "div.top",
      {},
      trail(wizard),
      iconButton("close", "Close the wizard", () => send("sheet.close")),
    ),
    el(
      "div.body",
      { tabindex: 0 },
      el("h2", { id: "wizard-title" }, title),
      el("div", { role: "alert" }, trouble && callout("fault", prose(trouble))),
      body,
    ),
    el(
      "div.foot",
      {},
      working(wizard),
      el("fieldset.buttons", { disabled: Boolean(wizard.busy) || lost }, buttons),
    ),
  );
  showDialog(dialog, true);
  // Enter goes on, for someone with a connector in the other hand.
  const now = wizard.busy ? null : `${wizard.step} ${wizard.current}`;
  if (now && now !== shown && !document.activeElement.matches("input, select")) {
    (dialog.querySelector(".foot .primary") ?? dialog.querySelector(".body")).focus();
  }
  shown = now;
}

dialog.oncancel = (event) => {
  event.preventDefault();
  send("sheet.close");
};

watch("wizard board offline refused", show);

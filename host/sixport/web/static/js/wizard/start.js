// The wizard's first page for a board that is calibrated already.
import { el } from "../dom.js";
import { pick } from "../files.js";
import { span, spaced } from "../format.js";
import { send } from "../link.js";
import { paragraphs } from "../panels/answers.js";
import { set, state, watch } from "../store.js";
import { callout, field, select } from "../widgets.js";
import { command, option } from "./parts.js";

export function start({ busy, verification, known }) {
  const { label, band_hz: band } = state.sweep.calibration;
  const name = known.includes(state.checked)
    ? state.checked
    : (known.find((one) => one === "match") ?? known[0]);
  return {
    title: "Calibration",
    body: [
      verification
        ? callout(
            verification.passed ? "ok" : "fault",
            paragraphs([...verification.summary, ...verification.warnings]),
          )
        : el("p.quiet", {}, `The board was calibrated ${label}, from ${span(band)}.`),
      el(
        "div.options",
        {},
        option(
          "Refresh it",
          "Renew it from the open port alone, after the board has warmed or aged.",
          () => send("wizard.refresh", { cable: false }),
          busy,
        ),
        option(
          "Move it to a cable's end",
          "An open, a short and a load, as on any other analyser.",
          () => send("wizard.refresh", { cable: true }),
          busy,
        ),
        option(
          "Calibrate afresh",
          "The board's checks, and then the whole kit, over any band.",
          () => send("wizard.go", { step: "check" }),
          busy,
        ),
        option(
          "Open a calibration",
          "A file from Save, or from the calibrate command.",
          () => pick("calibration"),
          busy,
        ),
      ),
      el(
        "div.row",
        {},
        field(
          "Or check it against a known load",
          select(
            known.map((one) => [one, spaced(one)]),
            name,
            (one) => set("checked", one),
          ),
        ),
        command("It is connected: check", "wizard.verify", { name }, { disabled: Boolean(busy) }),
      ),
    ],
    buttons: command("Close", "sheet.close"),
  };
}

watch("checked", () => set("wizard", state.wizard));

// The top bar: the board, its calibration, and the files.
import { toggleTheme } from "../charts/palette.js";
import { savePicture } from "../charts/picture.js";
import { byId, el, render } from "../dom.js";
import { download, pick } from "../files.js";
import { span } from "../format.js";
import { send } from "../link.js";
import { subject } from "../scene.js";
import { state, watch } from "../store.js";
import { button, icon, iconButton } from "../widgets.js";

function boardChip({ state: how, simulated, port }) {
  const ready = simulated ? "Simulated board" : `Board on ${port}`;
  const words = { connecting: "Connecting", missing: "No board", lost: "Board lost", ready }[how];
  return [how === "ready" ? "ok" : "fault", words];
}

function showChips() {
  const [kind, words] =
    state.offline || !state.board ? ["fault", "No server"] : boardChip(state.board);
  const calibration = state.sweep?.calibration;
  const made = calibration && `Calibrated ${calibration.label} · ${span(calibration.band_hz)}`;
  render(
    byId("chips"),
    el(`span.chip.${kind}`, {}, words),
    kind === "ok" && el(`span.chip.${made ? "ok" : "note"}`, {}, made || "Not calibrated"),
  );
}

function showActions() {
  const ready = state.board?.state === "ready" && !state.offline;
  const labelled = (name, words) => [icon(name), el("span.wide-only", {}, words)];
  render(
    byId("actions"),
    button("Calibrate", () => send("wizard.open"), { disabled: !ready }),
    button(labelled("open", "Open"), () => pick(), { "aria-label": "Open a file" }),
    button(labelled("save", "Save"), null, { popovertarget: "save", "aria-label": "Save" }),
    iconButton("theme", "Light or dark", toggleTheme),
    iconButton("help", "Help", () => byId("help").showModal()),
  );
}

function showMenu() {
  const [key, none] = [state.traces?.subject, !subject()];
  const item = (title, words, act, disabled) =>
    button(
      [el("b", {}, title), el("span.quiet", {}, words)],
      () => {
        byId("save").hidePopover();
        act();
      },
      { class: "plain", disabled },
    );
  render(
    byId("save"),
    item("Touchstone", "For any RF program", () => download(`${key}.touchstone`), none),
    item("CSV", "With impedance, uncertainty and flags", () => download(`${key}.csv`), none),
    item("Picture", "The charts as you see them", savePicture, none),
    item(
      "Calibration",
      "For the commands and Python",
      () => download("calibration.json"),
      !state.sweep?.calibration,
    ),
  );
}

watch("board sweep offline", showChips);
watch("board offline theme", showActions);
watch("traces sweep", showMenu);

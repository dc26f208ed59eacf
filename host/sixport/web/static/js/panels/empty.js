// What to do next, when there is no board or no calibration; and what has gone wrong.
import { byId, el, render } from "../dom.js";
import { pick } from "../files.js";
import { send } from "../link.js";
import { subject } from "../scene.js";
import { state, watch } from "../store.js";
import { button, callout, prose } from "../widgets.js";

const primary = (label, command, values) =>
  button(label, () => send(command, values), { class: "primary" });

function noBoard(message) {
  const reason = message.startsWith("no board was found")
    ? "Plug one in with a cable that carries data, and it will appear here. A new board needs `sixport flash` first."
    : message;
  return [
    "No board was found",
    [
      reason,
      "You can still try everything on a simulated board, or drop a Touchstone file here to analyse it.",
    ],
    primary("Use the simulator", "station.look", { simulator: true }),
    button("Open a file", () => pick()),
    button("Look again", () => send("station.look")),
  ];
}

function uncalibrated(simulated) {
  const { busy, progress, error, open } = state.wizard;
  if (busy && !open) {
    const bar = el("progress", { value: progress ?? 0, "aria-label": busy });
    return ["Calibrating", [`${busy}, so that four diodes can tell any load from any other.`], bar];
  }
  if (!simulated) {
    const words =
      "The wizard checks the board, and then asks for a few standards. It takes about five minutes.";
    return ["This board needs calibrating", [words], primary("Calibrate it", "wizard.open")];
  }
  return [
    "Watch the dip move",
    [
      error ??
        "This simulated board runs the real firmware, and has an antenna on its port. Like any analyser, it must be calibrated first.",
    ],
    primary("Calibrate it for me", "wizard.quick"),
    button("Show me each step", () => send("wizard.open")),
  ];
}

/** A heading, its paragraphs and then its buttons; or nothing, once there is something to sweep. */
function invitation() {
  const { state: how, message, simulated } = state.board;
  if (how === "connecting")
    return ["Connecting", [], el("progress", { "aria-label": "Connecting" })];
  if (how === "missing") return noBoard(message);
  return how === "ready" && !state.sweep.calibration && uncalibrated(simulated);
}

function show() {
  if (!state.board) return;
  const [heading, paragraphs, ...buttons] = invitation() || [];
  const [large, small] = [byId("empty"), byId("invitation")];
  const place = subject() ? small : large;
  large.hidden = small.hidden = true;
  if (!heading) return;
  place.hidden = false;
  render(
    place,
    el(
      "div.invitation",
      {},
      el("h2", {}, heading),
      paragraphs.map((words) => el("p", {}, prose(words))),
      el("div.buttons", {}, buttons),
    ),
  );
}

function trouble() {
  if (state.offline)
    return "the server has stopped; this page goes on when `sixport web` runs again";
  if (state.board?.state === "lost") {
    const [cause, cure] = state.board.message.replace(/ \(after .*\)$/, "").split("; ");
    return `${cause}; ${cure?.replace(", and connect again", "") ?? "plug it in"}. Nothing is lost, and the sweep will go on by itself`;
  }
  return state.view === "time" && state.time?.refusal;
}

watch("board sweep wizard traces", show);
watch("board offline view time", () => {
  const words = trouble();
  render(byId("banner"), words && callout("fault", prose(words)));
  byId("plots").classList.toggle("stale", state.offline || state.board?.state === "lost");
});

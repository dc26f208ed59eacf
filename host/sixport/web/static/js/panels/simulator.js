// The hands on a simulated board.
import { byId, el, render } from "../dom.js";
import { spaced } from "../format.js";
import { send, sendLatest } from "../link.js";
import { set, state, watch } from "../store.js";
import { button, field, prose, select } from "../widgets.js";

function slider(label, value, words, change, attributes) {
  const oninput = ({ target }) => change(target.valueAsNumber);
  const control = el("input", {
    type: "range",
    ...attributes,
    value,
    oninput,
    "aria-label": label,
    "aria-valuetext": words,
  });
  return el("div.field.slider", {}, el("span", {}, label, el("b", {}, words)), control);
}

/** The slider's own value is shown until the server's has caught up with it. */
const slide = (name, command, key) => (value) => {
  set("simulator", { ...state.simulator, [name]: value });
  sendLatest(command, { [key]: value });
};

function show() {
  const card = byId("simulator");
  card.hidden = !state.simulator;
  if (card.hidden) return;
  const { load, loads, length, warmer_k: warmer, plugged } = state.simulator;
  const names = Object.keys(loads).map((name) => [
    name,
    name === "given" ? loads[name] : spaced(name).replace(/^./, (first) => first.toUpperCase()),
  ]);
  const kelvin = `${warmer < 0 ? "−" : "+"}${Math.abs(warmer).toFixed(1)} K`;
  render(
    card,
    el(
      "div.heading",
      {},
      el("h2", {}, "Simulator"),
      button(
        plugged ? "Unplug the board" : "Plug it in again",
        () => send("simulator.plug", { plugged: !plugged }),
        { class: "link" },
      ),
    ),
    slider(
      "Antenna length",
      length,
      `${(100 * length).toFixed(1)}%`,
      slide("length", "simulator.trim", "length"),
      {
        min: 0.85,
        max: 1.15,
        step: 0.001,
        disabled: load !== "antenna",
      },
    ),
    slider("Warm the board", warmer, kelvin, slide("warmer_k", "simulator.warm", "kelvin"), {
      min: -15,
      max: 15,
      step: 0.5,
    }),
    field(
      "Load",
      select(names, load, (name) => send("simulator.connect", { load: name })),
    ),
    el(
      "p.quiet.small",
      {},
      prose(
        load === "antenna" ? "slide the antenna's length, and watch the dip move" : loads[load],
      ),
    ),
  );
}

watch("simulator refused", show);

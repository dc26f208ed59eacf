// Which charts are on show, and the buttons that go with a zoom.
import { byId, render } from "../dom.js";
import { send } from "../link.js";
import { canSweep } from "../scene.js";
import { preference, set, state, watch } from "../store.js";
import { button, showTabs } from "../widgets.js";
import { Chart } from "./chart.js";

const VIEWS = {
  vswr: "VSWR",
  loss: "Return loss",
  ohms: "R and X",
  phase: "Phase",
  smith: "Smith",
  time: "Time domain",
  u: "Uncertainty",
  all: "All",
};
const made = {};

/** The charts on show: those of the stage, and last the one beside it. */
export let charts = [];

function wanted() {
  const time = ["impulse", ...(state.time?.columns?.impedance_ohm ? ["profile"] : [])];
  const main = { time, all: ["vswr", "loss", "ohms", "phase"] }[state.view] ?? [state.view];
  return [...main, state.view === "smith" ? "vswr" : "smith"];
}

function arrange() {
  const next = wanted().map((name) => (made[name] ??= new Chart(name)));
  if (next.length === charts.length && next.every((chart, at) => chart === charts[at])) return;
  charts = next;
  byId("charts").replaceChildren(...charts.slice(0, -1).map(({ node }) => node));
  byId("charts").dataset.count = charts.length - 1;
  byId("side").replaceChildren(charts.at(-1).node);
}

function showZoom() {
  const { hz, m } = state.zoom ?? {};
  const sweepIt = () => {
    const [start, stop] = hz.map((end) =>
      Number(end.toPrecision(2 + Math.ceil(Math.log10(end / (hz[1] - hz[0])) + 1))),
    );
    send("sweeper.set_range", { start, stop });
  };
  const time = state.view === "time";
  render(
    byId("zoomed"),
    !time && hz && canSweep() && button("Sweep this range", sweepIt, { class: "primary" }),
    (time ? m : hz) && button("Show all", () => set("zoom", null)),
  );
}

preference("view", Object.keys(VIEWS));
preference("magnify", ["1", "10", "100"]);
watch("view", () => showTabs(byId("views"), "view", VIEWS));
watch("view time", arrange);
watch("view zoom sweep", showZoom);
watch("zoom", () => Object.values(made).forEach((chart) => (chart.held = null)));
watch(
  "view theme magnify zoom hover moving panel network arriving trace/ traces sweep questions analysis match time",
  () => charts.forEach((chart) => chart.draw()),
);

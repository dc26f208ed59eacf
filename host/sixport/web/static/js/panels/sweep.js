// The sweep's controls.
import { byId, el, render } from "../dom.js";
import { bandName, hertz, span } from "../format.js";
import { send } from "../link.js";
import { canSweep } from "../scene.js";
import { preference, set, state, watch } from "../store.js";
import { button, checkbox, field, icon, input, select } from "../widgets.js";

const POINTS = [11, 21, 51, 101, 201, 401, 801, 1601];
const SAMPLES = [1, 2, 4, 8, 16, 32, 64, 256];

const including = (values, value) => [...new Set([...values, value])].sort((a, b) => a - b);

/** "2.4" typed over "2 GHz" keeps the unit that it replaced. */
export const withUnit = (typed, hz) =>
  /^\s*[\d.]+\s*$/.test(typed) && typed < 10 && hz >= 1e9 ? `${typed} GHz` : typed;

function ends({ start_hz: start, stop_hz: stop }) {
  const byCentre = state.entry === "centre";
  const values = byCentre ? { centre: (start + stop) / 2, span: stop - start } : { start, stop };
  const command = byCentre ? "sweeper.set_centre" : "sweeper.set_range";
  return Object.entries(values).map(([name, hz]) =>
    field(
      name[0].toUpperCase() + name.slice(1),
      input(hertz(hz), (typed) => send(command, { ...values, [name]: withUnit(typed, hz) })),
    ),
  );
}

function bands({ bands: known, band, calibration }) {
  const [low, high] = calibration?.band_hz ?? [0, 0];
  const inside = Object.entries(known).filter(([, edges]) => edges[0] >= low && edges[1] <= high);
  const choices = inside.map(([name, edges]) => [name, `${bandName(name)} (${span(edges)})`]);
  return select(
    [["", "Custom", true], ["whole", "Whole calibration"], ...choices],
    band ?? "",
    (name) => {
      send("sweeper.set_band", { name });
      const target = known[name] ? (known[name][0] + known[name][1]) / 2 : "";
      send("analyst.set_goal", { target, limit: state.questions.limit });
    },
  );
}

const care = (sweep, name, words) =>
  el(
    "label.tick",
    {},
    checkbox(sweep[name], (on) =>
      send("sweeper.set_care", { chop: sweep.chop, active: sweep.active, [name]: on }),
    ),
    words,
  );

function show() {
  const { sweep } = state;
  if (!sweep) return;
  const { points, samples, mode } = sweep;
  const setMode = (to) => () => send("sweeper.set_mode", { mode: to });
  const detail = (name) => (value) =>
    send("sweeper.set_detail", { points, samples, [name]: Number(value) });
  const other =
    state.entry === "centre" ? ["ends", "Start and stop"] : ["centre", "Centre and span"];
  const averages = including(SAMPLES, samples).map((count) => [
    count,
    count > 1 ? `${count} ×` : "None (fast)",
  ]);
  render(
    byId("sweep"),
    el(
      "div.heading",
      {},
      el("h2", {}, "Sweep"),
      button(other[1], () => set("entry", other[0]), { class: "link" }),
    ),
    el(
      "fieldset.pairs",
      { disabled: !canSweep() },
      mode === "run"
        ? button([icon("pause"), "Hold"], setMode("hold"))
        : button([icon("play"), "Run"], setMode("run"), { class: "primary" }),
      button("Single", setMode("single"), { "aria-pressed": mode === "single" }),
      ends(sweep),
      el("div.both", {}, field("Band", bands(sweep))),
      field("Points", select(including(POINTS, points), points, detail("points"))),
      field("Averaging", select(averages, samples, detail("samples"))),
      el(
        "div.both",
        {},
        care(sweep, "chop", "Chop against pick-up"),
        care(sweep, "active", "The load may have gain"),
      ),
    ),
  );
}

preference("entry", ["ends", "centre"]);
watch("sweep board entry offline refused", show);

// The keyboard. Its keys are listed in the help dialog.
import { send } from "./link.js";
import { BEST, addMarker, canSweep, fullRange, markers, movable, moveMarker } from "./scene.js";
import { nearest, range, selected, subject } from "./scene.js";
import { set, state } from "./store.js";

const middle = () => markers()[selected()] ?? (range()[0] + range()[1]) / 2;

function step(points) {
  const { hz } = subject().columns;
  const index = Math.min(Math.max(nearest(hz, middle()) + points, 0), hz.length - 1);
  moveMarker(movable(), hz[index]);
}

function zoom(factor) {
  const [[low, high], [least, most]] = [range(), fullRange()];
  const half = Math.max((factor * (high - low)) / 2, (most - least) / 1000);
  const centre = Math.min(Math.max(middle(), least + half), most - half);
  set("zoom", 2 * half < most - least ? { hz: [centre - half, centre + half] } : null);
}

function action({ key, shiftKey, target }) {
  const [name, stride] = [key.toUpperCase(), shiftKey ? 10 : 1];
  if (name in markers()) return () => send("analyst.select", { name });
  const onChart = target.matches(".chart") && {
    ARROWLEFT: () => step(-stride),
    ARROWRIGHT: () => step(stride),
    HOME: () => step(-Infinity),
    END: () => step(Infinity),
  };
  const mode = state.sweep?.mode === "run" ? "hold" : "run";
  const sweeping = canSweep() && {
    " ": target.matches("body, .chart") && (() => send("sweeper.set_mode", { mode })),
    S: () => send("sweeper.set_mode", { mode: "single" }),
    K: () => send("traces.remember"),
  };
  const marking = subject() && {
    ...onChart,
    M: addMarker,
    DELETE: selected() !== BEST && (() => send("analyst.remove", { name: selected() })),
    "+": () => zoom(0.5),
    "=": () => zoom(0.5),
    "-": () => zoom(2),
    ESCAPE: state.zoom && (() => set("zoom", null)),
  };
  return { ...sweeping, ...marking }[name];
}

document.addEventListener("keydown", (event) => {
  const typing = event.target.matches("input:not([type=range]), select");
  const modified = event.ctrlKey || event.metaKey || event.altKey;
  if (typing || modified || document.querySelector("dialog[open]")) return;
  const act = action(event);
  if (act) {
    event.preventDefault();
    act();
  }
});

// What the charts show, gathered from the topics: the traces, the range and the markers.
import { send, sendLatest } from "./link.js";
import { set, state, watch } from "./store.js";

export const BEST = "B";
const NUMBERED = ["1", "2", "3", "4", "5", "6"];
const PATIENCE_MS = 3000; // for the server to confirm a move, which another tab may have overtaken
let overtaken;

export const subject = () => state[`trace/${state.traces?.subject}/`];
export const isLive = () => state.traces?.subject === "live";
export const canSweep = () =>
  Boolean(state.sweep?.calibration) && state.board.state !== "missing" && !state.offline;

/** Each visible trace with its `columns`, the subject last. `whole` lacks the arriving points. */
export function traces() {
  const listed = state.traces?.list ?? [];
  const first = !listed.some(({ key }) => key === "live") && state.arriving?.length;
  return [...(first ? [{ key: "live", style: 0, visible: true }] : []), ...listed]
    .filter(({ visible }) => visible)
    .map((trace) => {
      const whole = trace.name && state[`trace/${trace.key}/`]?.columns;
      const columns = trace.key === "live" ? withArriving(whole) : whole;
      return { ...trace, whole, columns, chosen: trace.key === state.traces.subject };
    })
    .filter(({ columns }) => columns)
    .sort((a, b) => a.chosen - b.chosen);
}

/** The new sweep's points so far, and then the rest of the sweep before. */
function withArriving(whole) {
  const parts = state.arriving.map(({ columns }) => columns);
  if (!parts.length) return whole;
  const rest = whole?.hz.findIndex((hz) => hz > sweptTo()) ?? -1;
  return Object.fromEntries(
    Object.keys(parts[0]).map((name) => {
      const fresh = parts.flatMap((part) => part[name]);
      return [name, rest < 0 ? fresh : fresh.concat(whole[name].slice(rest))];
    }),
  );
}

export const sweptTo = () => state.arriving?.at(-1)?.columns.hz.at(-1);

/** The frequencies at the ends of the charts, before any zoom. */
export function fullRange() {
  const hz = subject()?.columns.hz;
  const { start_hz: start = 2e9, stop_hz: stop = 3e9, mode } = state.sweep ?? {};
  const [low, high] = hz && (!isLive() || mode === "hold") ? [hz[0], hz.at(-1)] : [start, stop];
  return low < high ? [low, high] : [0.99 * low, 1.01 * high + 1];
}

export const range = () => state.zoom?.hz ?? fullRange();

/** The index of the nearest of rising `values`. */
export function nearest(values, wanted) {
  const above = values.findIndex((value) => value >= wanted);
  if (above <= 0) return above < 0 ? values.length - 1 : 0;
  return wanted - values[above - 1] < values[above] - wanted ? above - 1 : above;
}

/** Each marker's frequency by name. One that is being moved is drawn before the server knows. */
export function markers() {
  const best = state.analysis?.best_hz;
  return { ...state.questions?.markers, ...state.moving, ...(best ? { [BEST]: best } : {}) };
}

export const selected = () => Object.keys(state.moving ?? {})[0] ?? state.questions?.selected;

export const freeMarker = () => NUMBERED.find((name) => !(name in state.questions.markers));

/** The marker that a click moves: the best match's cannot be, so it gives way to another. */
export const movable = () => (selected() === BEST ? (freeMarker() ?? NUMBERED[0]) : selected());

/** Move a marker to the subject's point that is nearest to `hz`. */
export function moveMarker(name, hz) {
  const points = subject()?.columns.hz;
  if (!points) return;
  const at = points[nearest(points, hz)];
  set("moving", { [name]: at });
  sendLatest("analyst.place", { name, at });
  clearTimeout(overtaken);
  overtaken = setTimeout(() => set("moving", null), PATIENCE_MS);
}

export function addMarker() {
  const [[low, high], taken] = [range(), Object.keys(state.questions.markers).length];
  const share = [0.3, 0.7, 0.15, 0.85, 0.4, 0.6][taken];
  if (share) moveMarker(freeMarker(), low + share * (high - low));
  else send("analyst.place", { at: low }); // for its refusal
}

watch("questions moving", () => {
  const [name, hz] = Object.entries(state.moving ?? {})[0] ?? [];
  const { markers: placed, selected: chosen } = state.questions ?? {};
  if (name && placed[name] === hz && chosen === name) state.moving = null;
});

watch("refused", () => set("moving", null));

let shown;
watch("sweep traces trace/", () => {
  const now = String(fullRange());
  if (now !== shown) set("zoom", null);
  shown = now;
});

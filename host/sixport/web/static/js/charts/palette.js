// The style sheet's colours, for the canvas, in the theme that is chosen.
import { byId } from "../dom.js";
import { preference, set, state, watch } from "../store.js";

const NAMES =
  "text quiet line grid card flagged second series-0 series-1 series-2 series-3 series-4";
const DASHES = [
  [7, 4],
  [2, 3],
  [10, 3, 2, 3],
];
const system = matchMedia("(prefers-color-scheme: dark)");

export const palette = {};

export const isDark = () => state.theme === "dark" || (state.theme === "auto" && system.matches);

/** The next theme: the opposite one, which is "auto" again if the system has it. */
export function toggleTheme() {
  const dark = !isDark();
  set("theme", dark === system.matches ? "auto" : ["light", "dark"][Number(dark)]);
}

export const font = (px, weight = 400) => `${weight} ${px}px ${palette.family}`;

/** A trace differs from the others by its dashes as well as by its colour. */
export const styleOf = (style) => ({
  series: style && 1 + ((style - 1) % 4),
  dashes: style ? DASHES[(style - 1) % DASHES.length] : [],
});

function readColours() {
  document.documentElement.dataset.theme = state.theme;
  const probe = byId("probe");
  for (const name of NAMES.split(" ")) {
    probe.style.color = `var(--${name})`;
    palette[name] = getComputedStyle(probe).color;
  }
  palette.family = getComputedStyle(probe).fontFamily;
}

preference("theme", ["auto", "light", "dark"]);
watch("theme", readColours);
system.onchange = () => set("theme", state.theme);

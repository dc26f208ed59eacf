// The panel beside the charts, with the answers, the match or the traces.
import { byId, render } from "../dom.js";
import { preference, state, watch } from "../store.js";
import { showTabs } from "../widgets.js";
import { answers } from "./answers.js";
import { match } from "./match.js";
import { memories } from "./memories.js";

const PANELS = { answers, match, traces: memories };
const LABELS = { answers: "Answers", match: "Match", traces: "Traces" };

preference("panel", Object.keys(PANELS));
watch("panel", () => {
  showTabs(byId("panels"), "panel", LABELS);
  byId("panel").replaceChildren();
});
watch("panel view questions analysis match time network trace/ traces refused", () => {
  if (state.questions) render(byId("panel"), PANELS[state.panel]());
});

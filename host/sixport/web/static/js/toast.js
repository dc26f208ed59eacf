// A refusal or a warning, shown for a while at the foot of the page.
import { byId, render } from "./dom.js";
import { state, watch } from "./store.js";
import { callout, prose } from "./widgets.js";

const SHOWN_MS = 9000;
const STALE_S = 20; // an older notice was meant for the tabs that were open then
const box = byId("toast");
let timer;

export function toast(text, kind = "fault") {
  render(box, callout(kind, prose(text)));
  box.togglePopover(false); // and shown again, so that it lies above any dialog
  box.togglePopover(true);
  clearTimeout(timer);
  timer = setTimeout(() => box.togglePopover(false), SHOWN_MS);
}

box.onclick = () => box.togglePopover(false);

watch("notice", () => {
  if (Date.now() / 1000 - state.notice.time_s < STALE_S) toast(state.notice.text, "note");
});

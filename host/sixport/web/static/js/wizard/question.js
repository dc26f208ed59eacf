// A request for a hand at the bench: the next filter, a load, or a source to be set.
import { byId, el, render, showDialog } from "../dom.js";
import { send } from "../link.js";
import { state, watch } from "../store.js";
import { button, prose } from "../widgets.js";

const dialog = byId("question");
const answer = (goOn) => send("station.answer", { number: state.question.number, go_on: goOn });

dialog.oncancel = (event) => {
  event.preventDefault();
  answer(false);
};

watch("question offline", () => {
  const { question } = state;
  if (question) {
    render(
      dialog,
      el("h2", { id: "question-title" }, "The board needs a hand"),
      el("p.request", {}, prose(question.text)),
      el(
        "div.buttons",
        {},
        button("Stop", () => answer(false)),
        button("Done, go on", () => answer(true), { class: "primary", autofocus: true }),
      ),
    );
  }
  showDialog(dialog, Boolean(question) && !state.offline);
});

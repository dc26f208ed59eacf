// What the wizard's steps share.
import { el } from "../dom.js";
import { send } from "../link.js";
import { button } from "../widgets.js";

export const command = (label, name, values, attributes) =>
  button(label, () => send(name, values), attributes);

export const onward = (label, name, values, attributes) =>
  command(label, name, values, { class: "primary", ...attributes });

export const back = (step) => command("Back", "wizard.go", { step });

/** One of several ways to go on, with a sentence about it. */
export const option = (title, words, onclick, disabled) =>
  button([el("b", {}, title), el("span.quiet", {}, words)], onclick, {
    class: "option",
    disabled: Boolean(disabled),
  });

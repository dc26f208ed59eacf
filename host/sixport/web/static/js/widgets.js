// The few kinds of control and text that the panels are made of.
import { el, render } from "./dom.js";
import { sentence } from "./format.js";
import { set, state } from "./store.js";

const ICONS = {
  play: "M6 4l10 6-10 6z",
  pause: "M7 4v12M13 4v12",
  open: "M3 15V5h5l2 2h7v8z",
  save: "M10 3v10M6 9l4 4 4-4M4 17h12",
  plus: "M10 4v12M4 10h12",
  close: "M5 5l10 10M15 5L5 15",
  theme: "M17 11.5A7.2 7.2 0 018.5 3 7.2 7.2 0 1017 11.5z",
  help: "M7 7.5a3 3 0 114.5 2.6c-1 .6-1.5 1.1-1.5 2.4M10 16v.1",
  ok: "M4 10.5l4 4 8-9",
  note: "M10 3a7 7 0 100 14 7 7 0 000-14zM10 9.5v4M10 6.5v.1",
  fault: "M10 3l8 14H2zM10 8.5v3.5M10 14.5v.1",
};

export const icon = (name) =>
  el("svg.icon", { viewBox: "0 0 20 20", "aria-hidden": true }, el("path", { d: ICONS[name] }));

export const button = (label, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, label);

export const iconButton = (name, label, onclick) =>
  button(icon(name), onclick, { class: "plain square", "aria-label": label, title: label });

export const field = (label, control) => el("label.field", {}, el("span", {}, label), control);

export const input = (value, change, attributes = {}) =>
  el("input", {
    value,
    spellcheck: "false",
    autocomplete: "off",
    onchange: ({ target }) => change(target.value),
    ...attributes,
  });

export const checkbox = (checked, change, attributes = {}) =>
  el("input", {
    type: "checkbox",
    checked,
    onchange: ({ target }) => change(target.checked),
    ...attributes,
  });

/** `choices` are values, or [value, label, disabled]. */
export function select(choices, chosen, change, attributes = {}) {
  const options = choices.map((choice) => {
    const [value, label = String(value), disabled] = [choice].flat();
    return el("option", { value, disabled, selected: value === chosen }, label);
  });
  return el("select", { onchange: ({ target }) => change(target.value), ...attributes }, options);
}

/** The library's words as a sentence, with its `commands` set as code. */
export const prose = (text) =>
  sentence(text)
    .replace(/ ± /g, "\u00a0±\u00a0")
    .replace(/(?<=\d) (?=[kMG]?Hz|Ω|dB)/g, "\u00a0")
    .split("`")
    .map((part, index) => (index % 2 ? el("code", {}, part) : part));

/** A box of the `kind` "ok", "note" or "fault". */
export const callout = (kind, ...children) =>
  el(`div.callout.${kind}`, {}, icon(kind), el("div", {}, children));

/** "2.4501 ± 0.0012 GHz", with the uncertainty set more quietly. */
export function quantity(text) {
  if (!text) return el("span.quiet", {}, "–");
  const [, value, spread, unit] = /^(\S+) ± ([\d.]+)(.*)$/.exec(text) ?? [text, text, "", ""];
  return [
    el("span.value", {}, value.replace("-", "−") + unit),
    spread && el("span.spread", {}, ` ± ${spread}`),
  ];
}

/** Tabs that set one of this tab's own topics. `labels` is by value. */
export function showTabs(list, topic, labels) {
  const values = Object.keys(labels);
  const onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const index = (values.indexOf(state[topic]) + step + values.length) % values.length;
    set(topic, values[index]);
    list.children[index].focus();
  };
  render(
    list,
    values.map((value) => {
      const chosen = value === state[topic];
      const attributes = { role: "tab", "aria-selected": chosen, tabindex: chosen ? 0 : -1 };
      return button(labels[value], () => set(topic, value), { ...attributes, onkeydown });
    }),
  );
}

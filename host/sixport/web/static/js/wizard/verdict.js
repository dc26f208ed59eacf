// How the calibration went, and what can be taken again.
import { el } from "../dom.js";
import { hertz, spaced } from "../format.js";
import { send } from "../link.js";
import { paragraphs } from "../panels/answers.js";
import { callout, select } from "../widgets.js";
import { command, onward } from "./parts.js";

const KINDS = { GOOD: "ok", USABLE: "note", POOR: "fault", BAD: "fault" };

/** A bar for each frequency: a whole one where it is trusted, and a short one where flagged. */
function strip(points) {
  const bar = ([, flags], at) =>
    el(flags ? "rect.fault" : "rect.ok", {
      x: at,
      y: flags ? 6 : 0,
      width: 0.75,
      height: flags ? 4 : 10,
    });
  const attributes = {
    viewBox: `0 0 ${points.length} 10`,
    preserveAspectRatio: "none",
    "aria-hidden": true,
  };
  const ends = [points[0], points.at(-1)].map(([hz]) => el("span", {}, hertz(hz, 4)));
  return el(
    "div.strip",
    {},
    el("svg", attributes, points.map(bar)),
    el("div.quiet.small", {}, ends),
  );
}

function amend({ guide, busy }) {
  const names = guide.standards.map(({ name }) => name);
  const pairs = names.flatMap((first, at) => names.slice(at + 1).map((second) => [first, second]));
  const choices = pairs.map((pair, at) => [at, pair.map(spaced).join(" and ")]);
  const swap = (at) => send("wizard.swap", { first: pairs[at][0], second: pairs[at][1] });
  return el(
    "fieldset.stack",
    { disabled: Boolean(busy) },
    el("span.quiet.small", {}, "Take a standard again"),
    el(
      "div.wrap",
      {},
      names.map((name) => command(spaced(name), "wizard.choose", { name })),
    ),
    pairs.length &&
      el(
        "div.wrap",
        {},
        select([["", "Exchange two that were mixed up", true], ...choices], "", swap, {
          "aria-label": "Exchange two standards",
        }),
      ),
  );
}

export function verdict(wizard) {
  const { result } = wizard.guide;
  const bad = result?.verdict === "BAD";
  const lines = result?.summary.map((line) => line.replace(/^Verdict: \w+\. /, ""));
  return {
    title: result
      ? `The calibration is ${result.verdict.toLowerCase()}`
      : wizard.busy
        ? "Solving"
        : "It could not be solved",
    body: [
      result && [
        callout(KINDS[result.verdict], paragraphs(lines)),
        strip(result.points),
        result.warnings.length && callout("fault", paragraphs(result.warnings)),
      ],
      amend(wizard),
    ],
    buttons: [
      command("Start again", "wizard.go", { step: wizard.purpose === "full" ? "kit" : "start" }),
      result &&
        (bad
          ? command("Use it anyway", "wizard.save", { force: true })
          : onward("Save and measure", "wizard.save")),
    ],
  };
}

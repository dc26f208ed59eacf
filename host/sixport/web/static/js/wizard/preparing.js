// The steps before the first standard: the doctor's checks, the diode laws, and the kit.
import { el } from "../dom.js";
import { pick } from "../files.js";
import { hertz, spaced } from "../format.js";
import { send } from "../link.js";
import { paragraphs } from "../panels/answers.js";
import { withUnit } from "../panels/sweep.js";
import { callout, field, icon, input, prose, select } from "../widgets.js";
import { back, command, onward, option } from "./parts.js";

const POINTS = [11, 21, 51, 101, 201, 401];

export function check({ checks }) {
  const faulty = checks?.some(({ verdict }) => verdict === "fault");
  const finding = ({ subject, verdict, found, fix }) =>
    el(
      "li",
      {},
      el(`span.${verdict}`, { role: "img", "aria-label": verdict }, icon(verdict)),
      el("b", {}, subject),
      el("div", {}, found, fix && el("p.cure", {}, prose(fix))),
    );
  return {
    title: "Check the board",
    body: [
      el("p.quiet", {}, "A 50 Ω load on the test port shows the levels best."),
      el("ul.checks", {}, checks?.map(finding)),
    ],
    buttons: [
      command("Check again", "preparation.examine", {}, faulty ? { class: "primary" } : {}),
      (faulty ? command : onward)(faulty ? "Go on anyway" : "Next", "wizard.go", { step: "laws" }),
    ],
  };
}

export function laws({ laws: report, busy }) {
  return {
    title: "Diode laws",
    body: [
      el(
        "p.quiet",
        {},
        "Each diode's law turns its voltage into power. They are found once for a board.",
      ),
      report
        ? callout("ok", paragraphs(report))
        : callout("note", "This board has no diode laws yet. Choose a way to find them."),
      el(
        "div.options",
        {},
        option(
          "Find them with no meter",
          "Connect a short, an open and an open cable when asked.",
          () => send("preparation.find_laws"),
          busy,
        ),
        option(
          "Fit a metered table",
          "A CSV file with power_dbm, and then v1 to v4.",
          () => pick("table"),
          busy,
        ),
      ),
    ],
    buttons: [back("check"), onward("Next", "wizard.go", { step: "kit" }, { disabled: !report })],
  };
}

function planFields(kits, { kit: key, start, stop, points }) {
  const values = { kit: key, start, stop, points };
  const change = (changes) => send("preparation.plan", { ...values, ...changes });
  const end = (label, name) =>
    field(
      label,
      input(hertz(values[name]), (typed) => change({ [name]: withUnit(typed, values[name]) })),
    );
  return el(
    "div.plan",
    {},
    field(
      "Kit",
      select(Object.entries(kits), key, (chosen) => change({ kit: chosen })),
    ),
    end("Start", "start"),
    end("Stop", "stop"),
    field(
      "Points",
      select([...new Set([...POINTS, points])], points, (count) =>
        change({ points: Number(count) }),
      ),
    ),
  );
}

function remarks({ strength, weak, warnings, ideal, unfinished }) {
  const taken = unfinished?.taken ?? [];
  const minutes = Math.max(Math.round(unfinished?.age_s / 60), 1);
  return [
    warnings?.map((warning) => callout("fault", prose(warning))),
    strength && callout(weak ? "fault" : "ok", paragraphs(strength)),
    unfinished &&
      callout(
        "note",
        taken.length
          ? `A calibration that began ${minutes} min ago already has ${taken.map(spaced).join(", ")}.${unfinished.stale ? " The board has probably drifted since." : ""}`
          : "An unfinished calibration with another kit or sweep will be replaced.",
      ),
    ideal &&
      callout(
        "note",
        prose(
          "these are ideal parts. If yours differ, describe them in a file, and start with `sixport web --kit FILE`",
        ),
      ),
  ];
}

export function kit({ kits, plan }) {
  const resumable = plan?.unfinished?.taken.length;
  const standard = ([name, words]) => [el("dt", {}, spaced(name)), el("dd", {}, words)];
  return {
    title: "Choose the kit and the band",
    body: plan && [
      planFields(kits, plan),
      remarks(plan),
      el("dl.parts", {}, plan.standards.map(standard)),
    ],
    buttons: [
      back("laws"),
      resumable && command("Start afresh", "wizard.begin"),
      onward(
        resumable ? "Resume" : "Begin",
        "wizard.begin",
        { resume: Boolean(resumable) },
        { disabled: !plan?.strength },
      ),
    ],
  };
}

// The charts against frequency or distance: the columns that each draws, and its vertical axis.
import { lossEnds, ohmEnds, ticks, vswrEnds, vswrTicks, zeroEnds } from "./scales.js";

export const KINDS = {
  vswr: {
    title: "VSWR",
    lines: ["vswr"],
    ends: vswrEnds,
    usual: [1, 10],
    log: true,
    ticks: vswrTicks,
  },
  loss: {
    title: "Return loss",
    unit: "dB",
    lines: ["loss"],
    ends: lossEnds,
    usual: [0, 30],
    down: true,
  },
  ohms: { title: "R and X", unit: "Ω", lines: ["R", "X"], ends: ohmEnds, usual: [-100, 100] },
  phase: {
    title: "Phase",
    unit: "°",
    lines: ["phase"],
    ends: () => [-180, 180],
    usual: [-180, 180],
    ticks: (ends, most) => ticks(ends, most, most > 7 ? 45 : 90),
    wraps: 180,
  },
  u: { title: "Standard uncertainty of Γ", lines: ["u"], ends: zeroEnds, usual: [0, 0.002] },
  impulse: { title: "Reflection", lines: ["impulse"], ends: zeroEnds, usual: [0, 1], x: "m" },
  profile: {
    title: "Impedance",
    unit: "Ω",
    lines: ["impedance_ohm"],
    ends: ohmEnds,
    usual: [0, 100],
    x: "m",
  },
  smith: { title: "Smith chart" },
};

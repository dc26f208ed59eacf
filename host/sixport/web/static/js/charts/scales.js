// Axes: round ticks, and the height of each kind of chart.

const VSWR_TOPS = [1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 1000];
const VSWR_TICKS = [1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000];

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
}

export function ticks(
  [low, high],
  most,
  step = roundStep(Math.abs(high - low) / Math.max(most, 1)),
) {
  const first = Math.ceil(Math.min(low, high) / step - 1e-6);
  const count = Math.floor(Math.max(low, high) / step + 1e-6) - first + 1;
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}

export function vswrTicks(ends, most) {
  if (ends[1] < 3) return ticks(ends, most);
  const inside = VSWR_TICKS.filter((tick) => tick <= ends[1] && (tick !== 1.2 || ends[1] < 20));
  return inside.length > most + 1 ? inside.filter((tick) => /^(1|2|5|10+)$/.test(tick)) : inside;
}

/** Round ends that hold `low` to `high`, with a little room. */
export function roundEnds(low, high) {
  const step = roundStep((high - low || 1e-3) / 5);
  return [Math.floor(low / step + 0.05) * step, Math.ceil(high / step + 0.1) * step];
}

// Each of these takes the values that are in view, rising, and gives the ends of the axis.

export function vswrEnds(values) {
  const wanted = Math.min(values.at(-1), Math.max(10, 4 * values[0])); // the dip is what matters
  return [1, VSWR_TOPS.find((top) => top >= wanted) ?? VSWR_TOPS.at(-1)];
}

export const lossEnds = (values) => roundEnds(Math.min(values[0], 0), Math.min(values.at(-1), 80));

export function ohmEnds(values) {
  // One point near an open would flatten all the others.
  const [lower, upper] = [0.15, 0.85].map((share) => values[Math.floor(share * values.length)]);
  const reach = Math.max(500, 3 * Math.abs(lower), 3 * Math.abs(upper));
  return roundEnds(Math.max(Math.min(values[0], 0), -reach), Math.min(values.at(-1), reach));
}

export const zeroEnds = (values) => roundEnds(Math.min(values[0], 0), Math.max(values.at(-1), 0));

/** The ends that are `held`, for as long as they serve, so that noise never moves an axis. */
export function steady(held, wanted) {
  const serves = held && wanted[0] >= held[0] && wanted[1] <= held[1];
  return serves && wanted[1] - wanted[0] > 0.4 * (held[1] - held[0]) ? held : wanted;
}

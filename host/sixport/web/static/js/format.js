// Numbers and messages as text. Measured values come from the server already formatted.

const UNITS = [
  [1e9, "GHz"],
  [1e6, "MHz"],
  [1e3, "kHz"],
  [1, "Hz"],
];

export const unitOf = (hz) => UNITS.find(([size]) => Math.abs(hz) >= size) ?? UNITS.at(-1);

export const figures = (value, digits) =>
  String(Number(value.toPrecision(digits))).replace("-", "−");

export function hertz(hz, digits = 10) {
  const [size, unit] = unitOf(hz);
  return `${figures(hz / size, digits)} ${unit}`;
}

export const span = ([low, high]) => `${hertz(low, 4)} to ${hertz(high, 4)}`;

/** With a capital and a full stop. A file's name at the start keeps its case. */
export const sentence = (text) =>
  text
    .replace(/^[a-z](?=[a-z]*[ ,:;])/, (first) => first.toUpperCase())
    .replace(/(?<![.?:])$/, ".");

/** "ism2400" as "ISM 2400", and "70cm" as "70 cm". */
export const bandName = (name) => name.replace("ism", "ISM ").replace(/(\d)(c?m)$/, "$1 $2");

export const spaced = (name) => name.replaceAll("_", " ");

"""What to do about each flag of a reading, a calibrated frequency or a measured Γ."""

from sixport.core.flags import Flag

ADVICE = {
    Flag.BLIND_FREQUENCY: "the detectors cannot tell loads apart here; use another frequency",
    Flag.MIRROR_AMBIGUITY: "two answers fit the readings equally well; add a lossy standard, "
    "or use another frequency",
    Flag.SATURATION: "a detector is beyond the converter's range; lower the source level",
    Flag.NO_SIGNAL: "check the source and its cable",
    Flag.OUTSIDE_DIODE_TABLE: "a detector's law is extrapolated, or too uncertain; change the "
    "source level, or measure a wider and closer table",
    Flag.UNSTEADY: "the samples scatter more than noise explains; tighten the connectors, "
    "and let the source warm up",
    Flag.DOES_NOT_FIT_CALIBRATION: "suspect source harmonics, a loose connector, or drift that "
    "this sweep cannot follow; run `sixport calibrate --refresh`, or calibrate again",
    Flag.WEAK_KIT: "the standards are too alike here; add one of another length or loss",
    Flag.STANDARDS_DISAGREE: "the readings do not match the standards' definitions; check those, "
    "the connectors, the diode laws and the source's filter",
    Flag.SPARSE_CALIBRATION: "the calibrated frequencies are too far apart to interpolate; "
    "calibrate with more points",
    Flag.SOURCE_UNLOCKED: "the synthesiser did not lock; check its reference and supply",
    Flag.PICK_UP: "the detectors see a transmitter; measure with --chop. If it is flagged even "
    "then, it is too strong or comes in bursts: move the antenna, or wait",
    Flag.UNFILTERED: "no filter serves this frequency, so the source's harmonics pass; fit one, "
    "and name it in the board's setting bands_hz or filters. If the source is clean already, run "
    "`sixport upload --set filters=external`",
    Flag.NEEDS_FIVE_STANDARDS: "this junction learns almost nothing from unknown loads; it needs "
    "five known standards, one of them lossy",
    Flag.DOUBTFUL_INPUT: "the calibration or the file that this came from flagged the point",
}

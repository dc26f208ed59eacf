"""What to do about each flag of corrected S-parameters."""

from sixport.core.flags import NetworkFlag

ADVICE = {
    NetworkFlag.WEAK_KIT: "the standards are too alike here; add one of another length",
    NetworkFlag.STANDARDS_DISAGREE: "the standards do not fit one calibration; check which "
    "file is which, their lengths or definitions, and any switch terms",
    NetworkFlag.UNSOLVED: "a reading is missing, or the standards give no solution here",
    NetworkFlag.SIGN_AMBIGUITY: "the phase may be out by 180°; sweep a wider band in finer steps, "
    "say which guide it is in, or give the reflect's offset or the rough delay",
    NetworkFlag.BRANCH_AMBIGUITY: "another propagation constant fits the lines as well; give a "
    "closer estimate of ε_eff, or add a shorter line",
    NetworkFlag.WEAK_REFLECT: "the reflect standard hardly reflects; use a short or an open",
    NetworkFlag.PHASE_STATES_ALIKE: "the switched lines give nearly the same phase here; "
    "add a line of another length",
    NetworkFlag.PHASE_STATES_DISAGREE: "the phase states do not fit one device; suspect a loose "
    "connector, drift, an amplifier in compression, or a device wrongly called reciprocal",
    NetworkFlag.DOUBTFUL_READING: "a six-port flagged its reading, or could barely resolve it; "
    "check each board alone, and put a pad after an amplifier",
    NetworkFlag.WEAK_MISMATCH: "the mismatch standard must both reflect and transmit; use a tee "
    "with a load on its third arm",
}

"""Why a point of a material measurement cannot be trusted."""

from sixport.core.flags import PointFlag


class MaterialFlag(PointFlag):
    """The flags of ε and μ."""

    HALF_WAVE_RESONANCE = 1
    AMBIGUOUS_BRANCH = 2
    OPAQUE = 4
    INSENSITIVE = 8
    NEGATIVE_LOSS = 16
    PORTS_DISAGREE = 32
    WRONG_LENGTHS = 64
    DOES_NOT_FIT = 128
    OVERMODED = 256
    NO_SOLUTION = 512
    DOUBTFUL_INPUT = 1024
    WRONG_REFERENCE_IMPEDANCE = 2048


ADVICE = {
    MaterialFlag.HALF_WAVE_RESONANCE: "the reflection vanishes, so ε and μ cannot be told apart; "
    "if μ = 1, use the nonmagnetic method",
    MaterialFlag.AMBIGUOUS_BRANCH: "another number of wavelengths in the sample fits as well; "
    "sweep a wider band with more points, or use a thinner sample with an estimate of ε·μ",
    MaterialFlag.OPAQUE: "the transmission is lost in noise; use a thinner sample",
    MaterialFlag.INSENSITIVE: "the S-parameters' uncertainty moves the result by over 25%; "
    "a sample near a quarter of a wavelength thick does best",
    MaterialFlag.NEGATIVE_LOSS: "no passive sample does this; check the lengths and calibration",
    MaterialFlag.PORTS_DISAGREE: "the two faces reflect differently; check the lengths before and "
    "after the sample, or have its position found",
    MaterialFlag.WRONG_LENGTHS: "measure the sample and the holder again, or find the holder's "
    "length from an empty sweep",
    MaterialFlag.DOES_NOT_FIT: "no sample with μ = 1 gives these S-parameters; check the lengths, "
    "or whether it is magnetic",
    MaterialFlag.OVERMODED: "the empty guide carries a second mode here; use a smaller one",
    MaterialFlag.NO_SOLUTION: "no material gives this reading; check the file and the lengths",
    MaterialFlag.WRONG_REFERENCE_IMPEDANCE: "the S-parameters were renormalised, as field solvers "
    "do to 50 ohm; export them in the empty guide's own impedance, with renormalisation off",
    MaterialFlag.DOUBTFUL_INPUT: "the S-parameters themselves were flagged",
}

"""A design prints as a few lines that hold its main figures."""

import numpy as np
import pytest

from sixport import design

FR4, BAND = design.Substrate.named("FR4"), (1e9, 1.4e9)


@pytest.fixture(scope="module")
def results():
    divider = design.design_divider("tee", BAND, substrate=FR4, optimise=False)
    line, planar = design.design_uniform_line(FR4, 1e9), design.design_planar_kit(BAND, FR4)
    trials, offsets = design.estimate_yield(divider, trials=20), design.design_offset_kit(BAND)
    return [
        (divider, f"S11 {divider.worst_db['S11']:.1f} dB"),
        (trials, f"{trials.share:.1%} of 20"),
        (line, f"{line.worst_noise_gain:.3g}"),
        (line.prediction, f"{line.worst_noise_gain:.3g}"),
        (line.line.sweep(np.linspace(*BAND, 500)), "1 GHz to 1.4 GHz"),
        (planar, f"{planar.offsets_m[0] * 1e3:.4g} mm"),
        (planar.trl, f"{planar.trl.worst_error:.3g}"),
        (offsets, f"{offsets.weakness.max():.3g}"),
        (design.kit_layout(planar), "vias"),
    ]


@pytest.mark.filterwarnings("ignore::sixport.SixportWarning")
def test_each_result_is_a_few_lines(results):
    for result, figure in results:
        text = repr(result)
        assert text.startswith(f"<{type(result).__name__}: ") and figure in text
        assert text.count("\n") < 5 and len(text) < 400

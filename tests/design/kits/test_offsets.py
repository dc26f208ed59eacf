import numpy as np
import pytest

from sixport.design import Substrate, design_offset_kit
from sixport.errors import InputError
from sixport.files.stored.kit import load_kit, save_kit
from sixport.standards.strength import assess_kit

BAND = (300e6, 4.4e9)


def test_the_saved_kit_is_strong_at_every_frequency(tmp_path):
    kit = design_offset_kit(BAND, eps_eff=2.04)
    save_kit(tmp_path / "kit.toml", kit.to_kit())
    saved, sweep = load_kit(tmp_path / "kit.toml"), np.arange(300e6, 4.4001e9, 1e6)
    worst = assess_kit(saved, sweep).weakness.max()
    assert len(saved.standards) == 6
    assert worst == pytest.approx(kit.weakness.max(), rel=0.01)
    assert worst < 2


def test_microstrip_offsets_carry_their_loss_and_keep_to_the_longest():
    band = (1e9, 2e9)
    kit = design_offset_kit(
        band, substrate=Substrate.named("FR4"), shorts_only=True, longest_m=0.04
    )
    assert set(kit.ends) == {"short"}
    assert max(kit.lengths_m) <= 0.04
    report = assess_kit(kit.to_kit(), kit.sweep_hz)
    assert report.weakness == pytest.approx(kit.weakness, rel=1e-3)
    assert 0.8 < np.abs(report.gamma[:, -1]).max() < 0.99


@pytest.mark.slow
def test_too_few_offsets_are_refused_with_the_number_that_does():
    with pytest.raises(InputError, match=r"nearest possible is \d.*take 3 offsets"):
        design_offset_kit((200e6, 4.4e9), offsets=2)


@pytest.mark.slow
def test_offsets_too_short_for_the_band_are_refused():
    with pytest.raises(InputError, match="allow longer offsets"):
        design_offset_kit(BAND, longest_m=2e-3)

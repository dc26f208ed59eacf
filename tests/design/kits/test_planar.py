import numpy as np
import pytest

from sixport.design import Substrate, design_planar_kit, design_trl_kit, kit_layout
from sixport.errors import InputError
from sixport.files.stored.kit import load_kit, save_kit
from tests.design.boards import Board, strip_size

FR4, BAND = Substrate.named("FR4"), (300e6, 4.4e9)


def test_a_narrow_band_gets_an_eighth_wave_offset_and_three_thrus():
    kit = design_planar_kit((15e9, 21e9), Substrate.named("5880"))
    assert list(kit.reflects) == ["open", "short", "offset_open", "offset_short"]
    assert len(kit.thrus_m) == 3
    assert kit.to_kit()["offset_open"].reflection(18e9) == pytest.approx(-1j, abs=0.01)


def test_the_saved_kit_is_the_line_model_and_some_offset_always_stands_apart(tmp_path):
    kit = design_planar_kit(BAND, FR4)
    save_kit(tmp_path / "kit.toml", kit.to_kit())
    saved, sweep = load_kit(tmp_path / "kit.toml"), np.linspace(*BAND, 333)
    opens = np.array([saved[f"offset_open_{n}"].reflection(sweep) for n in (1, 2)])
    for gamma, length_m in zip(opens, kit.offsets_m, strict=True):
        s21 = kit.line.to_network(length_m, sweep).s[:, 1, 0]
        assert np.abs(gamma - s21**2).max() < 0.002
    assert np.abs(np.sin(np.angle(opens))).max(axis=0).min() > np.sin(np.radians(20))
    z = 2j * np.pi * 4e9 * kit.short_inductance_h
    assert saved["short"].reflection(4e9) == pytest.approx((z - 50) / (z + 50))


def test_the_planar_kits_gerbers_hold_each_standard(tmp_path):
    kit = design_planar_kit(BAND, FR4, access_m=12e-3)
    board = Board(kit_layout(kit), tmp_path)
    assert board.island_count == len(kit.reflects) + len(kit.thrus_m) == 9
    strips = np.array([strip_size(shape) for shape in board.shapes])
    assert strips[:, 0] == pytest.approx(kit.line.width_m * 1e3, abs=1e-5)
    offsets = 12 + 1e3 * np.array([0, *kit.offsets_m])
    thrus = 24 + 1e3 * np.array(list(kit.thrus_m.values()))
    lengths = np.concatenate([offsets, offsets - 1e3 * kit.open_extension_m, thrus])
    assert sorted(strips[strips[:, 1] > 2, 1]) == pytest.approx(sorted(lengths), abs=0.003)
    assert np.unique(np.real(board.holes)) == pytest.approx(sorted(offsets), abs=1e-3)
    assert len({board.island_at(hole) for hole in board.holes} - {0}) == 3


def test_every_strip_of_a_trl_kit_meets_the_boards_edge(tmp_path):
    kit = design_trl_kit(BAND, substrate=FR4)
    board = Board(kit_layout(kit), tmp_path)
    edges = [e for e in board.stack.outline.objects if e.x1 == e.x2]
    ends = [
        sum(
            np.abs(shape.real - e.x1).min() < 0.002
            and min(e.y1, e.y2) < shape.imag.mean() < max(e.y1, e.y2)
            for e in edges
        )
        for shape in board.shapes
    ]
    assert sorted(ends) == [1, 1, 2, 2, 2]  # the reflect's two halves, the thru and two lines
    longest = max(strip_size(shape)[1] for shape in board.shapes)
    assert longest == pytest.approx(kit.carriers_m["line_1"] * 1e3, abs=0.003)


def test_a_layout_needs_a_substrate():
    with pytest.raises(InputError, match="on a substrate"):
        kit_layout(design_trl_kit(BAND, eps_eff=3))

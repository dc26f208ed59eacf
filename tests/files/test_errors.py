"""Covariance, shared errors and flags through every file, and through what others do to one."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest
import skrf

import sixport
from sixport import Measurement, SixportWarning, SParameters, load_sparameters, save_sparameters
from sixport.core.covariance import covariance_of_modes
from sixport.files.formats import error_records
from sixport.network import NetworkFlag

HZ = np.linspace(1e9, 2e9, 7)


def result(ports=2):
    rng = np.random.default_rng(ports)

    def normal(*more):
        return rng.normal(size=(len(HZ), ports, ports, *more, 2)) @ [1, 1j]

    shared = 2e-3 * normal(3)
    covariance = covariance_of_modes(shared) + covariance_of_modes(1e-3 * normal(2 * ports**2))
    flags = NetworkFlag.WEAK_KIT.where(HZ[1] == HZ) | NetworkFlag.SIGN_AMBIGUITY.where(HZ[4] == HZ)
    return SParameters(HZ, 0.2 * normal(), covariance=covariance, flags=flags, shared=shared)


def assert_same(back, saved):
    assert back.s == pytest.approx(saved.s, nan_ok=True) and back.z0 == saved.z0
    assert back.flag_words == saved.flag_words
    valued = np.isfinite(saved.s).all(axis=(1, 2))
    assert back.covariance[valued] == pytest.approx(saved.covariance[valued], abs=2e-9)
    assert back.shared[valued] == pytest.approx(saved.shared[valued], abs=2e-7)


def edit(path, change):
    with path.open(newline="") as file:
        rows = change(list(csv.DictReader(file)))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def without(*names):
    return lambda rows: [{k: v for k, v in row.items() if k not in names} for row in rows]


@pytest.mark.parametrize("ending", ["s{}p", "ts", "csv"])
@pytest.mark.parametrize("ports", [1, 2, 3])
def test_everything_comes_back_and_scikit_rf_sees_only_the_values(tmp_path, ports, ending):
    path, saved = tmp_path / f"a.{ending.format(ports)}", replace(result(ports), z0=75)
    save_sparameters(path, saved)
    assert_same(load_sparameters(path), saved)
    if ending != "csv":
        peer = skrf.Network(path)
        assert np.array_equal(peer.s, saved.s) and np.all(peer.z0 == 75)


@pytest.mark.parametrize("name", ["a.s1p", "a.csv"])
def test_a_measurement_keeps_causes_of_another_kind_through_either_reader(tmp_path, name):
    saved = Measurement.of(result(1))
    save_sparameters(tmp_path / name, saved)
    assert_same(sixport.load_measurement(tmp_path / name), saved)
    assert_same(load_sparameters(tmp_path / name), sixport.as_sparameters(saved))


@pytest.mark.filterwarnings("ignore:.*(no value|flagged at)")
@pytest.mark.parametrize("names", [("a.s2p", "b.csv"), ("a.csv", "b.ts")])
def test_a_point_with_no_value_keeps_its_flag(tmp_path, names):
    saved = result()
    saved = replace(saved, s=np.where(np.isin(HZ, HZ[[0, 4]])[:, None, None], np.nan, saved.s))
    first, second = (tmp_path / name for name in names)
    save_sparameters(first, saved)
    sixport.convert_file(first, second)
    assert_same(load_sparameters(second), saved)
    assert len(sixport.read_network(second).f) == 5


@pytest.mark.parametrize("name", ["a.s2p", "a.csv"])
def test_errors_that_nearly_cancel_still_do(tmp_path, name):
    common = np.random.default_rng(0).uniform(0.01, 0.02, size=(len(HZ), 8, 1))
    saved = SParameters(HZ, result().s, covariance=common @ common.mT + 4e-12 * np.eye(8))
    save_sparameters(tmp_path / name, saved)
    variances = np.linalg.eigvalsh(load_sparameters(tmp_path / name).covariance)
    assert np.sqrt(variances[:, :7]) == pytest.approx(2e-6, rel=0.2)


def test_what_is_unknown_infinite_or_exact_stays_so(tmp_path):
    sizes = np.array([np.nan, np.inf, 0, 1e-30, 1, 1, 1])
    covariance = np.where(np.eye(2, dtype=bool), sizes[:, None, None], 0)
    saved = SParameters(HZ, result(1).s, covariance=covariance)
    save_sparameters(tmp_path / "a.s1p", saved)
    back = load_sparameters(tmp_path / "a.s1p")
    np.testing.assert_allclose(back.uncertainty, saved.uncertainty, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:.*flagged at")
@pytest.mark.parametrize(("name", "form"), [("b.s2p", "db"), ("b.csv", "ma")])
def test_converting_moves_the_errors_as_it_would_move_noisy_sweeps(tmp_path, name, form):
    saved = result(3)
    save_sparameters(tmp_path / "a.s3p", saved)
    sixport.convert_file(tmp_path / "a.s3p", tmp_path / name, z0=120, ports=[3, 1], form=form)
    back = load_sparameters(tmp_path / name)

    def moved(sweeps):
        s = skrf.network.renormalize_s(sweeps.reshape(-1, 3, 3), 50, 120)
        return s[:, [[2], [0]], [2, 0]].reshape(-1, len(HZ), 2, 2)

    parts = (moved(saved.draws(2000)) - back.s).copy().view(float).reshape(2000, len(HZ), 8)
    scatter = np.einsum("rfa,rfb->fab", parts, parts) / 2000
    assert back.covariance == pytest.approx(scatter, abs=0.1 * scatter.max())
    first_mode = moved(saved.s + saved.shared[..., 0])[0] - back.s
    assert back.shared[..., 0] == pytest.approx(first_mode, abs=5e-5)
    assert back.flag_words == saved.flag_words


def test_a_network_handed_back_unchanged_keeps_its_errors(tmp_path):
    sixport.write_touchstone(tmp_path / "a.s2p", result())
    with pytest.warns(SixportWarning, match="flagged at 2 of 7"):
        network = sixport.read_network(tmp_path / "a.s2p")
    sixport.save(tmp_path / "b.csv", network)
    assert_same(load_sparameters(tmp_path / "b.csv"), result())


@pytest.mark.parametrize("saved", [result(), Measurement.of(result(1))], ids=["two", "one"])
def test_rows_may_be_deleted_sorted_and_rounded(tmp_path, saved):
    def rounded(cell):
        return f"{float(cell):.8g}" if re.fullmatch(r"[-\d.e]+", cell) else cell

    path = tmp_path / "a.csv"
    save_sparameters(path, saved)
    edit(path, lambda rows: [{k: rounded(v) for k, v in rows[i].items()} for i in (4, 0, 1)])
    assert_same(load_sparameters(path), sixport.as_sparameters(saved).at([0, 1, 4]))


def test_two_sweeps_in_one_table_share_no_errors(tmp_path):
    low, high = tmp_path / "low.csv", tmp_path / "high.csv"
    save_sparameters(low, result()[:3])
    save_sparameters(high, result()[3:])
    low.write_text(low.read_text() + high.read_text())
    back = load_sparameters(low)
    assert back.uncertainty == pytest.approx(result().uncertainty)
    assert not np.any(back.shared[0] * back.shared[-1]) and back.shared[0].any()


@pytest.mark.parametrize(
    ("ports", "change", "warning"),
    [
        (2, without("error_record"), "it holds no covariance"),
        (2, without("z0_ohm"), "7 of 7 rows have no covariance"),
        (2, without("flags"), "flags column is gone"),
        (2, lambda rows: [rows[0] | {"s21_re": 0.9}, *rows[1:]], "1 of 7 rows"),
        (2, lambda rows: [rows[0] | {"error_record": rows[0]["error_record"][:-20]}], "1 of 1"),
        (1, without("shared2_re", "shared2_im"), "shared columns are gone"),
        (1, without("z0_ohm"), "no longer agrees"),
        (1, lambda rows: [rows[0] | {"gamma_re": 0.9}, *rows[1:]], "line 2.* no longer agrees"),
        (1, without("cov_re_im"), "all three|no covariance"),
    ],
)
def test_what_a_spreadsheet_loses_is_said_and_the_sizes_stay(tmp_path, ports, change, warning):
    path, saved = tmp_path / "a.csv", replace(result(ports), z0=75)
    sixport.save_measurement(path, saved)
    edit(path, change)
    with pytest.warns(SixportWarning, match=warning):
        back = load_sparameters(path)
    assert back.uncertainty == pytest.approx(saved.uncertainty[: len(back.s)])


def test_an_uncertainty_that_is_raised_by_hand_counts(tmp_path):
    save_sparameters(tmp_path / "a.csv", result())
    edit(tmp_path / "a.csv", lambda rows: [row | {"u_s21": 0.5} for row in rows])
    with pytest.warns(SixportWarning, match="the larger is taken"):
        assert load_sparameters(tmp_path / "a.csv").uncertainty[:, 1, 0] == pytest.approx(0.5)


def rewritten(tmp_path, change):
    """What a program leaves that writes other numbers, in GHz and dB, under the same comments."""
    path = tmp_path / "a.s2p"
    save_sparameters(path, result())
    comments = [line for line in path.read_text().splitlines() if line.startswith("!")]
    peer = change(skrf.Network(path))
    rows = np.stack([peer.s_db.mT, peer.s_deg.mT], axis=-1).reshape(-1, 8)
    lines = [f"{f / 1e9:.6f}" + " %.3f" * 8 % tuple(r) for f, r in zip(peer.f, rows, strict=True)]
    path.write_text("\n".join([*comments, "# GHz S DB R 50", *lines]))
    return load_sparameters(path)


def test_rounding_by_another_program_loses_nothing(tmp_path):
    back = rewritten(tmp_path, lambda peer: peer)
    assert back.uncertainty == pytest.approx(result().uncertainty)
    assert back.flag_words == result().flag_words


@pytest.mark.parametrize(
    "change", [lambda n: n.flipped(), lambda n: n * np.tile([[1, 1], [1, 1.05]], (7, 1, 1))]
)
def test_other_values_do_not_inherit_the_errors(tmp_path, change):
    with pytest.warns(SixportWarning, match="7 of 7 points no longer fit"):
        assert rewritten(tmp_path, change).covariance is None


def test_a_flagged_point_that_is_gone_is_reported(tmp_path):
    with pytest.warns(SixportWarning, match="1 of the points that it flags are gone"):
        rewritten(tmp_path, lambda peer: peer[::2])


def test_shared_errors_that_would_not_fit_keep_their_size(tmp_path, monkeypatch):
    monkeypatch.setattr(error_records, "_LONGEST", 72)
    with pytest.warns(SixportWarning, match="largest 2 of its 3"):
        save_sparameters(tmp_path / "a.s2p", result())
    back = load_sparameters(tmp_path / "a.s2p")
    assert back.shared.shape[-1] == 2
    assert back.covariance == pytest.approx(result().covariance, abs=2e-9)


def test_unequal_ports_are_renormalised_unless_they_are_raw(tmp_path):
    path, network = tmp_path / "a.ts", replace(result(), flags=0).to_network()
    network.z0 = [50, 75]
    sixport.write_touchstone(path, network)
    assert_same(load_sparameters(path, raw=True), replace(result(), flags=0))
    with pytest.warns(SixportWarning, match="renormalised to 50"):
        assert_same(load_sparameters(path), SParameters.from_network(network))
    assert load_sparameters(path, port=2).uncertainty[:, 0, 0] == pytest.approx(
        result().uncertainty[:, 1, 1]
    )

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sixport.core.e24 import nearest_e24
from sixport.core.units import parse_quantity
from sixport.design import ChipResistor, Substrate, compare_dividers, design_divider
from sixport.design.dividers.topology import KINDS
from sixport.errors import InputError, SixportWarning
from tests.design.dividers.peer import BAND, DUROID, LIMITS, PUBLISHED, circuit_s

pytestmark = pytest.mark.filterwarnings("error::sixport.errors.SixportWarning")
SHAPES = [(kind, 2) for kind in KINDS] + [(kind, n) for kind in KINDS[:4] for n in (3, 5)]


def meets_the_limits(s):
    db = 20 * np.log10(np.abs(s))
    matches, outputs = db[:, [1, 2], [1, 2]], db[:, 1:, 0]
    return (
        db[:, 0, 0].max() <= -25
        and outputs.min() >= -3.3
        and max(matches.max(), db[:, 2, 1].max()) <= -15
    )


def test_the_published_gysel_has_its_published_figures():
    worst = design_divider("gysel", BAND, fixed=PUBLISHED).worst_db
    assert worst == pytest.approx({"S11": -25.9, "S21": -3.1, "S22": -17.1, "S32": -15.2}, abs=0.06)
    assert worst["S21"] == pytest.approx(-3.10, abs=0.005)


@settings(max_examples=8)
@given(st.floats(6, 11), st.sampled_from([50, 75]))
def test_a_gysel_of_that_relative_width_meets_the_limits_anywhere(decades, z0):
    band = 10**decades, 1.4 * 10**decades
    divider = design_divider("gysel", band, z0=z0)
    assert divider.limits_db == LIMITS
    assert meets_the_limits(circuit_s(divider, np.linspace(*band, 201)))
    assert divider.resistance_ohm == nearest_e24(divider.resistance_ohm)


def test_in_microstrip_it_meets_them_too_with_lines_that_can_be_etched():
    divider = design_divider("gysel", BAND, substrate=DUROID, limits_db=LIMITS)
    assert meets_the_limits(circuit_s(divider, np.linspace(*BAND, 201)))
    assert min(line.width_m for line in divider.lines.values()) >= 0.3e-3
    # The published widths were tuned with a field solver.
    assert divider.lines["Z1"].width_m == pytest.approx(0.483e-3, rel=0.05)
    assert divider.lines["feed"].width_m == pytest.approx(0.797e-3, rel=0.05)


@pytest.mark.parametrize(("kind", "ways"), SHAPES)
def test_the_textbook_design_is_perfect_in_mid_band(kind, ways):
    s = design_divider(kind, BAND, ways=ways, optimise=False).s(18e9)[0]
    assert np.abs(s[:, 0]) == pytest.approx([0, *[ways**-0.5] * ways], abs=1e-9)
    leak = np.abs(np.eye(ways) - 1 / ways) if kind == "tee" else np.zeros((ways, ways))
    assert np.abs(s[1:, 1:]) == pytest.approx(leak, abs=1e-9)
    quadrature = 90 if kind == "three-branch" else 0
    assert np.angle(s[1, 0] / s[2, 0], deg=True) == pytest.approx(quadrature, abs=1e-6)


@pytest.mark.parametrize(("kind", "ways"), SHAPES)
@pytest.mark.parametrize("substrate", [None, Substrate.named("5880", min_width_m=0)])
def test_every_kind_agrees_with_a_scikit_rf_circuit(kind, ways, substrate):
    divider = design_divider(kind, BAND, ways=ways, substrate=substrate, optimise=False)
    sweep = np.linspace(1.1e9, 41e9, 21)
    assert np.abs(divider.s(sweep) - circuit_s(divider, sweep)).max() < 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_lossless_half_wave_lines_are_no_trouble(kind):
    divider = design_divider(kind, BAND, optimise=False)
    sweep = np.array([12e9, 24e9, 36e9, 54e9, 72e9])
    assert np.abs(divider.s(sweep) - divider.s(sweep * (1 + 1e-6))).max() < 1e-3


def test_tuning_recovers_what_the_parasitics_cost():
    request = {"substrate": DUROID, "chip": ChipResistor.named("0402"), "limits_db": {"S32": -10}}
    ideal = design_divider("wilkinson", (17e9, 19e9), optimise=False)
    plain = design_divider("wilkinson", (17e9, 19e9), optimise=False, **request)
    assert plain.worst_db["S32"] > ideal.worst_db["S32"] + 1
    plain, tuned = (
        design_divider("gysel", (17e9, 19e9), optimise=optimise, **request)
        for optimise in (False, True)
    )
    assert tuned.worst_db["S11"] < plain.worst_db["S11"] - 3


def test_side_by_side_shows_what_each_kind_misses():
    dividers = {divider.kind: divider for divider in compare_dividers(BAND, limits_db=LIMITS)}
    assert list(dividers) == list(KINDS)
    assert dividers["gysel"].broken == dividers["wilkinson-transformer"].broken == []
    assert "S11" in dividers["wilkinson"].broken
    assert {"S22", "S32"} <= set(dividers["tee"].broken)
    assert dividers["rat-race"].imbalance_db > 0.1 > dividers["gysel"].imbalance_db
    assert [divider.kind for divider in compare_dividers((1e9, 1.1e9), ways=3)] == list(KINDS[:4])


def test_a_stated_limit_is_met_at_the_cost_of_default_ones():
    with pytest.warns(SixportWarning, match="cannot hold the default .*S32"):
        divider = design_divider("gysel", BAND, limits_db={"s11": -30})
    assert -30.2 < divider.worst_db["S11"] <= -30
    assert divider.worst_db["S32"] < -13


@pytest.mark.slow
@pytest.mark.parametrize(
    ("band", "limits", "broken"),
    [(BAND, LIMITS | {"S11": -60}, ["S11"]), ((1e9, 2e9), LIMITS, list(LIMITS))],
)
def test_both_requests_that_a_refusal_offers_can_be_met(band, limits, broken):
    with pytest.raises(InputError) as refusal:
        design_divider("gysel", band, limits_db=limits)
    offer = str(refusal.value).split("nearest possible is")[1]
    nearest = {name: float(db) for name, db in re.findall(r"(S\d\d) . (\S+) dB", offer)}
    narrower = [parse_quantity(edge, "Hz") for edge in offer.split(" over ")[1].split(" to ")]
    assert list(nearest) == broken
    assert design_divider("gysel", band, limits_db=limits | nearest).broken == []
    assert design_divider("gysel", narrower, limits_db=limits).broken == []


def test_a_line_held_at_the_least_width_is_blamed():
    with pytest.warns(SixportWarning, match="Z1 is held back by the least width, 0.3 mm"):
        design_divider("wilkinson", (1e9, 1.1e9), ways=4, substrate=DUROID)


def test_lines_too_thin_or_too_squat_are_warned_of():
    with pytest.warns(SixportWarning, match="three-branch's Z1 .* too thin"):
        design_divider("three-branch", BAND, substrate=DUROID, optimise=False)
    with warnings.catch_warnings(record=True, action="always") as caught:
        design_divider("tee", (9e9, 11e9), substrate=Substrate.named("FR4"), optimise=False)
    assert any("junctions" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("lange", {}, "choose from gysel"),
        ("rat-race", {"ways": 3}, "has 2 outputs"),
        ("gysel", {"ways": 1}, "from 2 to 16"),
        ("gysel", {"ways": 2.5}, "whole number"),
        ("gysel", {"limits_db": {"S21": -3}}, "no loss at all, S21 is -3.01"),
        ("gysel", {"limits_db": {"S11": 25}}, "must be negative"),
        ("gysel", {"limits_db": {"S44": -9}}, "choose from S11"),
        ("tee", {"fixed": {"R": 100}}, "has no 'R'"),
        ("gysel", {"fixed": {"Z1": -5}}, "at least"),
        ("gysel", {"feed_m": 0.01}, "needs a substrate"),
        ("gysel", {"substrate": DUROID, "chip": "0402"}, "ChipResistor.named"),
    ],
)
def test_bad_requests_are_named(kind, options, words):
    with pytest.raises(InputError, match=words):
        design_divider(kind, BAND, **options)


@pytest.mark.parametrize("band", [(2e9, 1e9), (0, 1e9), 1e9, ("low", "high"), (1e9, np.inf)])
def test_a_bad_band_is_refused(band):
    with pytest.raises(InputError, match="band"):
        design_divider("gysel", band)

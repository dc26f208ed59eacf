"""Hints that are up to 50% off, in coax and in waveguide: a point is right, or it is flagged.

Where the sweep is wide and fine, the readings settle the matter, and it must be right and trusted.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pytest

from sixport.errors import SixportError
from sixport.files.formats.touchstone import write_touchstone
from sixport.files.stored.correction import load_correction
from sixport.network import (
    Connection,
    Line,
    NetworkFlag,
    Reflect,
    calibrate_classic,
    calibrate_trl,
    find_fixture,
)
from sixport.network.dual.reciprocal import solve_reciprocal
from sixport.network.dual.reflections import Reflections
from sixport.network.signs import RootEstimate
from sixport.standards.kit import Circuit, Definition, Offset, Thru
from tests.network.trl.setups import Analyser, C, cascade, gaussian, matrix

WR90_HZ = 6.557e9
WRONG = 0.3  # a wrong sign moves the device by 1 or more, and noise by far less


@dataclass
class Case:
    """A sweep, a medium and an analyser, drawn at random. A `plain` one has a wide, fine sweep."""

    seed: int
    plain: bool

    def __post_init__(self):
        self.rng = rng = np.random.default_rng(self.seed)
        self.cutoff_hz = WR90_HZ * (self.seed % 2)
        low = 8.2e9 if self.cutoff_hz else 10 ** rng.uniform(8, 9.5)
        high = 12.4e9 if self.cutoff_hz else low * rng.uniform(2, 6)
        points, spacing = 101, np.linspace
        if not self.plain:
            low = rng.uniform(low, high) if rng.random() < 0.5 else low
            high = low + (high - low) * rng.choice([0.01, 0.1, 0.3, 1, 1])
            points, spacing = (
                rng.choice([1, 3, 7, 21, 101]),
                rng.choice([np.linspace, np.geomspace]),
            )
        self.hz = spacing(low, high, points)
        self.eps = rng.uniform(1.5, 6) if rng.random() < 0.5 else 1.0
        noise = 1e-4 if self.plain else 10 ** rng.uniform(-6, -2.5)
        self.medium = {"cutoff_hz": self.cutoff_hz, "noise": noise, "seed": self.seed}
        self.analyser = Analyser(self.hz, eps_eff=1.0, loss_np_per_m=0.05, **self.medium)

    def length_m(self, most_turns):
        return self.rng.uniform(0.02, most_turns) * 2 * np.pi / self.analyser.gamma[-1].imag

    def off(self, value):
        return value * self.rng.uniform(0.5, 1.5)

    def stated_cutoff(self):
        """A guide's size must be known for noisy readings to settle a sign."""
        return (
            self.cutoff_hz if self.rng.random() < 0.5 or (self.plain and self.cutoff_hz) else None
        )

    def rough_line(self, length_m):
        """A line between mismatched ends."""
        step, analyser = self.rng.uniform(0, 0.08), self.analyser
        joint = matrix(step + 0 * self.hz, np.sqrt(1 - step**2), np.sqrt(1 - step**2), -step)
        return cascade(joint, analyser.matched(length_m), joint[:, ::-1, ::-1])

    def known(self, *names, through=lambda s: s):
        analyser, ideal = self.analyser, {"short": -1, "open": 1, "match": 0}
        return [Connection(analyser.read(through(analyser.one_ports(ideal[n]))), n) for n in names]

    def judge(self, calibration):
        device = self.analyser.amplifier()
        result = calibration.apply(self.analyser.read(device))
        return np.abs(result.s - device).max(axis=(1, 2)) > WRONG, result.flags


def unknown_thru(case):
    length_m, cutoff_hz = case.length_m(10), case.stated_cutoff()
    rough = Thru(Offset(delay_s=case.off(length_m) / C, cutoff_hz=cutoff_hz or 0))
    if case.seed % 3 == 0:  # as a table, from which the delay must be read
        rough = case.analyser.network(rough.s(case.hz)) if len(case.hz) > 20 else "thru"
    thru = Connection(case.analyser.read(case.rough_line(length_m)), rough, known=False)
    connections = [*case.known("short", "open", "match"), thru]
    return case.judge(calibrate_classic("unknown-thru", connections, cutoff_hz=cutoff_hz))


def two_tier(case):
    length_m = case.length_m(10)
    fixture, names = case.rough_line(length_m), ("short", "open", "match")
    tiers = [
        [Connection(one.reading.s11, one.definition) for one in case.known(*names, through=path)]
        for path in (lambda s: s, lambda s: cascade(fixture, s))
    ]
    found = find_fixture(
        *(calibrate_classic("one-port", tier) for tier in tiers),
        delay_s=case.off(length_m) / C,
        cutoff_hz=case.stated_cutoff(),
    )
    return np.abs(found.s - fixture).max(axis=(1, 2)) > WRONG, found.flags


def _with_reflect(case, method, passes, others):
    analyser, length_m, cutoff_hz = case.analyser, case.length_m(3), case.stated_cutoff()
    end = case.rng.choice(["short", "open"])
    gamma = {"short": -0.9, "open": 0.9}[end] * np.exp(-2 * analyser.gamma * length_m)
    offset = Offset(delay_s=case.off(length_m) / C, cutoff_hz=cutoff_hz or 0)
    reading = analyser.read(matrix(gamma, passes * gamma, passes * gamma, gamma))
    connections = [
        Connection(analyser.read(analyser.matched(0)), "thru"),
        Connection(reading, Definition(end, Circuit(str(end), offset)), known=False),
        *others,
    ]
    return case.judge(calibrate_classic(method, connections, cutoff_hz=cutoff_hz))


def trm(case):
    return _with_reflect(case, "trm", 0, case.known("match"))


def tna(case):
    attenuator = case.analyser.read(0.3 * case.analyser.matched(0.01))
    return _with_reflect(case, "tna", 0.2j, [Connection(attenuator, "thru", known=False)])


def trl(case):
    """Both the reflect's offset and ε_eff are off. The plane is moved, so that γ matters."""
    case.analyser = analyser = Analyser(case.hz, eps_eff=case.eps, **case.medium)
    lengths_m = [0, *(case.length_m(turns) for turns in (3, 0.6)[: case.rng.integers(1, 3)])]
    offset_m = case.length_m(2) * case.rng.choice([-1, 1])
    short = analyser.read(analyser.one_ports(-np.exp(-2 * analyser.gamma * offset_m)))
    calibration = calibrate_trl(
        [Line(length_m, analyser.read(analyser.matched(length_m))) for length_m in lengths_m],
        Reflect(short, -1, case.off(offset_m)),
        eps_eff=1.0 if case.cutoff_hz and case.eps == 1 else case.off(case.eps),
        cutoff_hz=case.cutoff_hz,
    )
    wrong, _ = case.judge(calibration)
    wrong |= np.abs(calibration.gamma - analyser.gamma) * max(lengths_m) > WRONG
    weak = NetworkFlag.WEAK_KIT.raised(calibration.flags)
    if case.plain and weak.mean() > 0.5:
        return wrong[:0], calibration.flags[:0]
    return wrong[~weak], calibration.flags[~weak]


def dual(case):
    """A pair's reciprocal solve, from the ratios that its boards would find."""
    length_m, shape = case.length_m(10), (len(case.hz), 4, 2)
    s, ratio = case.rough_line(length_m)[:, None], np.exp(1.5j * np.arange(4))
    rho = np.stack([s[..., 0, 0] + s[..., 0, 1] * ratio, s[..., 1, 1] + s[..., 1, 0] / ratio], -1)
    noise = case.analyser.noise
    covariance = np.broadcast_to(np.eye(2) * noise**2 / 2, (*shape, 2, 2))
    rho += noise * gaussian(case.rng, *shape)
    seen = Reflections(case.hz, rho, covariance, np.zeros(shape[0], int), np.zeros((*shape, 0)))
    result = solve_reciprocal(seen, RootEstimate.of_delay(case.hz, case.off(length_m) / C))
    judged = slice(
        0 if case.plain and case.cutoff_hz else None
    )  # a mismatched guide may be flagged
    return (np.abs(result.s - s[:, 0]).max(axis=(1, 2)) > WRONG)[judged], result.flags[judged]


METHODS = [unknown_thru, two_tier, trm, tna, trl, dual]


def outcome(method, seed, plain):
    with warnings.catch_warnings(action="ignore"):
        try:
            return method(Case(seed, plain))
        except SixportError:
            assert not plain
            return np.zeros(0, bool), np.zeros(0, int)


def silently_wrong(method, seeds):
    cases = {seed: outcome(method, seed, plain=False) for seed in seeds}
    return [seed for seed, (wrong, flags) in cases.items() if (wrong & (flags == 0)).any()]


def unsettled(method, seeds):
    cases = {seed: outcome(method, seed, plain=True) for seed in seeds}
    return [seed for seed, (wrong, flags) in cases.items() if wrong.any() or flags.any()]


@pytest.mark.parametrize("method", METHODS)
def test_no_hint_makes_a_point_wrong_in_silence(method):
    assert silently_wrong(method, range(30)) == []


@pytest.mark.parametrize("method", METHODS)
def test_a_wide_fine_sweep_overrules_any_hint(method):
    assert unsettled(method, range(12)) == []


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_longer_search(method):
    assert silently_wrong(method, range(30, 230)) == []


def cable_kit(hz, cutoff_hz=0.0, length_m=0.5, noise=1e-4):
    case = Case(0, plain=True)
    case.hz, case.analyser = hz, Analyser(hz, eps_eff=1.0, cutoff_hz=cutoff_hz, noise=noise)
    return case, case.known("short", "open", "match"), case.analyser.matched(length_m)


def test_an_overruled_delay_is_named_and_a_close_one_is_not():
    case, known, cable = cable_kit(np.linspace(3e9, 5e9, 81))
    for share, said in ((1.01, 0), (0.9, 1)):
        rough = Thru(Offset(delay_s=share * 0.5 / C))
        thru = Connection(case.analyser.read(cable), rough, known=False)
        calibration = calibrate_classic("unknown-thru", [*known, thru])
        assert ["thru's delay" in one for one in calibration.diagnoses] == [True] * said
        assert not np.any(case.judge(calibration))


def test_clean_readings_reveal_a_waveguide_whose_size_was_not_given():
    case, known, guide = cable_kit(np.linspace(8.2e9, 12.4e9, 101), WR90_HZ, 0.12, noise=1e-5)
    for rough in ("thru", Thru(Offset(delay_s=0.45e-9))):
        thru = Connection(case.analyser.read(guide), rough, known=False)
        assert not np.any(case.judge(calibrate_classic("unknown-thru", [*known, thru])))


@pytest.mark.parametrize("seed", range(20))
def test_coax_beside_a_waveguide_is_right_or_flagged(seed):
    rng = np.random.default_rng(seed)
    hz = np.linspace(8.2e9, 12.4e9, 101)
    case, known, guide = cable_kit(hz, WR90_HZ, rng.uniform(0.01, 0.2), 10 ** rng.uniform(-6, -3))
    adapter = guide * np.exp(-2j * np.pi * hz * 10 ** rng.uniform(-11, -9))[:, None, None]
    thru = Connection(case.analyser.read(adapter), "thru", known=False)
    wrong, flags = case.judge(calibrate_classic("unknown-thru", [*known, thru]))
    assert flags[wrong].all()


def test_a_kit_s_own_thru_settles_one_frequency_after_saving_too(cli, tmp_path):
    case, known, cable = cable_kit(np.array([4.35e9]), noise=0)
    for one in (*known, Connection(case.analyser.read(cable), "thru")):
        write_touchstone(f"{one.definition}.s2p", one.reading)
    names = ("short", "open", "match")
    kit = "".join(f'[[standard]]\nname = "{name}"\n' for name in names)
    (tmp_path / "kit.toml").write_text(kit + '[thru]\nlength = "500mm"\n')
    words = ["correct", "unknown-thru", *(f"--standard={name}={name}.s2p" for name in names)]
    assert "sign ambiguity" in cli(*words, "--thru=1.67ns=thru.s2p").succeeded().err
    assert not cli(*words, "--thru=thru.s2p", "--kit=kit.toml", "--save=cal.json").succeeded().err
    assert not np.any(case.judge(load_correction("cal.json")))


def test_typed_delays_follow_the_guide(cli):
    case, known, guide = cable_kit(np.linspace(8.2e9, 12.4e9, 43), WR90_HZ, 0.07, noise=2e-3)
    analyser = case.analyser
    offset = analyser.one_ports(-np.exp(-2 * analyser.gamma * 30e-12 * C))
    readings = {"short": known[0].reading, "short+30ps": analyser.read(offset)}
    readings |= {"match": known[2].reading, "thru": analyser.read(guide)}
    for name, reading in readings.items():
        write_touchstone(f"{name}.s2p", reading)
    words = [f"--standard={name}={name}.s2p" for name in readings if name != "thru"]
    words += ["--thru=300ps=thru.s2p", "--guide=WR-90", "--save=cal.json"]
    cli("correct", "unknown-thru", *words).succeeded()
    assert not np.any(case.judge(load_correction("cal.json")))

"""TRL, then a material: each way between them gives the error bar that Monte Carlo finds."""

import numpy as np
import pytest

import sixport
from sixport.files.material import load_material
from sixport.materials import Coax, Holder, extract
from sixport.network import Line, Reflect, Tolerances, calibrate_trl
from tests.materials.samples import network
from tests.network.trl.setups import Analyser, gaussian

NOISE, ASYMMETRY, IMPEDANCE = 0.001, 0.02, 0.02
STATED = Tolerances(
    noise=NOISE,
    repeatability=0,
    reflect_asymmetry=ASYMMETRY,
    reference_impedance=IMPEDANCE,
    line_length_m=0,
)
CERTAIN = {"thickness_uncertainty_m": 0, "length_uncertainty_m": 0, "wall_loss_db_per_m": 0}
HOLDER, LINE_M = Holder(Coax(), 4e-3, before_m=5e-3, after_m=3e-3, **CERTAIN), 0.015
RUNS = 2000


def readings(points, imperfect):
    """Raw sweeps near 5 GHz. With `imperfect`, each point has a kit of its own: it is one run."""
    analyser = Analyser(5e9 + 1e3 * np.arange(points), eps_eff=1, noise=NOISE)
    ohms = 50 * (1 + imperfect * IMPEDANCE * analyser.rng.standard_normal(points))
    half = imperfect * ASYMMETRY * gaussian(analyser.rng, points) / 2
    return {
        "thru": analyser.read(analyser.matched(0)),
        "line": analyser.read(analyser.mismatched(LINE_M, ohms)),
        "short": analyser.read(analyser.one_ports(-1 - half, -1 + half)),
        "sample": analyser.read(network(HOLDER, analyser.f, 6 - 0.3j).s),
    }


def in_python(raw, method):
    lines = [Line(0, raw["thru"]), Line(LINE_M, raw["line"])]
    calibration = calibrate_trl(lines, Reflect(raw["short"]), eps_eff=1, tolerances=STATED)
    return extract(calibration.apply(raw["sample"]), HOLDER, method=method, estimate=6)


def by_commands(cli, between, method):
    cli(
        *f"trl --line 0mm=thru.s2p --line {LINE_M}=line.s2p --reflect short=short.s2p --eps-eff 1 "
        f"--noise {NOISE} --repeatability 0 --length-uncertainty 0 --reflect-asymmetry {ASYMMETRY} "
        f"--reference-impedance-uncertainty {IMPEDANCE} --dut sample.s2p -o {between}".split()
    ).succeeded()
    run = cli(
        *f"material {between} --coax --thickness 4mm --before 5mm --after 3mm --estimate 6 "
        "--thickness-uncertainty 0 --length-uncertainty 0 --wall-loss 0 -o out.csv".split(),
        *["--nonmagnetic"] * (method == "nonmagnetic"),
    ).succeeded()
    assert "assumed" not in run.out
    return load_material("out.csv")


@pytest.mark.parametrize("method", ["nrw", "nonmagnetic"])
def test_every_route_agrees_with_monte_carlo(cli, method):
    runs = in_python(readings(RUNS, imperfect=True), method).permittivity
    scatter = np.std([runs.real, runs.imag], axis=1)
    raw = readings(11, imperfect=False)
    for name, reading in raw.items():
        sixport.write_touchstone(f"{name}.s2p", reading)
    routes = {name: by_commands(cli, name, method) for name in ("dut.csv", "dut.s2p")}
    routes["Python"] = in_python(raw, method)
    stated = {name: np.median(found.uncertainty[:, :2], axis=0) for name, found in routes.items()}
    print(f"u(ε′), u(ε″) by {method}: Monte Carlo {scatter}, {stated}")
    for name, uncertainty in stated.items():
        assert routes[name].trusted.all(), name
        assert uncertainty == pytest.approx(scatter, rel=0.2), name

import csv
from pathlib import Path

import numpy as np
import pytest
import skrf

from sixport.files.corrected import load_sparameters, save_sparameters
from sixport.files.formats.networks import read_network
from sixport.files.formats.touchstone import write_touchstone
from sixport.network import NetworkFlag, SParameters, deembed
from sixport.network.classic.methods import METHODS
from tests.network.classic.analyser import SWEEP_HZ, Analyser, bench_for, delayed, network, random_s

ONE_PORT = [f"--standard={name}={name}.s1p" for name in ("short", "open", "match")]
COAX = "data/measured/solt_coax"
CHI2_95 = 5.991  # of two degrees of freedom


def written(name, made):
    path = f"{name}.s{made.nports}p"
    write_touchstone(path, made)
    return path


def typed(method, bench):
    """The command line for a method's standards, with every file written."""
    words = []
    for index, connection in enumerate(bench.connections(method)):
        raw, labels = (
            written(f"raw{index}", connection.reading),
            connection.labels(bench.analyser.ports),
        )
        if not connection.known:
            reflect = "--network" if method == "tna" else "--reflect"
            thru = "--attenuator" if method == "tna" else "--thru"
            words += [thru, raw] if "thru" in labels else [reflect, f"{labels[0]}={raw}"]
        elif labels.count("thru") == 2:
            ports = "-".join(str(i + 1) for i, label in enumerate(labels) if label == "thru")
            words += ["--thru", f"{ports}={raw}" if len(labels) == 3 else raw]
        else:
            words += (
                ["--match", raw] if method == "trm" else ["--standard", f"{','.join(labels)}={raw}"]
            )
    entries = [
        f'[[standard]]\nname = "{name}"\nfile = "{written(name, bench.defined(name))}"\n'
        for name in bench.nominal
    ]
    with open("kit.toml", "w") as kit:  # noqa: PTH123
        kit.writelines([*entries, f'[thru]\nfile = "{written("thru", bench.defined("thru"))}"\n'])
    if method not in ("one-port", "solt", "one-path", "three-port"):
        terms = [written(f"switch{i}", one) for i, one in enumerate(bench.analyser.switch_terms)]
        words += ["--switch-terms", ",".join(terms)]
    return [*words, "--kit", "kit.toml"]


@pytest.mark.parametrize("method", METHODS)
def test_each_method_corrects_now_and_later(cli, method):
    bench = bench_for(method)
    device = random_s(np.random.default_rng(1), bench.analyser.ports)
    dut = ["--dut", written("dut", bench.analyser.read(device))]
    if method == "one-path":
        dut += ["--turned", written("turned", bench.analyser.read(device[:, ::-1, ::-1]))]
    now, later = (f"{name}.s{bench.analyser.ports}p" for name in ("now", "later"))
    run = cli("correct", method, *typed(method, bench), *dut, "-o", now, "--save", "cal.json")
    assert run.succeeded().err == "" and "no error bars" in run.out
    cli("correct", "apply", "--cal=cal.json", *dut, "-o", later).succeeded()
    assert read_network(now).s == pytest.approx(device, abs=1e-8)
    assert read_network(later).s == pytest.approx(device, abs=1e-8)


def coax_standards(shared):
    words, folder = ["--band", "0.1GHz:40GHz"], shared / COAX
    for name in ("short", "open", "match"):
        files = ",".join(f"{folder}/raw/{name}_p{port}_S_param_001.s2p" for port in (1, 2))
        words += ["--standard", f"{next(folder.glob(f'kit/{name}*'))}={files}"]
    return words


@pytest.mark.parametrize("method", ["solt", "unknown-thru"])
def test_real_coax_lands_inside_the_makers_ellipses(cli, shared, method):
    folder = shared / COAX
    raw, kit = folder / "raw", folder / "kit"
    words = [*coax_standards(shared), "--save", "cal.json", "--thru"]
    if method == "solt":
        words += [f"{next(kit.glob('Thru*'))}={raw}/thru_S_param_001.s2p"]
    else:
        words += [raw / "thru_S_param_001.s2p", "--switch-terms", raw / "thru_switch_001.s2p"]
    assert cli("correct", method, *words).succeeded().err == ""

    def corrected(name):
        dut = raw / f"{name}_S_param_001.s2p"
        cli(
            "correct",
            "apply",
            "--cal=cal.json",
            "--dut",
            dut,
            "--band",
            "0.1GHz:40GHz",
            "-o",
            "out.s2p",
        )
        return read_network("out.s2p")

    for name, limit in {"mismatch": 0.00345, "offsetshort": 0.01685}.items():
        maker = np.loadtxt(folder / f"reference/{name}_female.csv", delimiter=",", skiprows=1)
        for port in (0, 1):
            found = corrected(f"{name}_p{port + 1}")
            _, ours, theirs = np.intersect1d(found.f.round(), maker[:, 0], return_indices=True)
            error = found.s[ours, port, port] - maker[theirs, 1:3] @ [1, 1j]
            parts = np.column_stack([error.real, error.imag])
            weights = np.linalg.inv(maker[theirs, 3:].reshape(-1, 2, 2))
            assert len(ours) == 81 and abs(error).max() < limit
            assert np.einsum("fa,fab,fb->f", parts, weights, parts).max() < CHI2_95
    thru = corrected("thru")
    defined = skrf.Network(str(next(kit.glob("Thru*")))).interpolate(thru.frequency)
    assert thru.s == pytest.approx(defined.s, abs=0.03)


def test_real_coax_with_its_thru_left_undefined_is_flagged_with_the_thru_s_delay(cli, shared):
    words = [*coax_standards(shared), "--thru", shared / COAX / "raw/thru_S_param_001.s2p"]
    run = cli("correct", "solt", *words).succeeded()
    assert "0 of 400 points" in run.out
    assert "reads 76.9 ps longer" in run.err  # the maker's file has 76.93 ps


def test_real_offset_shorts_give_the_probe(cli, shared):
    folder = shared / "data/measured/offset_shorts"
    for tier in ("tier1", "tier2"):
        pairs = zip(
            *(sorted((folder / tier / kind).iterdir()) for kind in ("ideals", "measured")),
            strict=True,
        )
        standards = [f"--standard={ideal}={raw}" for ideal, raw in pairs]
        cli("correct", "one-port", *standards, "--save", f"{tier}.json").succeeded()
    tiers = "correct", "two-tier", "tier1.json", "tier2.json"
    # The probe is some fifty turns long, and partly waveguide. No rough delay settles its sign.
    assert "sign ambiguity" in cli(*tiers, "--delay", "80ps", "-o", "probe.s2p").succeeded().err
    ours, peers = read_network("probe.s2p").s, read_network(folder / "probe.s2p").s
    assert ours * ours.mT == pytest.approx(peers * peers.mT, abs=1e-9)
    assert abs(np.angle(ours[1:, 1, 0] / ours[:-1, 1, 0])).max() < np.pi / 2  # no flips of sign


@pytest.fixture
def one_port(cli):
    analyser = Analyser(1)
    for name, gamma in {"short": -1, "open": 1, "match": 0, "dut": 0.3j}.items():
        written(name, analyser.read([[gamma]]))
    return lambda *words: cli("correct", "one-port", *words)


def test_a_csv_holds_the_uncertainty_and_a_plot_is_drawn(one_port, tmp_path):
    words = ["--dut", "dut.s1p", "--standard-uncertainty", "0.01", "--plot", "out.svg"]
    assert "0.300@90   ±0.0111" in one_port(*ONE_PORT, *words, "-o", "out.csv").succeeded().out
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    # Lagrange's weights: |1 − Γ²| for the match, and |Γ(1 ± Γ)|/2 for the open and the short.
    assert float(rows[0]["u_s11"]) == pytest.approx(
        0.01 * np.sqrt(1.09**2 + 0.09 * 1.09 / 2), rel=1e-4
    )
    assert (tmp_path / "out.svg").stat().st_size > 1000


def test_a_degenerate_kit_is_named_and_flagged(one_port, tmp_path):
    offset = network(-delayed(1 / 3e9)[:, None, None])
    written("offset_short", offset), written("raw", Analyser(1).read(offset.s))
    standards = [ONE_PORT[0], ONE_PORT[2], "--standard", "offset_short.s1p=raw.s1p"]
    run = one_port(*standards, "--dut", "dut.s1p", "-o", "out.s1p").succeeded()
    assert "'short' and 'offset_short' are nearly alike at 3 GHz, 6 GHz" in run.err
    assert "flagged at 3000000000 Hz: weak kit" in (tmp_path / "out.s1p").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (ONE_PORT[:2], "three known standards or more, but was given: short; open"),
        ([*ONE_PORT[:2], "--standard=match=open.s1p"], "very same reading"),
        ([*ONE_PORT[:2], "--standard=-1=match.s1p"], "nearly alike"),
        ([*ONE_PORT, "--standard", "dut.s1p"], "written like short=short.s2p"),
        ([*ONE_PORT, "--standard", "shrot=dut.s1p"], "not a standard's definition"),
        ([*ONE_PORT, "--standard", "shrot=dut.s1p", "--kit", "default"], "no standard called"),
        ([*ONE_PORT, "--standard", "short,open=dut.s1p"], "2 standards for 1 port"),
        ([*ONE_PORT, "--standard", "short=absent.s1p"], "absent.s1p"),
        ([*ONE_PORT, "-o", "out.s1p"], "--dut"),
        ([*ONE_PORT, "--dut", "dut.s1p", "-o", "open.s1p"], "overwritten"),
        ([*ONE_PORT, "--dut", "dut.s1p", "-o", "out.s2p"], "out.s2p"),
        ([*ONE_PORT, "--dut", "dut.s1p", "--budget", "u.csv"], "until you state"),
        ([*ONE_PORT, "--dut", "dut.s1p", "--dut", "open.s1p"], "one device at a time"),
        ([*ONE_PORT, "--noise", "-1"], "from 0 to below 1"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(one_port, tmp_path, words, cause):
    before = set(tmp_path.iterdir())
    one_port(*words, "--save", "cal.json").refused(cause)
    assert set(tmp_path.iterdir()) == before


def test_deembedding_a_mirrored_fixture_and_a_delay(cli):
    rng = np.random.default_rng(0)
    fixture, device = network(random_s(rng, 2, 0.9)), network(random_s(rng, 2))
    line = network(delayed(30e-12)[:, None, None] * (1 - np.eye(2)))
    whole = written("whole", fixture**line**device ** fixture.flipped())
    sides = ["--left", written("fixture", fixture), "--right", "fixture.s2p", "--flip-right"]
    words = [*sides, "--delay", "30ps,0", "--s-uncertainty", "0.001", "-o", "out.s2p"]
    assert "±" in cli("correct", "deembed", whole, *words).succeeded().out
    assert read_network("out.s2p").s == pytest.approx(device.s)
    cli("correct", "deembed", whole).refused("nothing to take off")
    cli("correct", "deembed", whole, "--delay", "30").refused("30ps")


def test_flags_in_a_file_survive_deembedding(cli):
    flags = NetworkFlag.WEAK_KIT.where(SWEEP_HZ == 2e9)
    save_sparameters(
        "in.s2p", SParameters(SWEEP_HZ, random_s(np.random.default_rng(0), 2), flags=flags)
    )
    words = ["in.s2p", "--delay", "10ps", "--band", "1.5GHz:3GHz", "-o", "out.s2p"]
    assert "weak kit at 1 of 13 points (2 GHz)" in cli("correct", "deembed", *words).succeeded().err
    assert Path("out.s2p").read_text().count("flagged at 2000000000 Hz: weak kit") == 1


def test_a_csv_s_uncertainties_survive_deembedding(cli):
    rng = np.random.default_rng(0)
    sizes = np.repeat([1e-3, 2e-3, 3e-3, 4e-3], 2)
    fixture = SParameters(
        SWEEP_HZ, random_s(rng, 2, 0.2) + 0.7 * (1 - np.eye(2)), covariance=np.diag(sizes**2)
    )
    turned = SParameters(SWEEP_HZ, fixture.s[:, ::-1, ::-1], covariance=np.diag(sizes[::-1] ** 2))
    whole = network(random_s(rng, 2))
    save_sparameters("fixture.csv", fixture)
    words = [written("whole", whole), "--right", "fixture.csv", "--flip-right", "-o", "out.csv"]
    cli("correct", "deembed", *words).succeeded()
    expected = deembed(whole, right=turned).uncertainty
    assert load_sparameters("out.csv").uncertainty == pytest.approx(expected, rel=1e-3)


def test_assembling_a_three_port(cli):
    device, load = network(random_s(np.random.default_rng(0), 3)), network([[0.2j]])
    s12, s13, s23 = (skrf.network.connect(device, idle, load, 0) for idle in (2, 1, 0))
    sweeps = {"1-2": s12, "3-1": s13.flipped(), "2-3": s23}
    words = [f"--sweep={ports}={written(ports, sweep)}" for ports, sweep in sweeps.items()]
    run = cli("correct", "assemble", *words, "--termination", "0.2@90", "-o", "out.s3p")
    assert run.succeeded().err == ""
    assert read_network("out.s3p").s == pytest.approx(device.s)
    assert (
        "disagree" in cli("correct", "assemble", *words, "--termination", "short").succeeded().err
    )
    cli("correct", "assemble", *words[:2]).refused("1-2, 1-3 and 2-3")

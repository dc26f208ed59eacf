"""The contract: a flag or an error in any input reaches the output, and survives a file.

Every public function and method is in a case below, or in `EXEMPT`. To add a case, write a function
that calls yours with each input wrapped in `mark`, and name what it covers:

    @case("flipped")
    def _(mark):
        return network.flipped(mark(DEVICE))

It is run once untouched. Then each marked input in turn gets a flag, which must come out in the
result's words, and a larger error, which must widen the result's. A result that `sixport.save`
takes is also saved and loaded.
"""

import ast
import importlib
import inspect
import pkgutil
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from functools import cache, singledispatch
from pathlib import Path

import numpy as np
import pytest

import sixport
from sixport import Flag, Measurement, Readings, SParameters, Standard, analysis, materials, network
from sixport.analysis.answers import Answer
from sixport.core.swept import Swept
from sixport.materials import Coax, Holder, Material
from sixport.network import Connection, DualReadings, Line, Reflect, Tolerances
from sixport.reflectometer import Definition
from sixport_sim.dual.two_ports import TWO_PORTS, loads
from tests.materials.samples import network as in_holder
from tests.network.dual.pairs import Meters
from tests.network.trl.setups import Analyser, matrix
from tests.reflectometer.synthetic import good_kit, hybrid

# What takes no flagged or uncertain input, by the reason. `*` matches anything.
EXEMPT = {
    "made from plain numbers": """
        design.* Material.stated Waveguide.named Detector.* DiodeLaw.* fit_detector Residuals.*
        LogLaw.* closed_form_reflection check_detector_table """,
    "files that hold no sweep's flags or errors": """
        load_detector save_detector load_diode_table save_gerber save_svg""",
    "read from a board, whose flags tests/instrument and tests/workflows follow": """
        connect connect_pair Instrument.* Pair.* DualSteps.* GuidedCalibration.* Operator.*
        measure_at_board read_levels zero_board guided_refresh verify_at_board KeptSweeps.*""",
    "give a diode law, a name or bare numbers, which have no place for a flag": """
        find_detector find_doubled *.draws *.monte_carlo Material.reflectivity_db *.plot
        Definition.reflection Definition.round_trip Connection.*""",
    "keep or find a calibration's file, as save_calibration and load_calibration do": """
        remember recall remembered forget Remembered.*""",
    "an answer as text, and lines that are given as plain numbers": """
        Answer.* Report.* Quantity.* TimeDomain.columns Extension.of_* Extension.parse""",
    "a page's commands and files, whose flags tests/web follows": "BrowserSession.*",
    "flags themselves": "*Flag.*",
}

SWEEP = np.linspace(1.5e9, 2.5e9, 9)
POINT = 4
CAUSE = Flag.SOURCE_UNLOCKED  # nothing here raises it by itself
SMALL, LARGE = 1e-4, 0.01  # the uncertainty of each input, and of the one that is marked


@singledispatch
def flagged(given, where):
    """`given` with `CAUSE` at the points `where` (F,). Register a new kind of input here."""
    return replace(given, flags=given.flags | given.flag_kind.adopt(CAUSE.where(where), Flag))


@flagged.register
def _(given: Readings, where):
    return replace(given, flags=CAUSE.where(np.isin(given.frequency_hz, SWEEP[where])))


@flagged.register
def _(given: DualReadings, where):
    return replace(given, port2=[flagged(one, where) for one in given.port2])


@singledispatch
def widened(given):
    """`given` with the same values and a larger error."""
    return replace(given, covariance=given.covariance * (LARGE / SMALL) ** 2)


@widened.register
def _(given: Readings):
    samples = given.values.reshape(len(SWEEP), -1, given.values.shape[-1])
    mean = samples.mean(axis=1, keepdims=True)
    return replace(given, values=(mean + 10 * (samples - mean)).reshape(given.values.shape))


@widened.register
def _(given: DualReadings):
    return replace(given, port2=[widened(one) for one in given.port2])


def words(result):
    """The flags at `POINT` in words, or whatever a result without a sweep says."""
    result = getattr(result, "result", result)  # a budget's
    if isinstance(result, Swept):
        return result.flag_words[POINT]
    if isinstance(result, Readings):
        return " ".join(Flag.words(result.flags[result.frequency_hz == SWEEP[POINT]]))
    return str(result)


def error(result):
    """One number that grows with the result's error."""
    result = getattr(result, "result", result)
    if isinstance(result, Readings):
        return result.values[result.frequency_hz == SWEEP[POINT]].std(axis=0).sum()
    if isinstance(result, Answer):
        return sum(u for key, u in result.to_json().items() if key.startswith("u_") and u)
    if isinstance(result, Holder):
        return result.length_uncertainty_m
    if isinstance(result, Swept):
        return np.trace(result.covariance[POINT]) ** 0.5
    return result.uncertainty


@dataclass(frozen=True)
class Case:
    covers: tuple[str, ...]
    call: object
    errors: bool
    pooled: bool
    slow: bool


CASES = {}


def case(covers, *, name="", errors=True, pooled=False, slow=False):
    """Adds a case for the names in `covers`.

    Args:
        name: tells it from another case for the same names.
        errors: False if the result has no uncertainty of its own.
        pooled: the result is one figure for a whole sweep. All points are then flagged, and a
            warning may name the cause.
        slow: it takes seconds, and is left to the slow tests.
    """

    def add(call):
        key = f"{covers.split()[0]} {name}".strip()
        assert key not in CASES
        CASES[key] = Case(tuple(covers.split()), call, errors, pooled, slow)

    return add


def run(chosen, index=None, change=None):
    """The case's result with input `index` changed, how many inputs it has, and its warnings."""
    marked = []

    def mark(given):
        marked.append(given)
        return change(given) if len(marked) - 1 == index else given

    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", sixport.SixportWarning)
        result = chosen.call(mark)
    return result, len(marked), " ".join(str(one.message) for one in said)


def known(s):
    """S-parameters with a small error."""
    s = np.asarray(getattr(s, "s", s))
    return SParameters(SWEEP, s, covariance=SMALL**2 * np.eye(2 * s[0].size))


def one_port(gamma):
    return known(np.broadcast_to(gamma, SWEEP.shape)[:, None, None])


VNA = Analyser(SWEEP, switch=True)
DEVICE, FIXTURE = known(VNA.amplifier()), known(VNA.left)
GAMMA = Measurement.of(one_port(0.3 + 0.2j))
QUIET = Tolerances(noise=SMALL, repeatability=0, line_length_m=0)


def raw(s):
    return known(VNA.read(s))


RAW, THRU, LINE = raw(VNA.amplifier()), raw(VNA.matched(0)), raw(VNA.matched(0.018))
ENDS = {name: raw(VNA.one_ports(g)) for name, g in [("short", -1), ("open", 1), ("match", 0)]}
SWITCH = [known(term) for term in VNA.switch_terms]


def same(given):
    return given


# Results


@case("as_sparameters")
def _(mark):
    return sixport.as_sparameters(mark(GAMMA))


@case("Measurement.of Measurement.renormalised")
def _(mark):
    return Measurement.of(mark(one_port(0.5))).renormalised(75)


@case("SParameters.renormalised SParameters.to_network SParameters.from_network")
def _(mark):
    return SParameters.from_network(mark(DEVICE).renormalised(75).to_network())


@case("analyse analyze", pooled=True)
def _(mark):
    ohms = 40 * (1 + 5j * (SWEEP / 2e9 - 2e9 / SWEEP))
    return analysis.analyse(mark(one_port((ohms - 50) / (ohms + 50)))).resonances[0]


@case("match")
def _(mark):
    return analysis.match(mark(GAMMA), SWEEP[POINT])


def finer(given):
    """Each point eight times over, which is enough for the time domain."""
    frequency_hz = np.linspace(SWEEP[0], SWEEP[-1], 8 * len(SWEEP))
    return replace(given.at(np.arange(len(SWEEP)).repeat(8)), frequency_hz=frequency_hz)


@case("tdr")
def _(mark):
    return analysis.tdr(finer(mark(GAMMA))).reflections[0]


@case("gate")
def _(mark):
    return analysis.gate(finer(mark(GAMMA)), -10e-9, 10e-9).at(np.arange(20, 38, 2))


@case("Extension.remove Extension.from_open", pooled=True)
def _(mark):
    line = mark(one_port(np.exp(-2j * np.pi * SWEEP * 1e-9)))
    return analysis.Extension.from_open(line).remove(mark(GAMMA))


@case("Swept.at")
def _(mark):
    return mark(DEVICE).at(SWEEP[:-1])


@case("Swept.to_dataframe")
def _(mark):
    row = mark(DEVICE).to_dataframe().iloc[POINT]
    return Summary(row["flags"], row["u_s21"])


@dataclass
class Summary:
    """For a result that is a table or a report: what it says of `POINT`."""

    text: str
    uncertainty: float = 0.0


# The six-port

JUNCTION, KIT = hybrid(SWEEP), good_kit(SWEEP)
READINGS = {name: JUNCTION.read(gamma) for name, gamma in KIT.items()}
LOAD = JUNCTION.read(0.3j)


def six_port(mark):
    first = Standard("short", mark(READINGS["short"]), -1)
    second = Standard("open", READINGS["open"], mark(one_port(1)))
    rest = [Standard(name, READINGS[name], KIT[name]) for name in list(KIT)[2:]]
    return sixport.calibrate([first, second, *rest])


def standard_of(mark, name):
    return Standard(name, mark(READINGS[name]), mark(one_port(KIT[name])))


@case("refresh")
def _(mark):
    standards = [standard_of(mark, "open"), standard_of(same, "short"), standard_of(same, "match")]
    return sixport.measure(sixport.refresh(six_port(same), standards), LOAD)


@case("verify")
def _(mark):
    result = sixport.verify(six_port(mark), standard_of(mark, "pad_open"))
    return Summary(result.flag_words[POINT], result.uncertainty[POINT])


@case("verification_report", errors=False)
def _(mark):
    result = sixport.verify(six_port(same), standard_of(mark, "pad_open"))
    return sixport.workflows.verification_report(result)


@case("sliding_short sliding_load")
def _(mark):
    turns = np.exp(-1j * np.arange(6))
    shorts, loads = ([hybrid(SWEEP).read(size * turn) for turn in turns] for size in (1, 0.1))
    slides = sixport.sliding_short([mark(shorts[0]), *shorts[1:]])
    slides += sixport.sliding_load([mark(loads[0]), *loads[1:]])
    calibration = sixport.calibrate([Standard("short", READINGS["short"], -1), *slides])
    return sixport.measure(calibration, LOAD)


@case("Readings.of_detectors")
def _(mark):
    return mark(LOAD).of_detectors([1, 2, 3])


@case("calibrate measure")
def _(mark):
    return sixport.measure(six_port(mark), mark(LOAD))


@case("Definition.measured", errors=False)
def _(mark):
    return sixport.load_kit().standards[0].measured(mark(LOAD)).readings


@case("calibration_report", errors=False)
def _(mark):
    return sixport.workflows.calibration_report(six_port(mark))


@case("measurement_report", errors=False)
def _(mark):
    return sixport.workflows.measurement_report(mark(GAMMA))


# Two-ports


def trl(mark):
    lines, reflect = [Line(0, mark(THRU)), Line(0.018, mark(LINE))], Reflect(mark(ENDS["short"]))
    terms = [mark(term) for term in SWITCH]
    return network.calibrate_trl(lines, reflect, eps_eff=4, switch_terms=terms, tolerances=QUIET)


def classic(mark, method="tom"):
    kit = [Connection(mark(ENDS["short"]), mark(one_port(-1))), Connection(mark(THRU), "thru")]
    kit += [Connection(ENDS[name], name) for name in ("open", "match")]
    if method == "solt":
        return network.calibrate_classic(method, kit, isolation=mark(ENDS["match"]))
    return network.calibrate_classic(method, kit, switch_terms=[mark(term) for term in SWITCH])


@case("calibrate_trl NetworkCalibration.apply")
def _(mark):
    return trl(mark).apply(mark(RAW))


@case("calibrate_classic ClassicCalibration.apply", name="tom")
def _(mark):
    return classic(mark).apply(mark(RAW))


@case("calibrate_classic ClassicCalibration.budget NetworkCalibration.budget", name="solt")
def _(mark):
    return classic(mark, "solt").budget(mark(RAW))


@case("calibrate_classic", name="a kit's table")
def _(mark):
    short = Definition("short", mark(one_port(-1)))
    kit = [Connection(one_port(g), one) for g, one in [(-1, short), (1, "open"), (0, "match")]]
    return network.calibrate_classic("one-port", kit).apply(GAMMA)


@case("deembed")
def _(mark):
    return network.deembed(mark(DEVICE), left=mark(FIXTURE), right=mark(FIXTURE))


@case("flipped")
def _(mark):
    return network.flipped(mark(DEVICE))


@case("find_fixture")
def _(mark):
    def tier(turn):
        ends = {"short": -1, "open": 1, "match": 0}
        kit = [Connection(one_port(turn * ends[name]), name) for name in ("open", "match")]
        return network.calibrate_classic(
            "one-port", [Connection(mark(one_port(-turn)), "short"), *kit]
        )

    return network.find_fixture(tier(1), tier(np.exp(-2j * np.pi * SWEEP * 1e-10)))


@case("assemble_three_port")
def _(mark):
    pair = known(matrix(np.full(len(SWEEP), 0.1), 0.5, 0.5, 0.1))
    sweeps = {ports: mark(pair) for ports in [(1, 2), (1, 3), (2, 3)]}
    return network.assemble_three_port(sweeps, terminations=mark(one_port(0)))


@case("measure_repeatability", errors=False)
def _(mark):
    def overall(first):
        return network.measure_repeatability([first, known(DEVICE.s + 0.01)]).overall

    # It keeps no flags, and leaves a flagged point out: a spoiled value there must not show.
    first = mark(DEVICE)
    spoiled = replace(first, s=first.s + (np.arange(len(SWEEP)) == POINT)[:, None, None])
    return Summary(CAUSE.text * (overall(spoiled) == overall(first)))


@case("with_repeats", errors=False)
def _(mark):
    return network.with_repeats(trl(same), [mark(THRU), mark(known(THRU.s + 0.001))])


# The dual six-port


@cache
def pair():
    meters = Meters(SWEEP)
    devices = [meters.fixture.line(0), meters.fixture.line(0.022), loads(-1, -1)]
    return meters.ports, *map(meters.read, [*devices, TWO_PORTS["tee"][1], TWO_PORTS["tee"][1]])


def dual(mark):
    ports, thru, line, short, tee, _ = pair()
    lines = [Line(0, mark(thru)), Line(0.022, mark(line))]
    return network.calibrate_dual(ports, lines, Reflect(mark(short)), mark(tee), eps_eff=2.2)


@cache
def plain_dual():
    return dual(same)


@case("DualCalibration.apply DualCalibration.budget")
def _(mark):
    return plain_dual().apply(mark(pair()[-1]))


@case("DualCalibration.uncorrected")
def _(mark):
    return plain_dual().uncorrected(mark(pair()[-1]))


@case("measure_reciprocal")
def _(mark):
    return network.measure_reciprocal(pair()[0], mark(pair()[-1]), delay_s=1e-10)


# Materials

HOLDER = Holder(Coax(), 0.01, before_m=0.02, after_m=0.03)
LOADED, EMPTY = (known(in_holder(HOLDER, SWEEP, eps)) for eps in (4 - 0.2j, 1 - 0.001j))
MATERIAL = materials.extract(LOADED, HOLDER)

for method in ("nrw", "nonmagnetic", "transmission"):

    @case("extract", name=method)
    def _(mark, method=method):
        return materials.extract(mark(LOADED), HOLDER, method=method)


@case("extract", name="reflection")
def _(mark):
    plate = Measurement.of(known(in_holder(HOLDER, SWEEP, 4 - 0.2j, on_metal=True)))
    return materials.extract(mark(plate), HOLDER, method="reflection")


@case("Material.to_network")
def _(mark):
    return sixport.as_sparameters(materials.extract(mark(LOADED), HOLDER).to_network())


@case("find_length Holder.of_length", pooled=True)
def _(mark):
    return Holder.of_length(Coax(), 0.01, materials.find_length(mark(EMPTY), Coax()))


@case("find_wall_loss", pooled=True)
def _(mark):
    return materials.find_wall_loss(mark(EMPTY), Coax())


@case("find_position place_sample", pooled=True)
def _(mark):
    return materials.place_sample(mark(LOADED), Coax(), 0.01, empty=mark(EMPTY))


# Files. Each case runs in an empty folder.


def through(save, load, name, result):
    save(name, result)
    return load(name)


for suffix in (".csv", ".s2p", ".ts"):

    @case("save_sparameters load_sparameters", name=suffix)
    def _(mark, name=f"a{suffix}"):
        return through(sixport.save_sparameters, sixport.load_sparameters, name, mark(DEVICE))


for suffix in (".csv", ".s1p"):

    @case("save_measurement load_measurement", name=suffix)
    def _(mark, name=f"a{suffix}"):
        return through(sixport.save_measurement, sixport.load_measurement, name, mark(GAMMA))


@case("write_touchstone read_network")
def _(mark):
    read = through(sixport.write_touchstone, sixport.read_network, "a.s2p", mark(DEVICE))
    return sixport.as_sparameters(read)


@case("convert_file")
def _(mark):
    sixport.save("a.csv", mark(DEVICE))
    sixport.convert_file("a.csv", "a.s2p", form="db", z0=75, ports=[2, 1])
    return sixport.load("a.s2p")


@case("save_material load_material save load")
def _(mark):
    return through(sixport.save_material, sixport.load_material, "a.csv", mark(MATERIAL))


@case("save_readings load_readings")
def _(mark):
    return through(sixport.save_readings, sixport.load_readings, "a.csv", mark(LOAD))


@case("save_calibration load_calibration")
def _(mark):
    stored = through(sixport.save_calibration, sixport.load_calibration, "a.json", six_port(mark))
    return sixport.measure(stored, LOAD)


for solve in (trl, classic):

    @case("save_correction load_correction", name=solve.__name__)
    def _(mark, solve=solve):
        stored = through(sixport.save_correction, sixport.load_correction, "a.json", solve(mark))
        return stored.apply(RAW)


@case("calibrate_dual save_dual_calibration load_dual_calibration", slow=True)
def _(mark):
    save, load = sixport.save_dual_calibration, sixport.load_dual_calibration
    return through(save, load, "a.json", dual(mark)).apply(pair()[-1])


@case("save_kit load_kit")
def _(mark):
    sixport.save_sparameters("short.s1p", mark(one_port(-1)))
    Path("a.toml").write_text(KIT_FILE, encoding="utf-8")
    kit = through(sixport.save_kit, sixport.load_kit, "b.toml", sixport.load_kit("a.toml"))
    standard = kit.standards[0].measured(LOAD)
    return Summary(Flag.words(standard.flags)[POINT], standard.uncertainty[POINT])


KIT_FILE = """
format = "sixport-kit"
version = 1
name = "one short"
[[standard]]
name = "short"
file = "short.s1p"
"""


def row_of(path, column):
    table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    return Summary(str(table["flags"][POINT]), table[column][POINT])


@case("save_budget")
def _(mark):
    sixport.save_budget("a.csv", trl(same).budget(mark(RAW)))
    return row_of("a.csv", "u_s21")


@case("save_propagation")
def _(mark):
    lines = [Line(0, THRU), Line(0.018, mark(LINE))]
    calibration = network.calibrate_trl(
        lines, Reflect(ENDS["short"]), eps_eff=4, switch_terms=SWITCH
    )
    sixport.save_propagation("a.csv", calibration)
    return row_of("a.csv", "u_eps_eff_re")


# The tests


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * one.slow) for name, one in CASES.items()]
)
def test_flags_and_errors_come_out(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chosen = CASES[name]
    plain, inputs, said = run(chosen)
    assert inputs, "the case marks no input"
    assert CAUSE.text not in words(plain) + said
    where = (np.arange(len(SWEEP)) == POINT) | chosen.pooled
    for index in range(inputs):
        result, _, said = run(chosen, index, lambda given: flagged(given, where))
        assert CAUSE.text in words(result) + said * chosen.pooled, f"input {index} lost its flag"
        survives_a_file(result)
        if chosen.errors:
            result = run(chosen, index, widened)[0]
            assert error(result) > 1.001 * error(plain), f"input {index} lost its error"


def survives_a_file(result):
    if isinstance(result, SParameters | Material):
        names = ["b.csv", f"b.s{result.ports}p"] if isinstance(result, SParameters) else ["b.csv"]
        for name in names:
            again = through(sixport.save, sixport.load, name, result)
            assert CAUSE.text in words(again) and np.array_equal(again.trusted, result.trusted), (
                name
            )
            size = np.abs(result.covariance).max()
            assert again.covariance == pytest.approx(result.covariance, abs=1e-3 * size), name


def public_callables():
    """Each public function and method: its name, as a case gives it, and its package."""
    inner = [part.name for part in pkgutil.iter_modules(sixport.__path__, "sixport.") if part.ispkg]
    for package in map(importlib.import_module, ["sixport", *inner]):
        area = package.__name__.removeprefix("sixport.")
        for name in getattr(package, "__all__", ()):
            if inspect.isfunction(thing := getattr(package, name)):
                yield name, area
            for base in thing.__mro__ if inspect.isclass(thing) else ():
                for member in vars(base) if base.__module__.startswith("sixport.") else ():
                    if member[0] != "_" and is_method(getattr(base, member, None)):
                        yield f"{base.__name__}.{member}", area


def is_method(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def test_every_public_callable_has_a_case_or_a_reason():
    covered = {name for one in CASES.values() for name in one.covers}
    patterns = " ".join(EXEMPT.values()).split()
    public = set(public_callables())
    matches = {
        pattern: {n for n, area in public if fnmatch(n, pattern) or fnmatch(f"{area}.{n}", pattern)}
        for pattern in patterns
    }
    names = {name for name, _ in public}
    missing = names - covered - set().union(*matches.values())
    assert not missing, f"add a @case to tests/test_contract.py for each of {sorted(missing)}"
    gone = (covered - names) | {pattern for pattern, found in matches.items() if not found}
    assert not gone, f"{sorted(gone)} are listed, and are not public"


def test_no_two_classes_share_a_name():
    files = Path(sixport.__file__).parent.rglob("*.py")
    nodes = (node for file in files for node in ast.parse(file.read_text(encoding="utf-8")).body)
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []

"""MDIF, mixed mode, complex cells, repeats, bare numbers and workbooks."""

import zipfile

import numpy as np
import openpyxl
import pytest
import skrf
from skrf.networkSet import NetworkSet

import sixport
from sixport import FileError

RNG = np.random.default_rng(16)
HZ = np.array([1e9, 2e9, 3e9])


def random_network(ports, z0=50):
    s = RNG.uniform(-0.3, 0.3, (len(HZ), ports, ports, 2)).view(complex)[..., 0]
    return skrf.Network(f=HZ, f_unit="Hz", s=s, z0=z0, name="part", comments="")


def loaded(tmp_path, name, text, **choices):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return sixport.load_sparameters(tmp_path / name, **choices)


ACDATA = """! two biases
VAR bias(real) = 1
VAR part = "A"
BEGIN ACDATA
# AC( MHz S MA R 75 FC 1 0 )
% F n11x n11y n21x n21y
% n12x n12y n22x n22y
1000 0.1 90 0.9 0
     0.8 180 0.2 0
END
BEGIN NDATA
# GHz S MA R 50
% F nfmin n11x n11y rn
1 2 0.5 30 0.4
END
VAR bias(real) = 2.5
Begin ACDATA
REM hot
# GHz S RI R 50
%F\tN11X\tN11Y\tN12X\tN12Y\tN21X\tN21Y\tN22X\tN22Y
1\t0.3\t0\t0.4\t0\t0.5\t0\t0.6\t0
End
"""


@pytest.mark.parametrize("which", ["2", "bias=2.50", "BIAS = 2.5, part=a"])
def test_an_mdif_block_is_chosen_by_its_number_or_its_variables(cli, tmp_path, which):
    (tmp_path / "part.mdf").write_text(ACDATA)
    run = cli("convert", "part.mdf", "-o", "first.s2p").succeeded()
    assert "(bias = 1, part" in run.err
    assert "noise parameters are left out" in run.err
    first = sixport.load(tmp_path / "first.s2p")
    np.testing.assert_allclose(first.s[0], [[0.1j, -0.8], [0.9, 0.2]], atol=1e-12)
    assert (first.frequency_hz[0], first.z0) == (1e9, 75)
    cli("convert", "part.mdf", "--set", which, "-o", "second.s2p").succeeded()
    assert sixport.load(tmp_path / "second.s2p").s[0].tolist() == [[0.3, 0.4], [0.5, 0.6]]
    cli("convert", "part.mdf", "--set", "bias=3", "-o", "x.s2p").refused("bias = 2.5")


@pytest.mark.parametrize("ports", [1, 2, 3, 4])
def test_mdif_as_scikit_rf_writes_it(tmp_path, ports):
    networks = [random_network(ports), random_network(ports)]
    NetworkSet(networks).write_mdif(str(tmp_path / "a.mdf"), values={"w": [1, 2]})
    result = sixport.load_sparameters(tmp_path / "a.mdf", number="w=2")
    np.testing.assert_allclose(result.s, networks[1].s)


def test_a_generalised_block_of_impedances(tmp_path):
    text = "BEGIN Sweep1.SP\n% freq(real) k(real) Z[1,1](complex)\n% PortZ[1](complex)\n"
    result = loaded(tmp_path, "a.mdf", text + "1e9 7 100 0\n 25 0\nEND\n")
    assert (result.s[0, 0, 0], result.z0) == (pytest.approx(0.6), 25)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\nEnd\n", "\n", "line 17: this block has no END"),
        ("0.8 180 0.2 0", "0.8 180 0.2", "line 8: the % line promises 9 numbers"),
        ("FC 1 0", "FC 1 15", "line 5: .* not a valid option line"),
        ("# AC( MHz S MA R 75 FC 1 0 )", "", "line 4: nothing says what x and y are"),
        ("% F n11x", "% P n11x", "swept over 'p'"),
    ],
)
def test_a_damaged_mdif_file_is_refused(tmp_path, old, new, cause):
    with pytest.raises(FileError, match=cause):
        loaded(tmp_path, "a.mdf", ACDATA.replace(old, new))


def mixed(order, matrices, parameter="S"):
    top = f"[Version] 2.0\n# Hz {parameter} RI R 50\n[Number of Ports] {matrices.shape[1]}\n"
    top += f"[Two-Port Data Order] 12_21\n[Number of Frequencies] {len(matrices)}\n"
    rows = np.column_stack([HZ, np.ascontiguousarray(matrices).reshape(len(HZ), -1).view(float)])
    body = "\n".join(" ".join(map(repr, row)) for row in rows.tolist())
    return f"{top}[Mixed-Mode Order] {order}\n[Network Data]\n{body}\n[End]\n"


@pytest.mark.parametrize("parameter", "SZY")
def test_mixed_mode_data_comes_back_single_ended(tmp_path, parameter):
    device = random_network(5)
    modes = device.copy()
    modes.se2gmm(p=2)
    matrices = getattr(modes, parameter.lower())
    result = loaded(tmp_path, "a.ts", mixed("D1,2 D3,4\nC1,2 C3,4 S5", matrices, parameter))
    np.testing.assert_allclose(result.s, device.s, atol=1e-12)
    # The same modes in another order, on other ports, and with one pair the other way round.
    order, places = [4, 2, 0, 1, 3], [1, 0, 4, 3, 2]
    text = mixed("S3 C2,1 D2,1 D5,4 C4,5", matrices[:, order][:, :, order], parameter)
    moved = loaded(tmp_path, "b.ts", text).s[:, places][:, :, places]
    np.testing.assert_allclose(moved, device.s, atol=1e-12)


@pytest.mark.parametrize("order", ["D1,2 D1,2", "D1,2 S1", "D1,3 C1,3", "D1,1 C2,2", "D1,2"])
def test_modes_that_do_not_cover_the_ports_are_refused(tmp_path, order):
    with pytest.raises(FileError, match="line 6: mixed-mode data needs 2 modes"):
        loaded(tmp_path, "a.ts", mixed(order, random_network(2).s))


@pytest.mark.parametrize(
    "cell",
    [
        "(0.3-0.4j)",
        " (3.000e-01-4.000e-01j)",
        "(0.3+-0.4j)",
        "0.3 - 0.4i",
        "0.3-j0.4",
        "0.3 - 0.4*I",
        "0.3 - 0.4im",
        '"0,3-0,4i"',
        '"(0.3, -0.4)"',
        "np.complex128(0.3-0.4j)",
        "0.5 / -53.130102",
        "0.5∠-53.130102°",
        "-6.0206dB@-53.130102",
    ],
)
def test_a_complex_number_in_a_cell(tmp_path, cell):
    result = loaded(tmp_path, "a.csv", f"Freq (GHz),S11\n1,{cell}\n2,{cell}\n")
    np.testing.assert_allclose(result.s[:, 0, 0], 0.3 - 0.4j, atol=1e-6)


def test_complex_tables_from_pandas_and_numpy(tmp_path):
    import pandas

    s = random_network(2).s
    s[0, 0, 0], s[1, 0, 0], s[:, 1, 1] = 0.5j, 0, 0.25
    columns = {f"S{i + 1}{j + 1}": s[:, i, j] for i, j in np.ndindex(2, 2)}
    pandas.DataFrame({"f_hz": HZ, **columns, "S22": s[:, 1, 1].real}).to_csv(tmp_path / "a.csv")
    table = np.column_stack([HZ, *columns.values()])
    np.savetxt(tmp_path / "b.csv", table, delimiter=",", header=",".join(["f", *columns]))
    for name in ("a.csv", "b.csv"):
        np.testing.assert_allclose(sixport.load(tmp_path / name).s, s)


FIELDFOX = "! FILETYPE CSV\n! DATA Freq,{}\n! FREQ UNIT MHz\n! DATA UNIT dB\nBEGIN\n{}\nEND\n"


@pytest.mark.parametrize(
    "text",
    [
        FIELDFOX.format("S11", "100,-12.5\n200,-14"),
        FIELDFOX.format("S11,S21", "100,-12.5,-1\n200,-14,-2"),
        "Freq (MHz),S11 (dB)\n100,-12.5\n",
        "Freq (MHz),S11 (dB),S21 (dB)\n100,-12.5,-1\n",
        "Freq (MHz),VSWR,Return loss\n100,1.5,14\n",
        "1e9 -12.5\n2e9 -14\n",
        "# Hz S DB R 50\n1e9 -12.5\n2e9 -14\n",
    ],
)
def test_magnitudes_alone_are_refused_for_their_lack_of_phase(cli, tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    run = cli("convert", "a.txt", "-o", "a.s1p")
    run.refused("no phase", "Touchstone")
    assert "--pairs" not in run.err


@pytest.mark.parametrize("layout", ["by frequency", "by sweep", "by block"])
def test_repeats_give_their_mean_and_its_uncertainty(cli, tmp_path, layout):
    gamma = 0.3 + 0.01 * RNG.standard_normal((4, 3, 2)).view(complex)[..., 0]
    rows = np.array([[f"{f},{g.real},{g.imag}\n" for f, g in zip(HZ, one)] for one in gamma])  # noqa: B905
    header = "f,s11_re,s11_im\n"
    text = header + "".join((rows.T if layout == "by frequency" else rows).ravel())
    if layout == "by block":
        text = "".join(f"{header}{''.join(one)}END\n" for one in rows)
    (tmp_path / "a.csv").write_text(text)
    if layout != "by block":
        cli("convert", "a.csv", "-o", "a.s1p").refused("--average")
    assert not cli("convert", "a.csv", "--average", "-o", "a.s1p").succeeded().err
    result = sixport.load(tmp_path / "a.s1p")
    np.testing.assert_allclose(result.s[:, 0, 0], gamma.mean(axis=0))
    expected = [np.cov(one.real, one.imag) / 4 for one in gamma.T]
    np.testing.assert_allclose(result.covariance, expected, rtol=1e-3, atol=1e-9)


def test_a_frequency_that_is_not_repeated_has_no_uncertainty(tmp_path):
    text = "! flagged at 1000000000 Hz: weak kit\n# GHz S RI\n1 .1 0\n1 .12 0\n2 .2 0\n"
    result = loaded(tmp_path, "a.s1p", text, average=True)
    np.testing.assert_allclose(result.uncertainty.ravel(), [0.01, np.nan])
    assert result.flag_words == ["weak kit", ""]
    with pytest.raises(FileError, match="nothing to average"):
        loaded(tmp_path, "b.s1p", "# GHz S RI\n1 .1 0\n2 .2 0\n", average=True)


@pytest.mark.parametrize(
    "text",
    [
        "100,0.1,0.2\n200,0.3,0.4",
        "100, 0.1, 0.2\n200, 0.3, 0.4\n",
        "\n# from the logger\n  100  0.1  0.2\n  200  0.3  0.4\n",
        "100;0,1;0,2\n200;0,3;0,4\n",
        "100 0,1 0,2\n200 0,3 0,4\n",
        "100\t0.1\t0.2\t\n200\t0.3\t0.4\t\n",
    ],
)
def test_numbers_with_no_header_are_read_once_the_user_says_what_they_are(cli, tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    cli("convert", "a.txt", "-o", "a.s1p").refused("no header", "--pairs")
    cli("convert", "a.txt", "--pairs", "ri", "-o", "a.s1p").refused("--unit")
    cli("convert", "a.txt", "--pairs", "ri", "--unit", "MHz", "-o", "a.s1p").succeeded()
    result = sixport.load(tmp_path / "a.s1p")
    assert result.frequency_hz.tolist() == [1e8, 2e8]
    assert result.s.ravel().tolist() == [0.1 + 0.2j, 0.3 + 0.4j]


def test_an_impedance_is_not_taken_for_a_reflection(tmp_path):
    with pytest.raises(FileError, match="holds an impedance"):
        loaded(tmp_path, "a.csv", "Freq (MHz),Rs (ohm),Xs (ohm)\n14,48,-3\n", pairs="ri")


def test_bare_numbers_go_in_touchstones_order(tmp_path):
    result = loaded(tmp_path, "a.dat", "1e9 .1 0 .2 0 .3 0 .4 0\n", pairs="ma")
    assert result.s[0].tolist() == [[0.1, 0.3], [0.2, 0.4]]
    with pytest.raises(FileError, match="line 1: '#REF!' in column"):
        loaded(tmp_path, "b.dat", "1e9,#REF!,#REF!\n2e9,.1,0\n", pairs="ri")
    with pytest.raises(FileError, match="line 3: 'x' in column"):
        loaded(tmp_path, "b.dat", "# c\n1e9 .1 0\n2e9 x 0\n", pairs="ri")


READINGS = [["Freq (MHz)", "v1", "v2", "v3", "v4"], [433.925, 1.234, 2, 0.5, 1e-7]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_sheet_that_holds_the_table_is_read(tmp_path):
    placed = [["Short, 2 March"], [], *([None, *row] for row in READINGS)]
    path = workbook(tmp_path / "a.xlsx", notes=[["by me"]], sums=[[1, 2, 3]], short=placed)
    readings = sixport.load(path)
    assert readings.frequency_hz.tolist() == [433_925_000]
    assert readings.values.tolist() == [READINGS[1][1:]]
    diodes = [["Power (dBm)", "v1", "v2", "v3", "v4"], [0, "0,5", "0,6", "0,7", "0,8"]]
    power_w, volts = sixport.load_diode_table(workbook(tmp_path / "b.xlsx", only=diodes))
    assert (power_w.tolist(), volts.tolist()) == ([1e-3], [[0.5, 0.6, 0.7, 0.8]])


def test_one_of_several_sheets_is_chosen_by_name(tmp_path):
    broken = [READINGS[0], [100, 1, "=B2*2", 3, 4]]  # a formula that was never worked out
    path = workbook(tmp_path / "a.xlsx", short=READINGS, open=broken)
    assert sixport.load_readings(f"{path}#Short").values[0, 0] == 1.234
    for name, cause in {"": "xlsx#short", "#load": "short, open", "#open": "line 2: 'v2'"}.items():
        with pytest.raises(FileError, match=cause):
            sixport.load_readings(f"{path}{name}")


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", short=READINGS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/more.xml", bytes(65_000_000))
    with pytest.raises(FileError, match="more than 64 MB"):
        sixport.load_readings(path)


def test_a_calibration_from_one_workbook(cli, tmp_path):
    from tests.instrument.boards import metered_laws, sim_calibration

    sheets, words = {}, []
    for k, standard in enumerate(sim_calibration().standards):
        rows = np.column_stack([standard.readings.frequency_hz, standard.readings.values])
        sheets[f"R={k}, a"] = [["frequency_hz", "v1", "v2", "v3", "v4"], *rows.tolist()]
        truth = sixport.SParameters(standard.readings.sweep_hz, standard.gamma[:, None, None])
        sixport.save(tmp_path / f"{k}.s1p", truth)
        words.append(f"--standard={k}.s1p=bench.xlsx#R={k}, a")
    workbook(tmp_path / "bench.xlsx", **sheets)
    sixport.save(tmp_path / "laws.json", metered_laws())
    cli("calibrate", "--detector", "laws.json", *words, "-o", "cal.json").succeeded()
    np.testing.assert_allclose(sixport.load("cal.json").matrix, sim_calibration().matrix, atol=1e-3)

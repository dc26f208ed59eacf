"""CSV and CITI, laid out as analysers and simulators export them."""

import pytest
import skrf

from sixport import FileError, SixportWarning, read_network
from sixport.files.formats.networks import read_sets

RI, DB = ["0.3,-0.4", "0,0.5"], ["-6.020599913,-53.13010235", "-6.020599913,90"]
MA, RADIANS = ["0.5,-53.13010235", "0.5,90"], ["0.5,-0.927295218", "0.5,1.570796327"]


def table(header, pairs, frequencies=("1000000000", "4100000000")):
    return "\n".join([header, *map(",".join, zip(frequencies, pairs, strict=True)), ""])


def citi(frequencies, form="RI", pairs=RI):
    head = f"CITIFILE A.01.00\n#NA VERSION 1\nNAME DATA\nVAR FREQ MAG 2\nDATA S[1,1] {form}"
    return "\n".join([head, frequencies, "BEGIN", *pairs, "END", ""])


LISTED = "VAR_LIST_BEGIN\n1e9\n4.1e9\nVAR_LIST_END"
SEGMENT = "SEG_LIST_BEGIN\nSEG 1000000000 4100000000 2\nSEG_LIST_END"
EXPORTS = {
    "blocks": f"!CSV A.01.01\n\nBEGIN CH1_DATA\n{table('Freq(Hz),S11(DB),S11(DEG)', DB)}END\n\n",
    "long names": table('"Freq(Hz)","S11 Log Mag(dB)","S11 Phase(°)"', DB),
    "no unit": table("Freq(Hz),S11 Real(U),S11 Imag(U)", RI),
    "traces": table("% freq[Hz],re:Trc1_S11,im:Trc1_S11", RI).replace(",", ";"),
    "decimal commas": table("freq[Hz],db:Trc1_S11,ang:Trc1_S11", DB).translate({44: 59, 46: 44}),
    "underscores": table("Frequency,S11_Real,S11_Imaginary", RI),
    "functions": table('"Freq [GHz]","mag(S(1,1)) []","ang_deg(S(1,1)) [deg]"', MA, ("1", "4.1")),
    "brackets": table("Freq, S[1,1]re, S[1,1]im", RI),
    "radians": table("f (MHz),Magnitude,Phase (rad)", RADIANS, ("1000", "4100")),
    "beside ohms": table("Freq,S11 re,S11 im,S11 re (ohm)", [f"{pair},57" for pair in RI]),
    "a measurement": table("frequency_hz,gamma_re,gamma_im,u_gamma", [f"{p},0.1" for p in RI]),
    "CITI list": citi(LISTED),
    "CITI segment": citi(SEGMENT, "DBANGLE", DB),
}
REFUSED = {
    "no phase": (table("Freq(Hz),S11(dB),S21(dB)", DB), "half of a complex number"),
    "ohms": (table("Freq(Hz),S11 Real (Ω),S11 Imag (Ω),Mode", RI), "expected a header"),
    "return loss": (table("Freq(Hz),S11 RL (dB),S11 (deg)", MA), "half of a complex number"),
    "decibels unsaid": (table("Freq(Hz),S11 Mag,S11 Phase", DB), r"line 2: .*add \(dB\)"),
    "unnamed": (table("Frequency,Formatted Data,Formatted Data", RI), "--pairs"),
    "two traces": (table("Freq,re:Trc1_S11,re:Trc2_S11", RI), "mean the same"),
    "only S21": (table("Freq,S21 re,S21 im", RI), "lacks S11, S12, S22"),
    "CITI cut short": (citi(LISTED)[:-4], "line 10: .*no END"),
    "CITI short of values": (citi(LISTED, pairs=RI[:1]), "1 values, not 2"),
    "CITI with no frequencies": (citi(""), "does not list the frequencies"),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "export.csv").write_text(text, encoding="utf-8")
        return tmp_path / "export.csv"

    return save


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_the_load(saved, name):
    network = read_network(saved(EXPORTS[name]))
    assert network.f.tolist() == [1e9, 4.1e9]
    assert network.s.ravel() == pytest.approx([0.3 - 0.4j, 0.5j], abs=1e-8)


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubtful_export_is_refused(saved, name):
    with pytest.raises(FileError, match=REFUSED[name][1]):
        read_network(saved(REFUSED[name][0]))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (table("Freq,S11 re,S11 im", ["57,-61", "30,40"]), "not ohms"),
        (table("Freq,S11 mag,S11 phase", RADIANS), r"add \(rad\)"),
        (EXPORTS["blocks"] * 2, "2 sets of data"),
        (table("Freq,S11 re,S11 im,flags", [f"{RI[0]},weak kit", f"{RI[1]},"]), "flagged at 1 of"),
    ],
    ids=["ohms", "radians", "sets", "flags"],
)
def test_a_doubt_is_announced(saved, text, doubt):
    with pytest.warns(SixportWarning, match=doubt):
        read_network(saved(text))


def test_a_stated_impedance_is_kept(saved):
    assert (read_network(saved("! Z0: 75\n" + EXPORTS["underscores"])).z0 == 75).all()


def test_elements_are_placed_by_name_among_the_ports_that_occur(saved):
    path = saved("Freq,S43 re,S43 im,S33 re,S33 im\n1e9,0.9,0,0.1,0")
    assert read_network(path, partial=True).s[0].tolist() == [[0.1, 0], [0.9, 0]]
    assert read_sets(path)[0].absent == ("S12", "S22")


def test_every_set_of_a_citi_sweep_is_as_in_scikit_rf(shared):
    path = shared / "data/formats/test_2p_citi.cti"
    for ours, theirs in zip(read_sets(path), skrf.io.Citi(path).networks, strict=True):
        assert ours.s == pytest.approx(theirs.s, abs=1e-12)


def test_a_makers_csv_agrees_with_the_makers_touchstone_file(shared):
    folder = shared / "data/measured/solt_coax/reference"
    listed = read_network(folder / "mismatch_female.csv")
    assert listed.s == pytest.approx(read_network(*folder.glob("MISMATCH*")).s, abs=1e-5)

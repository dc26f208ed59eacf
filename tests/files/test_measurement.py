import csv

import numpy as np
import pytest

from sixport import FileError, Flag, load_measurement, save_measurement
from sixport.files.text.table import write_csv
from tests.views.results import measurement


def test_csv_keeps_everything(tmp_path):
    saved = measurement(z0=75.0)
    save_measurement(tmp_path / "a.csv", saved)
    np.testing.assert_equal(vars(load_measurement(tmp_path / "a.csv")), vars(saved))


def test_the_first_columns_are_those_that_scripts_rely_on(tmp_path):
    save_measurement(tmp_path / "a.csv", measurement())
    with (tmp_path / "a.csv").open() as file:
        header, first, _, third, *_ = (row[:7] for row in csv.reader(file))
    assert ",".join(header) == "frequency_hz,gamma_re,gamma_im,u_gamma,r_ohm,x_ohm,flags"
    assert list(map(float, first[:6])) == pytest.approx([1e9, 0.5, 0, 0.05, 150, 0])
    assert (first[6], third[6]) == ("", "blind frequency")


@pytest.mark.filterwarnings("ignore:.*no value")
def test_touchstone_keeps_the_flags_even_of_a_point_with_no_value(tmp_path):
    save_measurement(tmp_path / "a.s1p", measurement())
    back = load_measurement(tmp_path / "a.s1p")
    assert back.flags.tolist() == [0, 0, Flag.BLIND_FREQUENCY, Flag.NO_SIGNAL, 0]
    assert back.uncertainty[:3] == pytest.approx(measurement().uncertainty[:3])


def test_a_flag_from_another_kind_of_calibration_is_still_a_flag(tmp_path):
    text = "! flagged at 2000000000 Hz: sign ambiguity\n# GHz S RI\n1 0 0\n2 0 0\n"
    (tmp_path / "a.s1p").write_text(text)
    assert load_measurement(tmp_path / "a.s1p").trusted.tolist() == [True, False]


def test_a_gap_needs_a_flag(tmp_path):
    (tmp_path / "a.csv").write_text("frequency_hz,gamma_re,gamma_im\n2e9,,\n1e9,0,0\n")
    with pytest.raises(FileError, match="line 2: Γ has no value and no flag"):
        load_measurement(tmp_path / "a.csv")


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", "+A1", "-A1", " @SUM(A1)", "\t=1", 'a,"b"', "two\nlines", "50 Ω"]
    write_csv(tmp_path / "a.csv", {"=name": names, "value": -np.ones(len(names))})
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        texts, values = zip(*csv.reader(file), strict=True)
    assert texts[:6] == ("'=name", "'=1+1", "'+A1", "'-A1", "' @SUM(A1)", "' =1")
    assert texts[6:] == ('a,"b"', "two lines", "50 Ω")
    assert set(values[1:]) == {"-1"}

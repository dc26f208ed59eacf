import numpy as np

from sixport import Flag
from sixport.core.flags import describe_spans, summarise
from sixport.reflectometer.flags import ADVICE


def test_flags_read_as_words():
    flags = [0, Flag.NO_SIGNAL | Flag.UNSTEADY, Flag.BLIND_FREQUENCY]
    assert Flag.words(flags) == ["", "no signal; unsteady", "blind frequency"]


def test_every_flag_has_advice():
    assert set(ADVICE) == set(Flag)


def test_a_summary_says_how_often_and_where():
    flags = Flag.SATURATION.where([True, False, True, True, True])
    (line,) = summarise(np.arange(1, 6) * 1e9, flags, ADVICE)
    assert line.startswith("saturation at 4 of 5 points (1 GHz, 3 GHz to 5 GHz): ")


def test_a_long_list_of_spans_is_cut_short():
    assert describe_spans(np.arange(1, 11) * 1e6, np.arange(10) % 2 == 0).endswith("and 2 more")

import numpy as np
import pytest

from sixport import Flag
from sixport.core.flags import NetworkFlag, describe_spans, explain, summarise
from sixport.materials import flags as material
from sixport.network import flags as network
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


@pytest.mark.parametrize(
    ("advice", "cause"),
    [
        (ADVICE, NetworkFlag.SIGN_AMBIGUITY),
        (network.ADVICE, Flag.SATURATION),
        (material.ADVICE, Flag.SATURATION),
        (material.ADVICE, NetworkFlag.WEAK_KIT),
    ],
)
def test_a_summary_names_a_cause_from_another_kind_of_result(advice, cause):
    flags = type(next(iter(advice))).adopt(cause.where([False, True]), type(cause))
    *_, line = summarise(np.array([1e9, 2e9]), flags, advice)
    assert line.startswith(f"{cause.text} at 1 of 2 points (2 GHz): ")
    assert explain(flags[1], advice)[-1][0] == cause.text

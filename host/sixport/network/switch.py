"""Whether a calibration's switch terms were given the right way."""

from collections.abc import Callable

from sixport.core.arrays import Complex

PLAIN_MISFIT = 0.004  # less than this does no harm, whatever its cause


def name_wrong_switch(terms: Complex, misfit: Callable[[Complex], float], found: float) -> str:
    """A sentence if the standards' misfit, as `found`, is far less with the `terms` used otherwise.

    `terms` is (n, F), and `misfit` gives the standards' typical misfit with any such terms.
    """
    if found < PLAIN_MISFIT:
        return ""
    others = {
        "with the switch terms in the opposite order": misfit(terms[::-1]),
        "without the switch terms; the analyser may have removed them already": misfit(0 * terms),
    }
    how = min(others, key=others.__getitem__)
    return f"the standards agree much better {how}" if others[how] < found / 2 else ""

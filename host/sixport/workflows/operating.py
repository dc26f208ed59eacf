"""How a workflow reaches the person at the bench."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from sixport.errors import InputError
from sixport.instrument.acquisition import Arrived, Progress


def _nobody(request: str) -> None:
    raise InputError(f"this step needs a hand ({request}); give an Operator with an `ask` function")


@dataclass(frozen=True, kw_only=True)
class Operator:
    """The callbacks of a front end. The defaults suit a simulated board, which needs no hands.

    Attributes:
        ask: takes a request, such as "Connect a short", and returns once that has been done.
        announce: is told what the simulator has connected in the operator's place.
        retake: takes the complaints about a sweep, and says whether to take it again.
        progress: takes a sweep's label, and gives a context that lasts as long as the sweep and
            yields the `progress` function of `Instrument.sweep`, or None.
        arrived: is given each point's raw readings as it is finished, by `measure_at_board`.
    """

    ask: Callable[[str], object] = _nobody
    announce: Callable[[str], object] = lambda what: None
    retake: Callable[[list[str]], bool] = lambda complaints: False
    progress: Callable[[str], AbstractContextManager[Progress | None]] = lambda label: nullcontext()
    arrived: Arrived | None = None

    @property
    def present(self) -> bool:
        """Whether anybody is there to be asked."""
        return self.ask is not _nobody


UNATTENDED = Operator()

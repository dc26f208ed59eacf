"""The sweeps of a job with many steps, kept on disk so that an interrupted one can go on."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.readings import Readings
from sixport.files.atomic import PathLike
from sixport.files.stored.captures import Captures, captures_path, load_captures, save_captures
from sixport.workflows.guided import STALE, Unfinished


class KeptSweeps:
    """What `read_levels` and `DualSteps` have swept so far, in NAME.unfinished.json.

    Args:
        out: the result that the job leads to, beside which the sweeps wait.
        board: what tells this board, or pair, from another.
        job: what tells this job from another, such as its kit's name.
        frequency_hz: (F,), the sweep.
        samples: readings at each frequency.

    Attributes:
        path: the file.
        unfinished: an earlier run that `resume` can take up, or None. A new step replaces it.
    """

    def __init__(
        self, out: PathLike, board: str, job: str, frequency_hz: ArrayLike, samples: int
    ) -> None:
        self.path, self.unfinished = captures_path(out), None
        self._now = self._earlier = Captures(board, job, np.ravel(frequency_hz), samples)
        if self.path.exists():
            earlier = load_captures(self.path)
            self._earlier = earlier if earlier.matches(self._now) else self._now
            age = self._now.started - earlier.started
            self.unfinished = Unfinished(_steps(self._earlier), age, age >= STALE)

    @property
    def taken(self) -> tuple[str, ...]:
        """The names of the steps that are kept."""
        return _steps(self._now)

    def resume(self) -> None:
        """Go on from the steps of the `unfinished` run."""
        self._now = self._earlier

    def step(self, name: str, take: Callable[[], Sequence[Readings]]) -> list[Readings]:
        """The sweeps of the step `name`: those that are kept, or else what `take` gives."""
        if name not in self.taken:
            new = {f"{name} #{k}": sweep for k, sweep in enumerate(take(), 1)}
            more = replace(self._now, readings=self._now.readings | new)
            save_captures(self.path, more)
            self._now = more
        return [one for key, one in self._now.readings.items() if key.rpartition(" #")[0] == name]

    def finish(self) -> None:
        """Delete the file, once the result is saved."""
        self.path.unlink(missing_ok=True)


def _steps(captures: Captures) -> tuple[str, ...]:
    return tuple(dict.fromkeys(key.rpartition(" #")[0] for key in captures.readings))

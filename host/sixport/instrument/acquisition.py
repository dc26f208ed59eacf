"""Taking samples. Points that the link loses are taken again, and a failure keeps the rest."""

from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.errors import InstrumentError
from sixport.files.ledger import note_sweep
from sixport.instrument.frames import COUNTER_MODULUS, REPLY, SAMPLE_LAYOUTS, VOLTS_PER_COUNT, Frame
from sixport.instrument.link import ATTEMPTS, Link, NoAnswerError
from sixport.instrument.pauses import Ask, Pause, Questions

MAX_SAMPLES = 10_000
_LIST_LENGTH = 2001  # the most frequencies that the firmware holds at once
_POINTS_A_COMMAND = 24  # which keeps a command within `frames.MAX_COMMAND`
_RENEWAL_US = 1_000_000  # of a stream's lease, which the board ends after five seconds of silence
_ROW = np.dtype([("flags", "<u2"), ("hertz", "<u8"), ("counts", "<i4", 4)])

Progress = Callable[[int, int], object]
FlagsAt = Callable[[Real], Integer]  # flags to add to the board's, from the frequencies
Arrived = Callable[[Readings], object]


class SweepInterruptedError(InstrumentError):
    """A sweep that could not be finished. `readings` holds the points that were, or is None."""

    def __init__(self, message: str, readings: Readings | None = None) -> None:
        super().__init__(message)
        self.readings = readings


@dataclass(frozen=True, eq=False)
class Sample:
    """One frame of a stream.

    Attributes:
        time_s: by the board's clock, since the stream's first sample.
        volts: (4,), at the detectors.
        watts: (4,), by the board's diode laws, or None if not asked for.
        gamma: by the board's calibration, or None if not asked for. It has no error bar.
    """

    time_s: float
    frequency_hz: float
    volts: Real
    watts: Real | None
    gamma: complex | None
    flags: Flag


class Acquisition:
    """The measuring commands of one link.

    Attributes:
        lost_frames: samples that the board sent and that did not arrive whole.
    """

    def __init__(self, link: Link, ask: Ask) -> None:
        self.link = link
        self.lost_frames = 0
        self._ask = ask
        self._last_pause: Pause | None = None

    def sweep(
        self,
        frequency_hz: Sequence[int] | None,
        samples: int,
        options: Sequence[str] = (),
        *,
        progress: Progress | None = None,
        arrived: Arrived | None = None,
        flags_at: FlagsAt | None = None,
    ) -> Readings:
        """`samples` at each frequency in turn, or at the present one if there are none.

        `options` are the protocol's.
        """
        count = 1 if frequency_hz is None else len(frequency_hz)
        points = _Points(count, samples, progress, arrived, flags_at)
        self._last_pause = None
        try:
            if frequency_hz and points.count > _LIST_LENGTH:
                self._send_list([min(frequency_hz), max(frequency_hz)])  # refused now, if ever
            for first in range(0, points.count, _LIST_LENGTH):
                block = range(first, min(first + _LIST_LENGTH, points.count))
                self._fill(points, block, frequency_hz, options)
        except BaseException as error:
            note_sweep(kept := points.readings() if points.done else None)
            if not isinstance(error, InstrumentError):
                vars(error)["readings"] = kept
                raise
            taken = f" (after {points.done} of {points.count} points)" if points.done else ""
            raise SweepInterruptedError(f"{error}{taken}", kept) from None
        note_sweep(readings := points.readings())
        return readings

    def stream(self, options: list[str], flags_at: FlagsAt | None) -> Generator[Sample, None, None]:
        """Samples without end. It starts again after another command, or after a long pause."""
        last_us, elapsed_us, renewed_us, failures = None, 0, 0, 0
        while failures < ATTEMPTS:
            failures += 1
            with closing(self._frames(" ".join(["stream", *options]))) as stream:
                for frame in filter(lambda frame: frame.is_sample, stream):
                    if last_us is not None:
                        elapsed_us += (frame.time_us - last_us) % COUNTER_MODULUS
                    last_us, failures = frame.time_us, 0
                    if elapsed_us - renewed_us > _RENEWAL_US:
                        self.link.write(b"?")
                        renewed_us = elapsed_us
                    yield _sample(frame, elapsed_us * 1e-6, flags_at)
        raise self._too_much_lost()

    def _fill(
        self,
        points: "_Points",
        block: range,
        frequency_hz: Sequence[int] | None,
        options: Sequence[str],
    ) -> None:
        failures = 0
        while wanted := [index for index in block if not points.is_finished(index)]:
            if failures == ATTEMPTS:
                raise self._too_much_lost()
            failures += 1
            verb = self._sweep_of([frequency_hz[i] for i in wanted]) if frequency_hz else "read"
            command = " ".join([verb, f"samples={points.samples}", *options])
            with closing(self._frames(command)) as sweep:
                for frame in sweep:
                    place = frame.sequence // points.samples
                    if frame.is_sample and place >= len(wanted):
                        break
                    if frame.is_sample and points.add(wanted[place], frame):
                        failures = 0
                    if frame.kind == REPLY and frame.body().get("pick_up"):
                        points.picked_up.update(wanted)
                    points.report()

    def _sweep_of(self, frequency_hz: list[int]) -> str:
        """The command for these frequencies. Only uneven ones need the time that a list takes."""
        start, stop, gaps = frequency_hz[0], frequency_hz[-1], max(len(frequency_hz) - 1, 1)
        even = (start + ((stop - start) * i + gaps // 2) // gaps for i in range(gaps + 1))
        if all(wanted == given for wanted, given in zip(frequency_hz, even, strict=False)):
            return f"sweep {start} {stop} {len(frequency_hz)}"
        self._send_list(frequency_hz)
        return "sweep list"

    def _send_list(self, frequency_hz: list[int]) -> None:
        for first in range(0, len(frequency_hz), _POINTS_A_COMMAND):
            words = " ".join(map(str, frequency_hz[first : first + _POINTS_A_COMMAND]))
            self.link.request(f"points {first} {words}")

    def _frames(self, command: str) -> Generator[Frame, None, None]:
        """A command's frames, with losses counted and questions answered. It may end early."""
        expected, questions = 0, Questions(self._ask_once, self.link.write)
        try:
            with closing(self.link.measure(command)) as arriving:
                for frame in arriving:
                    missing = (frame.sequence - expected) % COUNTER_MODULUS
                    if missing >= COUNTER_MODULUS // 2:
                        return  # the count went backwards, so what follows cannot be placed
                    self.lost_frames += missing
                    expected = frame.sequence + frame.is_sample
                    questions.attend(frame)
                    yield frame
        except NoAnswerError:
            self.link.request("stop")  # raises in its turn if the board is really gone

    def _ask_once(self, pause: Pause) -> None:
        """The board gives up on a slow user, and asks again when the sweep is resumed."""
        if pause != self._last_pause:
            self._ask(pause)
        self._last_pause = pause

    def _too_much_lost(self) -> InstrumentError:
        return InstrumentError(
            f"the samples from {self.link.name} keep being lost; try another USB cable, "
            "and close any other program that reads the port"
        )


class _Points:
    """The samples of a sweep as they come in."""

    def __init__(
        self,
        count: int,
        samples: int,
        progress: Progress | None,
        arrived: Arrived | None,
        flags_at: FlagsAt | None,
    ) -> None:
        self.count, self.samples, self.done = count, samples, 0
        self.picked_up: set[int] = set()  # points that the board found fault with afterwards
        self._progress, self._arrived, self._flags_at = progress, arrived, flags_at
        self._rows: defaultdict[int, bytearray] = defaultdict(bytearray)

    def is_finished(self, index: int) -> bool:
        return len(self._rows[index]) == self.samples * _ROW.itemsize

    def add(self, index: int, frame: Frame) -> bool:
        """False if the point has all its samples already."""
        if self.is_finished(index):
            return False
        self._rows[index] += frame.flags.to_bytes(2, "little")
        self._rows[index] += frame.payload[: SAMPLE_LAYOUTS["V"].size]
        if self.is_finished(index):
            self.done += 1
            if self._arrived:
                self._arrived(self._readings([index]))
        return True

    def report(self) -> None:
        if self._progress:
            self._progress(self.done, self.count)

    def readings(self) -> Readings:
        """The finished points."""
        return self._readings(list(filter(self.is_finished, sorted(self._rows))))

    def _readings(self, indices: list[int]) -> Readings:
        rows = np.frombuffer(b"".join(self._rows[index] for index in indices), _ROW)
        late = Flag.PICK_UP.where([index in self.picked_up for index in indices])
        flags = rows["flags"] | np.repeat(late, self.samples)
        if self._flags_at:
            flags |= self._flags_at(rows["hertz"].astype(float))
        return Readings(rows["hertz"], rows["counts"] * VOLTS_PER_COUNT, "V", flags)


def _sample(frame: Frame, time_s: float, flags_at: FlagsAt | None) -> Sample:
    frequency_hz, *values = frame.numbers()
    return Sample(
        time_s,
        float(frequency_hz),
        np.array(values[:4]) * VOLTS_PER_COUNT,
        np.array(values[4:8]) if len(values) > 4 else None,
        complex(values[8], values[9]) if len(values) > 8 else None,
        Flag(frame.flags | (int(flags_at(np.array(frequency_hz))) if flags_at else 0)),
    )

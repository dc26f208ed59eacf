"""From what is typed, such as `short=FILE` or `match,open=FILE`, to networks and connections."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sixport.cli.bands import inside
from sixport.cli.typed import split_list, split_names, split_pair, standard_in
from sixport.core.arrays import Boolean
from sixport.core.carrying import carried
from sixport.core.flags import describe_spans
from sixport.core.units import parse_quantity
from sixport.errors import InputError
from sixport.files.corrected import load_needed, load_sparameters
from sixport.files.formats.definitions import load_tabulated, parse_definition
from sixport.files.text.decoding import warn_of
from sixport.network import Connection, SParameters
from sixport.standards.kit import Circuit, Kit, Offset, Thru

_LARGE_ARRAY_BYTES = 16_000_000


def port_pair(text: str) -> tuple[int, int]:
    """Two of a three-port's ports, from "1-2", "1,2" or "12"."""
    digits = [letter for letter in text if letter not in "-, "]
    if len(digits) != 2 or digits[0] == digits[1] or not set(digits) <= set("123"):
        raise InputError(f"{text!r} is not two of the ports 1, 2 and 3; write it like 1-2")
    return int(digits[0]), int(digits[1])


Needed = Callable[[int], Boolean]  # from a file's number of ports, a mask of its elements


def _all(ports: int) -> Boolean:
    return np.ones((ports, ports), dtype=bool)


def _none(ports: int) -> Boolean:
    return ~_all(ports)


def _reflections(ports: int) -> Boolean:
    """A solver knows which of a standard's transmissions it needs, and says if one is zero."""
    return np.eye(ports, dtype=bool)


def _reflection_at(port: int, ports: int) -> Boolean:
    return np.diag(np.arange(ports) == port)


@dataclass
class Reader:
    """Reads a command's files and definitions."""

    kit: Kit | None = None
    z0: float = 50.0
    band: tuple[float, float] | None = None
    uncertainty: float | None = None
    on_port: int | None = None
    partial: bool = False
    cutoff_hz: float | None = None
    _seen: dict[str, SParameters] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Once it has freed a block this large, glibc reuses the memory of smaller arrays. Mapping
        # each afresh is a quarter of a long sweep's time.
        np.empty(_LARGE_ARRAY_BYTES, dtype=np.uint8)

    def network(
        self, path: str | Path, ports: int | None = None, needed: Needed = _all
    ) -> SParameters:
        """The raw reading in a file, cut down to the band and to the chosen port.

        A file that is named twice gives one object, so that its errors count as the same. It must
        hold the `needed` elements, as far as the analyser drives their ports.
        """

        def driven(size: int) -> Boolean:
            return needed(size) & (np.arange(size) < (1 if self.partial else size))

        path = os.path.expanduser(path)  # noqa: PTH111 (after an =, the shell leaves ~ alone)
        whole = load_needed(path, driven, ports, raw=True, port=self.on_port)
        return self._seen.setdefault(os.path.realpath(path), self._cut(whole, path))

    def standard_reading(
        self, path: str | Path, ports: int | None = None, needed: Needed = _none
    ) -> SParameters:
        """The same for a calibration's input. Its flags will not say which file they came from."""
        reading = self.network(path, ports, needed)
        if (flagged := ~reading.trusted).any():
            spans = describe_spans(reading.frequency_hz, flagged)
            warn_of(path, f"it is flagged at {flagged.sum()} of {flagged.size} points ({spans})")
        return reading

    def corrected(self, path: str | Path, *, whole: bool = True) -> SParameters:
        """A corrected measurement or a fixture, with its impedance and any uncertainty too.

        Unless it must be `whole`, what was never measured is left for the user of it to refuse.
        """
        return self._cut(load_needed(path, _all) if whole else load_sparameters(path), path)

    def readings(self, files: str) -> list[SParameters]:
        """A standard's reading in one file, or in one for each port."""
        if len(paths := split_list(files)) == 1:
            return [self.standard_reading(paths[0], needed=_reflections)]
        return [
            self.standard_reading(path, needed=partial(_reflection_at, port))
            for port, path in enumerate(paths)
        ]

    def switch_terms(self, files: str | None, ports: int = 2) -> list[Any] | None:
        """One file for each term; or for two ports one, with forward in S21 and reverse in S12."""
        if files is None:
            return None
        if len(paths := split_list(files)) == ports:
            return [self.standard_reading(path, 1) for path in paths]
        if ports == 2 and len(paths) == 1 and (both := self.standard_reading(paths[0])).ports == 2:
            if both.s.any() and not (both.s[:, 1, 0].any() or both.s[:, 0, 1].any()):
                raise InputError(f"{files} must hold the forward term in S21, and reverse in S12")
            return [
                carried(lambda s: s[..., 1:, :1], [both]),
                carried(lambda s: s[..., :1, 1:], [both]),
            ]
        wanted = "FORWARD.s1p,REVERSE.s1p or one .s2p" if ports == 2 else "1.s1p,2.s1p,3.s1p"
        raise InputError(f"give the switch terms as {wanted}")

    def definition(self, text: str) -> Any:
        """A kit's standard by its name, or else whatever `text` defines by itself."""
        word = text.casefold()
        if word == "thru":
            return (self.kit and self.kit.thru) or Thru(z0=self.z0)
        if self.kit is not None:
            is_word = word.replace("-", "").replace(" ", "").isidentifier()
            if is_word or standard_in(self.kit, text):
                return self.kit[text]  # or refused, with the names that the kit has
        typed = parse_definition(text, z0=self.z0)
        if not isinstance(circuit := typed.model, Circuit):
            return typed
        offset = replace(circuit.offset, cutoff_hz=self.cutoff_hz or 0.0)
        return replace(typed, model=replace(circuit, offset=offset))

    def thru(self, text: str) -> Thru:
        """The kit's thru, a matched line of some delay, or a two-port file."""
        if text.casefold() == "thru":
            thru: Thru = self.definition(text)
            return thru
        if Path(text).suffix[1:2].isalpha():
            return Thru(load_tabulated(text, 2, self.z0), z0=self.z0)
        return Thru(Offset(delay_s=delay(text), cutoff_hz=self.cutoff_hz or 0.0), z0=self.z0)

    def connection(self, definition: Any, files: str, *, known: bool = True) -> Connection:
        """The connection that was read into one file, or into one for each port."""
        return Connection(
            self.readings(files), definition, uncertainty=self.uncertainty, known=known
        )

    def standard(self, text: str, *, default: str | None = None, known: bool = True) -> Connection:
        """DEFINITION=FILE, with one of each for all ports, or a list."""
        names, files = split_pair(text, "short=short.s2p", default, self.kit)
        definitions = [self.definition(name) for name in split_names(names, self.kit)]
        one = definitions[0] if len(definitions) == 1 else definitions
        return self.connection(one, files, known=known)

    def _cut(self, whole: SParameters, path: str | Path) -> SParameters:
        if self.band is None:
            return whole
        return whole.at(inside(whole.frequency_hz, self.band, path))


def delay(text: str) -> float:
    """A delay in seconds. One of a microsecond or more has lost its unit."""
    delay_s = parse_quantity(text, "s")
    if abs(delay_s) >= 1e-6 and not text.strip()[-1].isalpha():
        raise InputError(f"{text!r} is in seconds, as it has no unit; write it like {text}ps")
    return delay_s

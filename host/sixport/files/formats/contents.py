"""The parsers' and writers' own record of a file of S-parameters. It never leaves `files`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.intake import Sweep, from_network, plain
from sixport.core.sparameters import SParameters
from sixport.core.unmeasured import element_name, element_names, elements_named, nowhere_known
from sixport.files.atomic import PathLike, check_kind
from sixport.files.text.decoding import check_count, fault

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True, eq=False)
class NetworkData:
    """A network as a file holds it, with what `SParameters` has no place for.

    Attributes:
        frequency_hz: (F,).
        s: (F, N, N).
        z0: (F, N), each port's reference impedance.
        waves: the definition of S, as scikit-rf names it. It matters only where z0 is complex.
        absent: the elements that the file lacks, such as "S12". They are zero in `s`.
        padded: the file has placeholders for them.
        doubtful_zeros: the elements whose zeros are taken to be real, and may be placeholders.
        variables: what tells this set from the file's others, such as "bias = 1".
        left_out: what else the file holds, in words.
        words: each point's flags as they are written; empty if no point has any.
        covariance, shared: as in `SParameters`.
    """

    frequency_hz: Real
    s: Complex
    z0: Complex
    comments: tuple[str, ...] = ()
    waves: str = "power"
    absent: tuple[str, ...] = ()
    padded: bool = False
    doubtful_zeros: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    covariance: Real | None = None
    shared: Complex | None = None

    @property
    def ports(self) -> int:
        return int(self.s.shape[-1])

    @property
    def is_raw(self) -> bool:
        """Whether it is marked `R 1`, as analysers mark wave ratios that have no impedance."""
        return bool(np.all(self.z0 == 1))

    @property
    def has_one_resistance(self) -> bool:
        """Whether all ports have the same real impedance, at every frequency."""
        return bool(np.all(self.z0 == self.z0[0, 0].real))

    @property
    def valued(self) -> Boolean:
        """(F,), where every S-parameter is a number."""
        return np.asarray(np.isfinite(self.s).all(axis=(1, 2)))

    @property
    def flag_words(self) -> list[str]:
        """Each point's flags in words; empty where there are none."""
        return list(self.words) or [""] * len(self.s)

    @classmethod
    def of(cls, path: PathLike, given: Sweep) -> NetworkData:
        """What is to be written to `path`: one of our results, or a scikit-rf network."""
        if isinstance(given, SParameters):
            result, waves = given, "power"
            z0 = np.full(given.s.shape[:2], given.z0, dtype=complex)
        else:
            import skrf

            check_kind(path, given, skrf.Network, "SParameters, a Measurement or a Network")
            if not hasattr(given, "sixport_result"):
                data = cls(given.f, given.s, given.z0, waves=given.s_def)
                return data._lacking(nowhere_known(given.s))
            result, z0, waves = plain(given), given.z0, given.s_def
        data = cls(result.frequency_hz, result.s, z0, waves=waves, words=tuple(result.flag_words))
        data = data._lacking(result.unmeasured)
        if result.covariance is None or np.isnan(result.covariance).all():
            return data
        return replace(data, covariance=result.covariance, shared=result.shared)

    def _lacking(self, names: tuple[str, ...]) -> NetworkData:
        s = np.where(elements_named(names, self.ports), 0, self.s)
        return replace(self, s=s, absent=names, padded=bool(names))

    def to_sparameters(self) -> SParameters:
        """The numbers, labelled with the first port's resistance. Absent ones are NaN."""
        words = self.flag_words
        bits = {text: int(NetworkFlag.from_words(text)) for text in set(words)}
        return SParameters(
            self.frequency_hz,
            np.where(elements_named(self.absent, self.ports), np.nan, self.s),
            covariance=self.covariance,
            flags=[bits[text] for text in words] if any(bits.values()) else 0,
            z0=self.z0[0, 0].real,
            shared=self.shared,
            unmeasured=self.absent,
        )

    def to_network(self, path: PathLike) -> skrf.Network:
        """A scikit-rf network named after its file, which keeps the flags and errors with it."""
        network = self.to_sparameters().to_network(Path(path).stem)
        network.z0, network.s_def = self.z0, self.waves
        return network

    def at(self, points: Integer) -> NetworkData:
        """A copy of these points, by index."""
        parts: dict[str, Any] = {
            k: v[points] for k, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        words = self.words and tuple(self.words[i] for i in points)
        return replace(self, **parts, words=words)

    def renormalised(self, z0: float) -> NetworkData:
        """The same network and its errors, referred to `z0` at every port."""
        if np.all(self.z0 == z0):
            return self
        if self.has_one_resistance:
            moved = self.to_sparameters().renormalised(z0)
        else:
            moved = from_network(self.to_network(""), None, z0)
        data = replace(self, s=moved.s, z0=np.full_like(self.z0, z0), waves="power")
        return replace(data, covariance=moved.covariance, shared=moved.shared)

    def of_ports(self, ports: Sequence[int]) -> NetworkData:
        """The chosen ports, counted from 1, with the others ended in their reference impedance."""
        at = np.array(ports) - 1
        places = np.arange(self.ports**2).reshape(self.ports, -1)[at[:, None], at]
        return replace(self.of_elements(places), z0=self.z0[:, at])

    def of_elements(self, places: Integer) -> NetworkData:
        """A matrix of the elements at these `places` (M, M), which count row by row from 0."""
        rows, columns = np.divmod(places, self.ports)
        parts = np.arange(2 * self.ports**2).reshape(-1, 2)[places].ravel()
        covariance = None if self.covariance is None else self.covariance[:, parts[:, None], parts]
        absent, doubtful = (
            element_names(elements_named(names, self.ports)[rows, columns])
            for names in (self.absent, self.doubtful_zeros)
        )
        return replace(
            self,
            s=self.s[:, rows, columns],
            absent=absent,
            doubtful_zeros=doubtful if len(places) > 1 else (),
            covariance=covariance,
            shared=None if self.shared is None else self.shared[:, rows, columns],
        )


def complex_from(first: Real, second: Real, form: str) -> Complex:
    """Pairs of numbers as complex ones. `form` is "ri", or "ma" or "db" with angles in degrees."""
    with np.errstate(over="ignore", invalid="ignore"):  # `in_order` refuses what is not finite
        if form == "ri":
            return np.asarray(first + 1j * second, dtype=complex)
        magnitude = 10 ** (first / 20) if form == "db" else first
        return np.asarray(magnitude * np.exp(1j * np.radians(second)), dtype=complex)


def pairs_from(values: Complex, form: str) -> Real:
    """The inverse of `complex_from`, on a new last axis. Zero is written as -400 dB."""
    if form == "ri":
        return np.stack([values.real, values.imag], axis=-1)
    size = 20 * np.log10(np.abs(values).clip(1e-20)) if form == "db" else np.abs(values)
    return np.stack([size, np.angle(values, deg=True)], axis=-1)


def full_matrix(
    path: PathLike, elements: dict[tuple[int, int], Complex]
) -> tuple[Complex, tuple[str, ...]]:
    """Elements by (row, column) as a matrix (..., N, N) over the ports that they name.

    The elements that are absent are zero, and their names come second.
    """
    ports = sorted({port for place in elements for port in place})
    zero = np.zeros_like(next(iter(elements.values())))
    check_count(path, 2 * zero.size * len(ports) ** 2)
    rows = [np.stack([elements.get((i, j), zero) for j in ports], axis=-1) for i in ports]
    places = np.ndindex(len(ports), len(ports))
    absent = tuple(element_name(i, j) for i, j in places if (ports[i], ports[j]) not in elements)
    return np.stack(rows, axis=-2), absent


def s_from(path: PathLike, parameter: str, matrix: Complex, z0: Complex) -> Complex:
    """S (F, N, N), of power waves, from the "s", "z", "y", "h" or "g" parameters."""
    if parameter == "s":
        return matrix
    if parameter in "hg" and matrix.shape[-1] != 2:
        raise fault(path, None, f"{parameter.upper()}-parameters describe two-ports only")
    # Each row of the matrix gives a port's voltage or its current, in terms of the other ones.
    gives_volts = np.array({"z": [1], "y": [0], "h": [1, 0], "g": [0, 1]}[parameter])[:, None]
    given, ohms = np.eye(matrix.shape[-1]), z0[..., None]
    volts, amps = np.where(gives_volts, matrix, given), np.where(gives_volts, given, matrix)
    try:
        with np.errstate(all="ignore"):  # a = (V + Z·I)/2√R,  b = (V - Z*·I)/2√R,  S = b·a⁻¹
            a, b = (np.stack([volts + ohms * amps, volts - ohms.conj() * amps])) / np.sqrt(
                ohms.real
            )
            return np.asarray(b @ np.linalg.inv(a), dtype=complex)
    except np.linalg.LinAlgError:
        raise fault(path, None, f"its {parameter.upper()}-parameters have no S-matrix") from None

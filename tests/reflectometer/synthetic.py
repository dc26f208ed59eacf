"""Six-ports written straight from P = s·|MΓ + N|², with no use of the solver's own model."""

from dataclasses import dataclass

import numpy as np

from sixport.reflectometer import Readings, Standard, measure


@dataclass
class SixPort:
    """`m` and `n` are (F, 4). The source's level drifts between loads, and its match is poor."""

    frequency_hz: np.ndarray
    m: np.ndarray
    n: np.ndarray
    noise: float = 1e-3
    samples: int = 4
    seed: int = 0
    source_match: complex = 0.1j

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)

    def power(self, gamma):
        gamma = np.broadcast_to(gamma, self.frequency_hz.shape)[:, None]
        level = 1e-5 / np.abs(1 - self.source_match * gamma) ** 2
        return level * np.abs(self.m * gamma + self.n) ** 2

    def read(self, gamma, gains=1.0):
        power = self.power(gamma) * gains * self.rng.uniform(0.97, 1.03)
        power = np.repeat(power, self.samples, axis=0)
        sigma = self.noise * np.hypot(power, 0.1 * self.power(0.5j).mean())
        return Readings(np.repeat(self.frequency_hz, self.samples), self.rng.normal(power, sigma))

    def standards(self, kit):
        return [Standard(name, self.read(gamma), gamma) for name, gamma in kit.items()]


def sweep(points=21, low=1e9, high=3e9):
    return np.linspace(low, high, points)


def delayed(frequency_hz, gamma, one_way_ps):
    return gamma * np.exp(-4j * np.pi * frequency_hz * one_way_ps * 1e-12)


def hybrid(frequency_hz, **options):
    """A reference detector, and three q-points of radius 1.5 that turn with frequency."""
    turn = delayed(frequency_hz, 1.0, 100)[:, None]
    m = turn * np.array([0.02, 1.0, 0.9, 1.1])
    n = np.array([1.0, 1.5, 1.35, 1.65]) * np.exp(1j * np.radians([0, 10, 125, 250])) + 0 * turn
    return SixPort(frequency_hz, m, n, **options)


def line(frequency_hz, taps_ps=(40, 123.3, 206.7, 290), radii=(1, 1, 1, 1), **options):
    """Taps on a line. With radii of 1 it is ideal: C is singular, and it is blind at 6 GHz."""
    m = delayed(frequency_hz[:, None], 1.0, np.array(taps_ps))
    return SixPort(frequency_hz, m, np.array(radii) + 0 * m, **options)


def good_kit(frequency_hz):
    return {
        "short": -1.0,
        "open": 1.0,
        "match": 0.0,
        "offset_short": delayed(frequency_hz, -1, 50),
        "offset_open": delayed(frequency_hz, 1, 50),
        "pad_short": delayed(frequency_hz, -0.5, 130),
        "pad_open": delayed(frequency_hz, 0.5, 130),
    }


def four_shorts(frequency_hz):
    shorts = {f"short_{ps}": delayed(frequency_hz, -1, ps) for ps in (0, 40, 80, 120)}
    return shorts | {"match": 0.0}


def random_loads(rng, count, radius=1.0):
    return (
        radius * np.sqrt(rng.uniform(0, 1, count)) * np.exp(2j * np.pi * rng.uniform(0, 1, count))
    )


def random_case(seed, points=24, detectors=4):
    """A junction, a kit and noise, all drawn at random; each frequency has its own q-points."""
    rng = np.random.default_rng(seed)
    frequency_hz, shape = sweep(points), (points, detectors)
    spread = rng.choice([0.0, 0.003, 0.03, 0.3, 1.0])  # how far the q-points are from one circle
    q = np.exp(spread * rng.uniform(-0.3, 1, shape) + 2j * np.pi * rng.uniform(0, 1, shape))
    if rng.uniform() < 0.3:
        q[:, 0] *= 50
    gain = rng.uniform(0.5, 1.5, shape) / np.sqrt(1 + np.abs(q) ** 2)
    noise, samples = 10 ** rng.uniform(-4.5, -2), rng.choice([1, 2, 4, 8])
    board = SixPort(frequency_hz, gain + 0j, -gain * q, noise, samples, seed + 1)
    count, shorts = rng.integers(5, 9), rng.choice([0, 3, 4])
    kit = {f"s{k}": random_loads(rng, points) for k in range(count)}
    for k in range(shorts):
        kit[f"s{k}"] /= np.abs(kit[f"s{k}"])
    loads = [random_loads(rng, points) for _ in range(3)]
    return board, kit, [*loads, np.exp(1j * np.angle(loads[0])) * rng.choice([1, 0.97])]


def silently_wrong(result, truth):
    error = np.abs(result.gamma - truth)
    return result.trusted & ~(error <= np.maximum(0.02, 5 * result.uncertainty))


def padded_line(frequency_hz, **options):
    """Unevenly spaced taps behind pads: never blind from 1 to 3 GHz, but C is near singular."""
    return line(frequency_hz, (39, 84, 254, 299), (1.58, 1.58, 1.62, 7.4), **options)


def open_short_load(board, loads, hint=lambda gamma: gamma * np.exp(-0.2j)):
    """The three standards, and unknown `loads`. The first has a hint, 11° off by default."""
    standards = board.standards({"short": -1.0, "open": 1.0, "match": 0.0})
    for k, gamma in enumerate(loads):
        standards.append(
            Standard(f"load{k}", board.read(gamma), None if k else hint(gamma), known=False)
        )
    return standards


def random_cables(seed, points=30):
    """A smooth junction, and cables and pads with loss and ripple, all drawn at random."""
    rng = np.random.default_rng(seed)
    frequency_hz = sweep(points)
    noise = {"noise": 10 ** rng.uniform(-4, -2.3), "samples": rng.choice([1, 4, 8]), "seed": seed}
    taps_ps, radii = np.cumsum(rng.uniform(20, 150, 4)), np.cumprod(rng.uniform(1, 1.8, 4))
    board = [hybrid(frequency_hz, **noise), line(frequency_hz, taps_ps, radii, **noise)][seed % 2]
    loads = []
    for k in range(rng.integers(3, 7)):
        far_end = (-1) ** k * rng.choice([1, 1, 0.5]) * np.exp(-0.03 * np.sqrt(frequency_hz / 1e9))
        behind = delayed(frequency_hz, far_end, rng.uniform(30, 500))
        connector = rng.choice([0, 0.003, 0.03]) * 1j * frequency_hz / 3e9
        loads.append((behind + connector) / (1 + connector.conj() * behind))
    return board, loads, [random_loads(rng, points) for _ in range(4)]


def errors(calibration, board, loads):
    """|ΔΓ|, its reported uncertainty and whether it is trusted, each (loads, F)."""
    results = [measure(calibration, board.read(gamma)) for gamma in loads]
    return (
        np.array([np.abs(r.gamma - gamma) for r, gamma in zip(results, loads, strict=True)]),
        np.array([r.uncertainty for r in results]),
        np.array([r.trusted for r in results]),
    )

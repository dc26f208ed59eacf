"""A divider as a scikit-rf `Circuit`, which joins S-matrices where sixport solves for voltages."""

from collections import defaultdict

import numpy as np
import skrf
from skrf.circuit import Circuit
from skrf.media import DefinedGammaZ0, MLine

from sixport.core.arrays import SPEED_OF_LIGHT
from sixport.design import Substrate

BAND = (15e9, 21e9)
LIMITS = {"S11": -25, "S21": -3.3, "S22": -15, "S32": -15}
PUBLISHED = {"Z1": 67.3, "Z2": 75.5, "Z3": 51.3, "R": 100}
DUROID = Substrate.named("5880", copper_m=17e-6)


def _line(divider, frequency, size, length_m, name):
    board = divider.substrate
    if board is None:
        gamma = 2j * np.pi * frequency.f / SPEED_OF_LIGHT
        medium = DefinedGammaZ0(frequency, z0=size, gamma=gamma)
    else:
        medium = MLine(
            frequency,
            w=size,
            h=board.height_m,
            t=board.copper_m,
            ep_r=board.eps_r,
            tand=board.loss_tangent,
            rough=board.roughness_m,
            diel="frequencyinvariant",
            compatibility_mode="qucs",
        )
    return medium.line(length_m, "m", name=name)


def _two_port(frequency, s11, s21, s22, z0, name):
    s = np.empty((len(frequency), 2, 2), dtype=complex)
    s[:, 0, 0], s[:, 0, 1], s[:, 1, 0], s[:, 1, 1] = s11, s21, s21, s22
    return skrf.Network(frequency=frequency, s=s, z0=z0, name=name)


def circuit_s(divider, frequency_hz, builds=None, trial=0):
    """S (F, P, P) of the divider, or of one of `builds` with its connectors."""
    frequency, z0 = skrf.Frequency.from_f(frequency_hz, unit="Hz"), divider.z0
    topology, values = divider.model.topology, vars(divider.values).values()
    if builds is not None:
        values = [array[trial] for array in vars(builds.values).values()]
    sizes, lengths, resistances = values
    nodes = defaultdict(list)

    def join(network, start, end):
        nodes[start].append((network, 0))
        nodes[end].append((network, 1))

    for index, node in enumerate(topology.ports):
        outside = node if builds is None else f"outside {index}"
        nodes[outside].append((Circuit.Port(frequency, f"port{index:02}", z0), 0))
    for index, node in enumerate(topology.ports if builds is not None else ()):
        gamma, gain = builds.reflection[trial, index], builds.gain[trial, index]
        through, inward = gain * np.sqrt(1 - abs(gamma) ** 2), -(gain**2) * np.conj(gamma)
        join(
            _two_port(frequency, gamma, through, inward, z0, f"J{index}"), f"outside {index}", node
        )
    for index, line in enumerate(topology.lines):
        network = _line(divider, frequency, sizes[index], lengths[index], f"T{index}")
        join(network, line.start, line.end)
    inductance, capacitance = divider.model.parasitics
    for index, (part, ohms) in enumerate(zip(topology.resistors, resistances, strict=True)):
        z = (
            ohms / (1 + 1j * frequency.w * ohms * capacitance) + 1j * frequency.w * inductance
        ) / z0
        if part.end == "ground":
            load = skrf.Network(frequency=frequency, s=(z - 1) / (z + 1), z0=z0, name=f"R{index}")
            nodes[part.start].append((load, 0))
        else:
            series = _two_port(frequency, z / (z + 2), 2 / (z + 2), z / (z + 2), z0, f"R{index}")
            join(series, part.start, part.end)
    return Circuit(list(nodes.values())).s_external

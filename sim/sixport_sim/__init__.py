"""A simulated six-port, computed forward from circuit physics. It never imports the solver."""

from sixport_sim.bench import PRESETS, Bench
from sixport_sim.detector import DetectorCircuit, Parasitics
from sixport_sim.diode import DIODES, Diode
from sixport_sim.filter_board import FilterBoard
from sixport_sim.junction import HybridJunction, Junction, Response
from sixport_sim.line_file import load_line
from sixport_sim.loads import LOADS, antenna, behind, faulty_cable, resonator
from sixport_sim.log_amplifier import LogAmplifier
from sixport_sim.sampled_line import EsdProtector, Medium, Pad, SampledLine
from sixport_sim.source import LowPassBank, Source

__all__ = [
    "DIODES",
    "LOADS",
    "PRESETS",
    "Bench",
    "DetectorCircuit",
    "Diode",
    "EsdProtector",
    "FilterBoard",
    "HybridJunction",
    "Junction",
    "LogAmplifier",
    "LowPassBank",
    "Medium",
    "Pad",
    "Parasitics",
    "Response",
    "SampledLine",
    "Source",
    "antenna",
    "behind",
    "faulty_cable",
    "load_line",
    "resonator",
]

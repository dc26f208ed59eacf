"""Boards that run the real firmware against the chip models."""

from sixport_sim.board.emulator import EmulatedBoard
from sixport_sim.board.interpreter import MicroPythonBoard
from sixport_sim.board.served import PtyServer
from sixport_sim.board.simulated import SimulatedBoard
from sixport_sim.board.transmitter import Transmitter

__all__ = ["EmulatedBoard", "MicroPythonBoard", "PtyServer", "SimulatedBoard", "Transmitter"]

"""Chips at the level of their registers and pins. A wrong sequence or timing raises Violation."""

from sixport_sim.chips.adf4351 import ADF4351
from sixport_sim.chips.ads131m04 import ADS131M04
from sixport_sim.chips.ads1115 import ADS1015, ADS1115
from sixport_sim.chips.common import Clock, Violation
from sixport_sim.chips.pico_adc import PicoADC

__all__ = ["ADF4351", "ADS131M04", "ADS1015", "ADS1115", "Clock", "PicoADC", "Violation"]

"""A typical diode law, for a board that holds none of its own."""

import math

from sixport_fw.power import Power

# Millivolts from the reference board's SMS7630 detector, simulated, with -30, -28 ... dBm on the
# line. It stands in until measured laws are uploaded.
_TYPICAL_MV = (
    "0.02017 0.03196 0.05065 0.08026 0.1271 0.2014 0.3188 0.5045 0.7976 1.259 1.983 3.112 4.859 "
    "7.528 11.54 17.42 25.84 37.54 53.38 74.37 101.8 137.3 182.8 241.1 315.4 409.8"
)


def typical_power() -> Power:
    volts = [float(word) / 1000 for word in _TYPICAL_MV.split()]
    power = Power([len(volts) - 1] * 4, volts[:1] * 4, volts[-1:] * 4)
    for i in range(len(volts) - 1):
        n = math.log(10**0.2) / math.log(volts[i + 1] / volts[i])
        for channel in range(4):
            power.set_segment(channel, i, volts[i], 10 ** (0.2 * i - 6), n)
    return power

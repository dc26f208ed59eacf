"""The flags that a board raises reach the result, whichever side turns its volts into watts."""

from dataclasses import replace

from sixport import Flag, Readings, calibrate, connect
from tests.instrument.boards import SWEEP_HZ, sim_calibration


def test_a_calibration_in_watts_keeps_the_boards_flags(monkeypatch):
    in_volts = sim_calibration()
    standards = [
        replace(s, readings=Readings(s.readings.frequency_hz, watts))
        for s in in_volts.standards
        for watts in [in_volts.detector.watts(s.readings.values)]
    ]
    with connect("sim") as instrument:
        clean = instrument.sweep(SWEEP_HZ)
        flags = Flag.SOURCE_UNLOCKED.where(clean.frequency_hz == clean.sweep_hz[1])
        monkeypatch.setattr(instrument, "sweep", lambda *_, **__: replace(clean, flags=flags))
        for calibration in in_volts, calibrate(standards):
            assert instrument.measure(calibration).flag_words[:3] == ["", "source unlocked", ""]

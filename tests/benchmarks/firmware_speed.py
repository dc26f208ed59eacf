"""Frames and points a second from the real RP2040 image, in the emulator's time at 125 MHz.

SIXPORT_UF2 names the image. The run takes some minutes.
"""

import re
import sys
from itertools import islice

import numpy as np

from sixport.instrument import connect
from sixport.instrument.flashing import copy_firmware
from sixport.instrument.repl import raw_repl
from sixport_sim import Bench
from sixport_sim.board import EmulatedBoard
from tests.firmware.client import Client
from tests.firmware.emulated import IMAGE, PATIENCE_S, short_laws
from tests.instrument.boards import calibrate_through, new_board

# Here the reference board's matrix is nearly singular, so Γ takes the solver's longer way.
FREQUENCY_HZ = 2.4e9
SWEEP_LIMIT = 4.096e6 / (16 + 3 * 1024) / 2 / 8  # eight samples a point, of two conversions each
ADS1115_LIMIT = 860 / 4  # each frame takes four new conversions
# Carries out one command, and notes the heap after its fifth sample and after its last.
_COUNTING_RUN = """
import gc
from sixport_fw.app import App
from sixport_fw.frames import Frames
send, used = Frames.send_sample, [0, 0]
def counted(frames, levels, flags):
    send(frames, levels, flags)
    if frames.sequence == 5:
        gc.collect()
        used[0] = gc.mem_alloc()
    if frames.sequence == {last}:
        used[1] = gc.mem_alloc()
Frames.send_sample = counted
App().step()
print('allocated', used[1] - used[0], 'bytes')
"""


def calibration():
    with connect(new_board()) as instrument:
        instrument.upload(short_laws())
        return calibrate_through(instrument, instrument.bench, [FREQUENCY_HZ])


def meets_rate(instrument, name, data, count, target):
    samples = list(islice(instrument.stream(FREQUENCY_HZ, data=data), count))
    gaps_s = np.diff([sample.time_s for sample in samples])
    print(
        f"{name:17}{1 / gaps_s.mean():6.0f} frames/s (target {target:.0f}); "
        f"longest gap {1e3 * gaps_s.max():.1f} ms",
        flush=True,
    )
    sound = not any(sample.flags for sample in samples) and not instrument.lost_frames
    return sound and 1 / gaps_s.mean() >= target


def meets_sweep_rate(instrument, name, points, samples, options, target):
    """From 300 MHz to 4.4 GHz, so that every divider and filter is met."""
    frames = Client(instrument._link.port, PATIENCE_S).samples(
        f"sweep 300000000 4400000000 {points} samples={samples} {options}"
    )
    rate = 1e6 / np.mean(np.diff([frame.time_us for frame in frames[::samples]]) % 2**30)
    print(f"{name:17}{rate:6.1f} points/s (target {target:.1f})", flush=True)
    return rate >= target and not any(frame.flags for frame in frames)


def allocates_nothing(port, name, count, options=""):
    with raw_repl(port, PATIENCE_S) as repl:
        repl.exec_raw_no_follow(_COUNTING_RUN.format(last=5 + count))
        client = Client(repl.raw_port, PATIENCE_S)
        client.samples(f"stream data=watts samples={5 + count} {options}")
        while not (found := re.search(rb"allocated (-?\d+) bytes", client.buffer)):
            client.buffer += repl.serial.read(1)  # which has a deadline
    allocated = int(found[1])
    print(f"{name:17}{allocated:6} bytes allocated in {count} frames (target 0)", flush=True)
    return allocated == 0


def main():
    if not IMAGE:
        print("Set SIXPORT_UF2 to the Pico's MicroPython image, a .uf2 file.")
        return 2
    print("Emulated, at 125 MHz:")
    with EmulatedBoard(Bench(load="antenna"), IMAGE) as board:
        copy_firmware(board.port, PATIENCE_S)
        with connect(board.port, timeout_s=PATIENCE_S) as instrument:
            instrument.upload(calibration())
            instrument.configure(frequency_hz=FREQUENCY_HZ, auto_zero=False, save=True)
            met = [
                meets_sweep_rate(instrument, "Sweep, fast", 201, 1, "settle=200", 400),
                meets_sweep_rate(instrument, "Sweep, default", 21, 8, "", 0.9 * SWEEP_LIMIT),
                meets_rate(instrument, "ADS131M04, power", "watts", 500, 1000),
                meets_rate(instrument, "ADS131M04, Γ", "gamma", 300, 300),
            ]
            print(f"Free heap        {instrument.status['heap_free']:6} bytes", flush=True)
            instrument.configure(converter="ads1115", save=True)
            flash = board.flash
            instrument.configure(converter="ads131m04", save=True)
        met.append(allocates_nothing(board.port, "ADS131M04, power", 100, "lease=on"))
    with EmulatedBoard(Bench(load="antenna"), IMAGE, converter="ads1115", flash=flash) as board:
        with connect(board.port, timeout_s=PATIENCE_S) as instrument:
            met.append(meets_rate(instrument, "ADS1115, power", "watts", 60, 0.8 * ADS1115_LIMIT))
        met.append(allocates_nothing(board.port, "ADS1115, power", 20))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())

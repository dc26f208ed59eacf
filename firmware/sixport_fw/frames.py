"""The frames of docs/protocol.md. Sending a sample allocates nothing."""

import binascii
import json
import struct
import time
from array import array

import micropython
from micropython import const

from sixport_fw.port import Port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as ptr8
    from typing import Any as ptr32

_SYNC = b"\xa6\x5c"
_HEADER = const(16)
_VOLTS_AT = const(24)
_WATTS_AT = const(40)
_GAMMA_AT = const(56)
_COUNTER_MASK = const(0x3FFFFFFF)
_QUIET_US = const(400_000)
SAMPLE_KINDS = {"volts": ("V", 24), "watts": ("P", 40), "gamma": ("G", 48)}

# binascii.crc32 returns integers that are too large to come without an allocation.
_CRC_TABLE = array("I", [binascii.crc32(bytes([i]), 0xFFFFFFFF) ^ 0xFFFFFFFF for i in range(256)])


@micropython.viper
def _seal(frame: ptr8, flags: int, sequence: int, time_us: int, table: ptr32) -> object:
    """Completes the header, and appends the CRC. Viper has no `-> None`."""
    frame[6] = flags & 0xFF
    frame[7] = flags >> 8
    for i in range(4):
        frame[8 + i] = (sequence >> (8 * i)) & 0xFF
        frame[12 + i] = (time_us >> (8 * i)) & 0xFF
    length = _HEADER + frame[2] + (frame[3] << 8)
    crc = -1
    for i in range(length):
        crc = table[(crc ^ frame[i]) & 0xFF] ^ ((crc >> 8) & 0xFFFFFF)
    for i in range(4):
        frame[length + i] = ((crc >> (8 * i)) & 0xFF) ^ 0xFF
    return None


@micropython.viper
def _put_four(frame: ptr8, at: int, words: ptr32) -> object:
    for i in range(4):
        word = words[i]
        frame[at] = word & 0xFF
        frame[at + 1] = (word >> 8) & 0xFF
        frame[at + 2] = (word >> 16) & 0xFF
        frame[at + 3] = (word >> 24) & 0xFF
        at += 4
    return None


class Frames:
    """Sends the frames that answer one command."""

    def __init__(self, port: Port, tag: int) -> None:
        self._port = port
        self._tag = tag
        self._sample = bytearray()
        self._sent_us = time.ticks_us()
        self.sequence = 0

    def begin_samples(self, data: str) -> None:
        """Lays out the frame that all of the command's samples share."""
        kind, length = SAMPLE_KINDS[data]
        self._sample = self._blank(kind, length)

    def put_frequency(self, frequency_hz: int) -> None:
        struct.pack_into("<Q", self._sample, _HEADER, frequency_hz)

    def put_watts(self, watts: array[int]) -> None:
        _put_four(self._sample, _WATTS_AT, watts)

    def put_gamma(self, gamma: complex) -> None:
        struct.pack_into("<ff", self._sample, _GAMMA_AT, gamma.real, gamma.imag)

    @micropython.native
    def send_sample(self, levels: array[int], flags: int) -> None:
        _put_four(self._sample, _VOLTS_AT, levels)
        self._send(self._sample, flags)
        self.sequence = 0 if self.sequence == _COUNTER_MASK else self.sequence + 1

    def send(self, kind: str, body: object) -> None:
        """Sends a JSON object, given as a dictionary or already as text."""
        payload = (body if isinstance(body, str) else json.dumps(body)).encode()
        frame = self._blank(kind, len(payload))
        frame[_HEADER:-4] = payload
        self._send(frame, 0)

    @micropython.native
    def keep_alive(self) -> None:
        if time.ticks_diff(time.ticks_us(), self._sent_us) > _QUIET_US:
            self.send("B", "")

    def _blank(self, kind: str, length: int) -> bytearray:
        frame = bytearray(_HEADER + length + 4)
        struct.pack_into("<2sHBB", frame, 0, _SYNC, length, ord(kind), self._tag)
        return frame

    @micropython.native
    def _send(self, frame: bytearray, flags: int) -> None:
        now_us: Any = time.ticks_us()
        self._sent_us = now_us
        _seal(frame, flags, self.sequence, now_us, _CRC_TABLE)
        self._port.write(frame)

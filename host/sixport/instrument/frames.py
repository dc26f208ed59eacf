"""The bytes of the serial protocol (docs/protocol.md): commands out, frames in."""

import json
import re
import struct
import zlib
from dataclasses import dataclass
from typing import Any

from sixport.errors import InputError, InstrumentError

PROTOCOL = 1
MAX_COMMAND = 400 - len("$255 *00000000\r")
COUNTER_MODULUS = 1 << 30  # of the sequence number and of the clock

REPLY, ERROR, BUSY, ASK = "R", "E", "B", "A"
SAMPLE_LAYOUTS = {
    "V": struct.Struct("<Q4i"),
    "P": struct.Struct("<Q4i4f"),
    "G": struct.Struct("<Q4i6f"),
}
VOLTS_PER_COUNT = 1e-8

_SYNC = b"\xa6\x5c"
_HEADER = struct.Struct("<2sHBBHII")
_MAX_PAYLOAD = 2048
_CRC_BYTES = 4
_TEXT_KEPT = 512


def encode_command(tag: int, command: str) -> bytes:
    """The bytes that send `command`, with its CRC. The answer carries `tag`, from 0 to 255."""
    if len(command) > MAX_COMMAND or not re.fullmatch(r"[ -~]+", command) or {*"$*"} & {*command}:
        raise InputError(
            f"the board takes up to {MAX_COMMAND} plain characters, without $ or *, "
            f"and so not {command[:60]!r}"
        )
    body = f"{tag} {command}".encode()
    # Lower case, as one flipped bit would turn a "C" into Ctrl-C.
    return b"$%s*%08x\r" % (body, zlib.crc32(body))


@dataclass(frozen=True)
class Frame:
    """One message from the board. `time_us` is its clock; `flags` are a sample's `Flag` bits."""

    kind: str
    tag: int
    flags: int
    sequence: int
    time_us: int
    payload: bytes

    @property
    def is_sample(self) -> bool:
        """Whether it holds a reading, and not a reply or a question."""
        layout = SAMPLE_LAYOUTS.get(self.kind)
        return layout is not None and layout.size == len(self.payload)

    def numbers(self) -> tuple[float, ...]:
        """A sample's frequency, its four voltages in counts, and whatever its kind adds."""
        return SAMPLE_LAYOUTS[self.kind].unpack(self.payload)

    def body(self) -> dict[str, Any]:
        """The JSON object of a reply, an error or a question."""
        try:
            body = json.loads(self.payload)
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise InstrumentError("the board sent a reply that makes no sense; run `sixport flash`")
        return body


class FrameDecoder:
    """Finds the undamaged frames in a stream of bytes, however that is cut into pieces.

    Attributes:
        text: the latest bytes that belonged to no frame: terminal text, or damage.
    """

    def __init__(self) -> None:
        self._pending = b""
        self.text = b""

    def feed(self, data: bytes) -> list[Frame]:
        """Take the next bytes, and return the frames that they complete."""
        buffer, frames = self._pending + data, []
        used = search_from = 0
        # A damaged length must not hold up the frames behind it, so the search goes on past a
        # frame that is unfinished. If a whole one turns up there, the unfinished one was false.
        unfinished: int | None = None
        while (start := buffer.find(_SYNC, search_from)) >= 0:
            search_from = start + 1
            length = int.from_bytes(buffer[start + 2 : start + 4], "little")
            crc_at = start + _HEADER.size + length
            end = crc_at + _CRC_BYTES
            if length > _MAX_PAYLOAD:
                continue
            if end > len(buffer):
                unfinished = start if unfinished is None else unfinished
            elif zlib.crc32(buffer[start:crc_at]) == int.from_bytes(buffer[crc_at:end], "little"):
                _, _, kind, *fields = _HEADER.unpack_from(buffer, start)
                tag, flags, sequence, time_us = fields
                payload = buffer[crc_at - length : crc_at]
                frames.append(Frame(chr(kind), tag, flags, sequence, time_us, payload))
                self._note(buffer[used:start])
                used = search_from = end
                unfinished = None
        if unfinished is None:
            unfinished = max(used, len(buffer) - buffer.endswith(_SYNC[:1]))
        self._note(buffer[used:unfinished])
        self._pending = buffer[unfinished:]
        return frames

    def has_seen(self, words: bytes) -> bool:
        """Whether `words` came outside a frame, or after one that was cut short."""
        return words in self.text + self._pending

    def forget(self) -> None:
        """Drop the text so far, and any unfinished frame."""
        self.text = self._pending = b""

    def _note(self, skipped: bytes) -> None:
        self.text = (self.text + skipped)[-_TEXT_KEPT:]

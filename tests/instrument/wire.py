"""Frames built from docs/protocol.md alone, and a port that plays a board which misbehaves."""

import json
import struct
import time
import zlib

IDENTITY = {"product": "sixport", "protocol": 1, "options": ["data", "samples"]}


def frame(kind, tag=1, payload=b"", *, sequence=0, time_us=0, flags=0):
    if isinstance(payload, dict):
        payload = json.dumps(payload).encode()
    head = struct.pack("<HBBHII", len(payload), ord(kind), tag, flags, sequence, time_us)
    body = b"\xa6\x5c" + head + payload
    return body + struct.pack("<I", zlib.crc32(body))


def volts(tag, sequence, frequency_hz=10**9, counts=(1, 2, 3, 4), **fields):
    payload = struct.pack("<Q4i", frequency_hz, *counts)
    return frame("V", tag, payload, sequence=sequence, **fields)


class ScriptedPort:
    """`script(tag, command)` gives the pieces of the answer to a command, perhaps without end."""

    port = "scripted"
    in_waiting = 0

    def __init__(self, script, identity=IDENTITY):
        self.is_open = True
        self.written = []
        self._script = script
        self._identity = identity
        self._pieces = iter(())

    def write(self, data):
        self.written.append(data)
        if data.startswith(b"$"):
            tag, command = data[1:].partition(b"*")[0].decode().split(" ", 1)
            if command == "id" and self._identity:
                self._pieces = iter([frame("R", int(tag), self._identity)])
            elif command.startswith("points"):
                self._pieces = iter([frame("R", int(tag), {})])
            else:
                self._pieces = iter(self._script(int(tag), command))

    def read(self, size):
        piece = next(self._pieces, b"")
        if not piece:
            time.sleep(0.001)
        return piece

    def close(self):
        self.is_open = False

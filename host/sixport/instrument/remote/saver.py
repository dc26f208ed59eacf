"""Starting the user's own copy of NanoVNA-Saver on our port.

It lists only serial ports with its makers' USB ids, which we do not borrow, and has no option that
names a port. So it is started by a few lines that give it a list of one port, and is not altered.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sixport.errors import InputError

_PROGRAM = "NanoVNASaver"
_HEAD_BYTES = 1024  # of a launcher, where pip and pipx name its Python
# Both begin by taking the working folder off the path, where a clone of its source might lie.
_PROBE = """
import importlib.util, sys
sys.path[:] = filter(None, sys.path)
sys.exit(not importlib.util.find_spec("NanoVNASaver"))
"""
_START = """
import importlib, sys
sys.path[:] = filter(None, sys.path)
hardware = importlib.import_module("NanoVNASaver.Hardware.Hardware")
control = importlib.import_module("NanoVNASaver.Controls.SerialControl")
name = sys.argv[1]

def only_ours():
    port = hardware.Interface("serial", "NanoVNA")
    port.port = name
    return [port]

hardware.get_interfaces = control.get_interfaces = only_ours
sys.argv = ["NanoVNASaver", "--auto-connect"]
importlib.import_module("NanoVNASaver.__main__").main()
"""


def find_saver(given: str | None = None) -> str:
    """The Python in which NanoVNA-Saver is installed.

    Args:
        given: its launcher, or that Python. By default the launcher is looked for on PATH, and
            then this Python is tried.
    """
    program = shutil.which(given or _PROGRAM)
    if given and not program:
        raise InputError(f"{given} is not a program; give NanoVNA-Saver's launcher, or its Python")
    python = _python_of(Path(program)) if program else sys.executable
    if python is None:
        raise InputError(
            f"{program} is a packaged NanoVNA-Saver, which cannot be given a port; "
            "install it from its source with pip or pipx"
        )
    if subprocess.run([python, "-c", _PROBE], capture_output=True, check=False).returncode:
        raise InputError(
            f"NanoVNA-Saver is not installed for {python}; install it from its source with pip or "
            "pipx, or give the path of its launcher"
        )
    return python


def _python_of(program: Path) -> str | None:
    if program.name.startswith("python"):
        return str(program)
    with program.open("rb") as launcher:
        head = launcher.read(_HEAD_BYTES).decode(errors="replace")
    # A long path, or one with spaces, is quoted on the second line of a shell script.
    named = re.search(
        r"""['"](/[^'"\n]*/python[\d.]*)['"]|(/\S*/python[\d.]*|python[\d.]*)""", head
    )
    return shutil.which(named[1] or named[2]) if named and head.startswith("#!") else None


@contextmanager
def running_saver(python: str, port: str) -> Iterator["subprocess.Popen[bytes]"]:
    """NanoVNA-Saver under `python`, connected to the serial `port`. It ends with the block."""
    with subprocess.Popen([python, "-c", _START, port], stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()

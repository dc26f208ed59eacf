"""Putting the firmware on a board. The user's settings, laws and calibration are not touched."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import sixport_fw
from sixport.errors import InstrumentError
from sixport.instrument import ports, uf2
from sixport.instrument.repl import Repl, raw_repl

OLDEST_MICROPYTHON = (1, 22)
_PACKAGE = "sixport_fw"
_STAGED = ".new"
_CHUNK_BYTES = 4096

# Runs on the board. Paths are relative to the root of its flash, where MicroPython starts.
_HELPERS = """
import hashlib, os, sys
def digest(path):
    total = hashlib.sha256()
    try:
        with open(path, 'rb') as file:
            while piece := file.read(1024):
                total.update(piece)
    except OSError:
        return None
    return total.digest()
def files(folder):
    found = []
    for name, kind, *_ in list(os.ilistdir(folder)):
        if name not in ('.', '..'):
            path = folder + '/' + name
            found += files(path) if kind == 0x4000 else [path]
    return found
def make(folder):
    try:
        os.stat(folder)
    except OSError:
        os.mkdir(folder)
"""


@dataclass(frozen=True)
class Flashed:
    """What `copy_firmware` found and did. `kept_main` is the new name of another main.py."""

    platform: str
    micropython: str
    files: int
    copied: int
    kept_main: str | None


def firmware_files() -> dict[str, bytes]:
    """Each file of the firmware, by its path on the board."""
    package = Path(sixport_fw.__file__).parent
    main = package / "_boot" / "main.py"  # where a wheel has it
    if not main.is_file():
        main = package.parent / "main.py"
    modules = [path for path in sorted(package.rglob("*.py")) if path != main]
    files = {path.relative_to(package.parent).as_posix(): path.read_bytes() for path in modules}
    return files | {"main.py": main.read_bytes()}


def copy_firmware(
    port: str, timeout_s: float, report: Callable[[str], object] = lambda path: None
) -> Flashed:
    """Copy the files that differ, under other names; check them; and only then put them in place.

    So a copy that fails leaves the old firmware whole. The board is left at its REPL.
    """
    files = firmware_files()
    digests = {path: hashlib.sha256(data).digest() for path, data in files.items()}
    with raw_repl(port, timeout_s) as repl:
        repl.exec(_HELPERS)
        platform, version = repl.eval("(sys.platform, sys.implementation.version[:3])")
        micropython = ".".join(map(str, version))
        if version < OLDEST_MICROPYTHON:
            raise InstrumentError(f"MicroPython {micropython} is too old; {uf2.HOW_TO_INSTALL}")
        for folder in sorted({path.rpartition("/")[0] for path in files} - {""}):
            repl.exec(f"make({folder!r})")
        changed = _differing(repl, digests)
        for path in changed:
            report(path)
            repl.fs_writefile(path + _STAGED, files[path], chunk_size=_CHUNK_BYTES)
        _verify(repl, {path + _STAGED: digests[path] for path in changed})
        kept_main = _keep_foreign_main(repl) if "main.py" in changed else None
        repl.exec(f"for path in {changed!r}: os.rename(path + {_STAGED!r}, path)")
        for stale in set(repl.eval(f"files({_PACKAGE!r})")) - set(files):
            repl.fs_rmfile(stale)
    return Flashed(platform, micropython, len(files), len(changed), kept_main)


def _differing(repl: Repl, digests: dict[str, bytes]) -> list[str]:
    found = repl.eval(f"[digest(path) for path in {list(digests)!r}]")
    return [path for path, digest in zip(digests, found, strict=True) if digest != digests[path]]


def _verify(repl: Repl, digests: dict[str, bytes]) -> None:
    if damaged := _differing(repl, digests):
        raise InstrumentError(
            f"{damaged[0].removesuffix(_STAGED)} was damaged on its way to the board, which still "
            "has its old files; try another USB cable, and run `sixport flash` again"
        )


def _keep_foreign_main(repl: Repl) -> str | None:
    names = repl.eval("os.listdir()")
    if "main.py" not in names or _PACKAGE.encode() in repl.fs_readfile("main.py", _CHUNK_BYTES):
        return None
    spare = (f"main_before_sixport{number or ''}.py" for number in range(len(names) + 1))
    name = next(name for name in spare if name not in names)
    repl.exec(f"os.rename('main.py', {name!r})")
    return name


def find_pico() -> str:
    """The port of the only Pico that runs MicroPython."""
    picos = ports.pico_ports()
    if len(picos) > 1:
        raise InstrumentError(f"there are Picos on {', '.join(picos)}; choose one with --port")
    if picos:
        return picos[0]
    if drives := uf2.boot_drives():
        raise InstrumentError(
            f"the Pico on {drives[0]} is waiting for MicroPython; "
            + uf2.how_to_install(uf2.board_id(drives[0]))
        )
    raise InstrumentError(
        "no Pico with MicroPython was found; use a cable that carries data, "
        f"and if the Pico is new, {uf2.HOW_TO_INSTALL}"
    )


def install_micropython(
    image_path: Path, drive: Path | None, port: str | None, timeout_s: float
) -> str:
    """Copy a UF2 image to a boot drive, and return the port on which the Pico then appears."""
    image = uf2.read_image(image_path)
    drives = [drive] if drive else uf2.boot_drives()
    if len(drives) != 1:
        raise InstrumentError(
            f"{'more than one' if drives else 'no'} Pico is waiting for an image; hold BOOTSEL "
            "while you plug it in, or name its drive (RPI-RP2) with --drive"
        )
    others = set(ports.pico_ports())
    uf2.copy_image(image, drives[0])
    deadline_s = time.monotonic() + 10 * timeout_s
    problem = "no new serial port appeared"
    while time.monotonic() < deadline_s:
        for name in [port] if port else set(ports.pico_ports()) - others:
            try:
                ports.open_serial(name).close()  # the system may still be setting its permissions
                return name
            except InstrumentError as error:
                problem = str(error).partition(";")[0]
        time.sleep(0.2)
    raise InstrumentError(
        f"{image_path} was copied, but {problem}; plug the board in again, and run `sixport flash`"
    )

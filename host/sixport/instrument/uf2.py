"""Installing MicroPython itself, by copying its UF2 image to a Pico's boot drive."""

import os
import string
import struct
from contextlib import suppress
from pathlib import Path

from sixport.errors import FileError, InstrumentError

_IMAGES = {  # by the name of the boot drive, which does not tell a W from a plain one
    "RPI-RP2": "RPI_PICO for a Pico, RPI_PICO_W for a Pico W",
    "RP2350": "RPI_PICO2 for a Pico 2, RPI_PICO2_W for a Pico 2 W",
}


def how_to_install(board: str | None = None) -> str:
    """What to do for MicroPython, on the kind of board that `board_id` gives, or on any."""
    images = _IMAGES[board] if board else ", ".join(_IMAGES.values())
    return (
        f"download your board's MicroPython image from https://micropython.org/download/ "
        f"({images}), hold BOOTSEL while you plug the board in, and run "
        "`sixport flash --uf2 FILE.uf2`"
    )


HOW_TO_INSTALL = how_to_install()

_BLOCK = struct.Struct("<8I476xI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_RP2040_FAMILY = 0xE48BFF56
_MAX_BYTES = 64 << 20  # the largest flash is 16 MB, and an image is twice the size of its data
_MOUNT_PATTERNS = ("media/*", "media/*/*", "run/media/*/*", "Volumes/*", "mnt/*")


def board_id(drive: Path) -> str | None:
    """The kind of board, "RPI-RP2" or "RP2350", whose boot drive this is; or None."""
    with suppress(OSError):
        info = (drive / "INFO_UF2.TXT").read_text("ascii", "replace")
        return next((name for name in _IMAGES if name in info), None)
    return None


def boot_drives() -> list[Path]:
    """The drives of the Picos that are waiting for an image."""
    if os.name == "nt":
        mounts = [Path(f"{letter}:/") for letter in string.ascii_uppercase[2:]]
    else:
        mounts = [path for pattern in _MOUNT_PATTERNS for path in Path("/").glob(pattern)]
    return [mount for mount in mounts if board_id(mount)]


def read_image(path: Path) -> bytes:
    """A whole UF2 image. A Pico says nothing about a bad one, so it is checked here."""
    try:
        if not path.is_file():
            raise FileError(f"there is no file {path}")
        with path.open("rb") as file:
            image = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None
    if not image.startswith(struct.pack("<2I", *_MAGIC[:2])) or len(image) > _MAX_BYTES:
        raise FileError(f"{path} is not a UF2 image; {HOW_TO_INSTALL}")
    blocks = [] if len(image) % _BLOCK.size else list(_BLOCK.iter_unpack(image))
    if (
        not blocks
        or any((block[0], block[1], block[8]) != _MAGIC for block in blocks)
        or blocks[-1][6] > len(blocks)  # each block gives the count of them all
    ):
        raise FileError(f"{path} is damaged or cut short; download it again")
    return image


def copy_image(image: bytes, drive: Path) -> None:
    """Put a UF2 `image` on a Pico's boot `drive`, unless it is for another chip."""
    board = board_id(drive)
    if board is None:
        raise InstrumentError(
            f"{drive} is not a Pico's boot drive; hold BOOTSEL while you plug the board in"
        )
    for_rp2040 = any(block[7] == _RP2040_FAMILY for block in _BLOCK.iter_unpack(image))
    if for_rp2040 != (board == "RPI-RP2"):
        raise InstrumentError(
            f"that image is for another chip than the {board} on {drive}; take {_IMAGES[board]}"
        )
    try:
        with (drive / "micropython.uf2").open("wb") as file:
            file.write(image)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        # With the last block the Pico restarts and its drive vanishes, which can look like a fault.
        if board_id(drive):
            raise InstrumentError(f"cannot write to {drive}: {error.strerror}") from None

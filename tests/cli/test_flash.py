import os
import struct
from pathlib import Path

import pytest
import serial

from sixport.instrument import flashing, ports, uf2
from tests.instrument.boards import micropython_board

FIRMWARE = Path(__file__).resolve().parents[2] / "firmware"
RP2040, RP2350 = 0xE48BFF56, 0xE48BFF59


def contents(folder, pattern="*"):
    files = [path for path in folder.rglob(pattern) if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def image(blocks=3, family=RP2040):
    """A UF2 file, as its specification lays one out."""
    return b"".join(
        struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, 256 * n, 256, n, blocks, family)
        + bytes(476)
        + struct.pack("<I", 0x0AB16F30)
        for n in range(blocks)
    )


@pytest.fixture(autouse=True)
def nothing_plugged_in(monkeypatch):
    monkeypatch.setattr(ports, "pico_ports", list)
    monkeypatch.setattr(uf2, "boot_drives", list)
    monkeypatch.delenv("SIXPORT_PORT", raising=False)


@pytest.fixture
def board(monkeypatch):
    """A new board: the real MicroPython at its REPL, with a folder for its flash."""
    monkeypatch.setenv("SIXPORT_TIMEOUT", "15")  # for a busy machine
    with micropython_board(flashed=False) as board:
        yield board


def alter_what_is_sent(monkeypatch, alter):
    write = serial.Serial.write
    monkeypatch.setattr(serial.Serial, "write", lambda port, data: write(port, alter(data)))


@pytest.fixture
def drive(tmp_path):
    (tmp_path / "RPI-RP2").mkdir()
    (tmp_path / "RPI-RP2/INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nBoard-ID: RPI-RP2\n")
    return tmp_path / "RPI-RP2"


def test_the_firmware_is_copied_and_the_users_files_are_kept(cli, board):
    flash = board.folder
    theirs = {"settings.json": b"1", "laws.json": b"2", "calibration.json": b"3", "notes": b"4"}
    for name, data in theirs.items():
        (flash / name).write_bytes(data)
    (flash / "main.py").write_bytes(b"print('my own program')")
    (flash / "sixport_fw").mkdir()
    (flash / "sixport_fw/retired.py").write_bytes(b"")
    first = cli("flash", "--port", board.port).succeeded()
    (flash / "sixport_fw/pins.py").write_bytes(b"damaged")
    second = cli("flash", "--port", board.port).succeeded()
    kept = theirs | {"main_before_sixport.py": b"print('my own program')"}
    assert contents(flash) == contents(FIRMWARE, "*.py") | kept
    assert "main_before_sixport.py" in first.out
    assert "is running" in first.out
    assert "of which 1 had to be copied" in second.out


def test_a_copy_that_is_damaged_on_the_way_leaves_the_old_firmware(cli, board, monkeypatch):
    flash = board.folder
    files = {"sixport_fw/a.py": b"# new", "sixport_fw/b.py": b"~~~~~~~~", "main.py": b""}
    monkeypatch.setattr(flashing, "firmware_files", lambda: files)
    (flash / "sixport_fw").mkdir()
    (flash / "sixport_fw/a.py").write_bytes(b"# old")
    alter_what_is_sent(monkeypatch, lambda data: data.replace(b"~", b"|"))
    cli("flash", "--port", board.port).refused("b.py was damaged", "old files")
    assert contents(flash, "*.py") == {"sixport_fw/a.py": b"# old"}


def test_a_board_that_goes_quiet_in_mid_copy(cli, board, monkeypatch):
    with serial.Serial(board.port, timeout=60) as port:
        port.write(b"\r")
        port.read_until(b">>> ")  # it has started, so a short time-out will do
    monkeypatch.setenv("SIXPORT_TIMEOUT", "1")
    sent = bytearray()

    def cut(data):
        sent.extend(data)
        return b"" if len(sent) > 9000 else data

    alter_what_is_sent(monkeypatch, cut)
    cli("flash", "--port", board.port).refused("failed", "sixport flash")
    assert contents(board.folder, "*.py") == {}


def test_firmware_that_does_not_start_is_reported(cli, board, monkeypatch):
    files = {"sixport_fw/__init__.py": b"", "main.py": b"import absent"}
    monkeypatch.setattr(flashing, "firmware_files", lambda: files)
    run = cli("flash", "--port", board.port)
    assert "ImportError" in run.err
    assert "is running" not in run.out


def test_a_wheel_keeps_main_inside_the_package(tmp_path, monkeypatch):
    (tmp_path / "sixport_fw/_boot").mkdir(parents=True)
    (tmp_path / "sixport_fw/_boot/main.py").write_bytes(b"main")
    (tmp_path / "sixport_fw/__init__.py").write_bytes(b"package")
    (tmp_path / "main.py").write_bytes(b"another distribution's")
    monkeypatch.setattr(flashing.sixport_fw, "__file__", str(tmp_path / "sixport_fw/__init__.py"))
    assert flashing.firmware_files() == {"sixport_fw/__init__.py": b"package", "main.py": b"main"}


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_port_with_no_micropython(cli, monkeypatch):
    monkeypatch.setenv("SIXPORT_TIMEOUT", "0.1")
    near, far = os.openpty()
    cli("flash", "--port", os.ttyname(far)).refused("MicroPython does not answer", "BOOTSEL")
    os.close(near)
    os.close(far)


def test_a_new_pico_is_told_where_to_get_micropython(cli, drive, monkeypatch):
    cli("flash").refused("no Pico", "micropython.org", "--uf2")
    monkeypatch.setattr(uf2, "boot_drives", lambda: [drive])
    cli("flash").refused("RPI-RP2 is waiting for MicroPython", "--uf2")


def test_an_image_is_copied_and_then_the_firmware(cli, drive, board, monkeypatch):
    Path("pico.uf2").write_bytes(image())
    monkeypatch.setattr(uf2, "boot_drives", lambda: [drive])
    monkeypatch.setattr(ports, "pico_ports", lambda: [board.port for _ in drive.glob("*.uf2")])
    cli("flash", "--uf2", "pico.uf2").succeeded()
    assert list(contents(drive, "*.uf2").values()) == [image()]
    assert contents(board.folder) == contents(FIRMWARE, "*.py")


def test_an_image_after_which_no_port_appears(cli, drive, monkeypatch):
    monkeypatch.setenv("SIXPORT_TIMEOUT", "0.01")
    Path("pico.uf2").write_bytes(image())
    cli("flash", "--uf2", "pico.uf2", "--drive", drive).refused("was copied", "no new serial port")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a UF2"),
        (b"<html>404</html>", "not a UF2"),
        (image()[:-1], "cut short"),
        (image()[:-512], "cut short"),
        (image()[:-4] + bytes(4), "damaged"),
        (image(family=RP2350), "take RPI_PICO for a Pico, RPI_PICO_W for a Pico W"),
    ],
    ids=["empty", "a web page", "a byte short", "a block short", "a bad block", "for a Pico 2"],
)
def test_a_bad_image_is_not_copied(cli, drive, data, words):
    Path("pico.uf2").write_bytes(data)
    cli("flash", "--uf2", "pico.uf2", "--drive", drive).refused(words)
    assert contents(drive, "*.uf2") == {}


@pytest.mark.skipif(not os.environ.get("SIXPORT_UF2"), reason="needs an image in SIXPORT_UF2")
def test_the_real_image_is_accepted(drive):
    path = Path(os.environ["SIXPORT_UF2"])
    uf2.copy_image(uf2.read_image(path), drive)
    assert list(contents(drive, "*.uf2").values()) == [path.read_bytes()]


def test_a_pico_2_is_sent_to_its_own_image(cli, drive):
    (drive / "INFO_UF2.TXT").write_text("UF2 Bootloader v1.0\nBoard-ID: RP2350\n")
    Path("pico.uf2").write_bytes(image())
    cli("flash", "--uf2", "pico.uf2", "--drive", drive).refused("RPI_PICO2 for a Pico 2")


def test_other_mistakes(cli):
    Path("pico.uf2").write_bytes(image())
    cli("flash", "--uf2", "absent.uf2").refused("absent.uf2")
    cli("flash", "--uf2", "pico.uf2").refused("BOOTSEL")
    cli("flash", "--uf2", "pico.uf2", "--drive", ".").refused("not a Pico's boot drive")
    cli("flash", "--drive", ".").refused("--uf2")
    cli("flash", "--port", "sim").refused("needs no flashing")

"""NanoVNA-Saver's calibrations (.cal): each standard's raw reading, with no word of the kit."""

import numpy as np

from sixport.core.sparameters import SParameters
from sixport.errors import CalibrationError, InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.touchstone_parse import rows_of_numbers
from sixport.files.text.decoding import fault, warn_of
from sixport.network import ClassicCalibration, Connection, calibrate_classic
from sixport.standards.kit import Kit, Thru

# A row has the frequency, then short, open and load; then the thru's S21, its S11 and the
# isolation. Older releases wrote no S11 of the thru, and a header may promise too much.
_ONE_PORT, _OLD_TWO_PORT, _TWO_PORT = 7, (9, 11), 13


def parse_saver_calibration(
    path: PathLike, text: str, kit: Kit | None, one_port: bool
) -> ClassicCalibration:
    """A one-path calibration if the file has a thru and more than `one_port` is wanted.

    The standards are the `kit`'s short, open, match and thru, or else ideal ones.
    """
    table = _table(path, text)
    frequency_hz, read = table[:, 0], table[:, 1::2] + 1j * table[:, 2::2]
    two_port = table.shape[1] == _TWO_PORT and read[:, 3:5].any(axis=0).all()
    if table.shape[1] > _ONE_PORT and not (two_port or one_port):
        warn_of(path, "it lacks the thru's reflection, so it calibrates only one port")

    def forward(s11: object, s21: object) -> SParameters:
        s = np.zeros((len(table), 2, 2), dtype=complex)
        s[:, 0, 0], s[:, 1, 0] = s11, s21
        return SParameters(frequency_hz, s)

    z0 = kit.z0 if kit else 50.0
    connections = [
        Connection(SParameters(frequency_hz, read[:, k, None, None]), kit[name] if kit else name)
        for k, name in enumerate(("short", "open", "match"))
    ]
    try:
        if one_port or not two_port:
            return calibrate_classic("one-port", connections, z0=z0)
        thru = Connection(forward(read[:, 4], read[:, 3]), (kit and kit.thru) or Thru(z0=z0))
        leak = forward(0, read[:, 5])
        return calibrate_classic("one-path", [*connections, thru], isolation=leak, z0=z0)
    except (CalibrationError, InputError) as error:
        raise fault(path, None, str(error)) from None


def _table(path: PathLike, text: str) -> np.ndarray:
    stripped = enumerate((line.strip(" \t;,") for line in text.split("\n")), 1)
    rows = rows_of_numbers(path, [line for line in stripped if line[1][:1] not in "#!"])
    if not rows:
        raise fault(path, None, "it is a NanoVNA-Saver calibration with no readings")
    width = len(rows[0][1])
    expected = width if width in (_ONE_PORT, *_OLD_TWO_PORT, _TWO_PORT) else _ONE_PORT
    for line, row in rows:
        if len(row) != expected or not np.isfinite(row).all():
            raise fault(path, line, f"a row of this calibration has {expected} numbers; mend it")
    table = np.array([row for _, row in rows])
    return table[np.unique(table[:, 0], return_index=True)[1]]

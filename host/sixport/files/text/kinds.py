"""Telling what a file is, so that a refusal can name it and say what to do instead."""

import os
import re
from pathlib import Path

_UNPACK = "compressed; unpack it first"
_AS_TABLE = "save the sheet as CSV or .xlsx"
_EXPORT = "export the data as Touchstone or CSV"
_PICTURE = f"a picture, which holds no numbers; {_EXPORT}"

_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": f"an old or password-protected Office file, such as .xls; {_AS_TABLE}",
    **dict.fromkeys([b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a"], _UNPACK),
    b"\x28\xb5\x2f\xfd": _UNPACK,
    **dict.fromkeys([b"\x89PNG", b"\xff\xd8\xff", b"GIF8"], f"not a text file but {_PICTURE}"),
    b"{\\rtf": "rich text; save it as plain text",
    b"%PDF-": f"a PDF; {_EXPORT}",
    b"MATLAB 5.0": f"a MATLAB file; {_EXPORT}",
    b"MATLAB 7.3": f"a MATLAB file; {_EXPORT}",
    b"\x89HDF": f"an HDF5 file; {_EXPORT}",
    b"\x93NUMPY": f"a NumPy array; {_EXPORT}",
    b"PAR1\x15": f"a Parquet table; {_EXPORT}",
    b"TDSm": f"a LabVIEW TDMS file; {_EXPORT}",
    b"SQLite format": f"an SQLite database; {_EXPORT}",
    b"UF2\nWQ]": "a UF2 firmware image, for `sixport flash`",
    b"\x00\x05\x16\x07": "a companion that macOS makes; use the name without its '._'",
    b"version https://git-lfs": "a Git LFS pointer, and not the data; run `git lfs pull`",
    **{
        bytes([0x80, protocol]): "a Python pickle, which is never opened; save it as text"
        for protocol in range(2, 6)
    },
}
# A zip archive, by a name inside it.
_ARCHIVES = {
    "xl/workbook.bin": f"a binary workbook (.xlsb); {_AS_TABLE}",
    "content.xml": f"an OpenDocument file; {_AS_TABLE}",
    "Index/Document.iwa": f"a Numbers spreadsheet; {_AS_TABLE}",
    "word/document.xml": "a Word document; save it as plain text",
}
# Makers' own formats have no published signature, so only the name can tell.
_STATE = f"an analyser's own state or calibration, which only it can read; {_EXPORT}"
_MAKERS_KIT = "an analyser's own kit file; type the kit's coefficients into a TOML file"
_SUFFIXES = {
    **dict.fromkeys([".csa", ".sta", ".cal", ".pcs", ".znx", ".zvx", ".chx", ".cfg"], _STATE),
    **dict.fromkeys([".ckt", ".ckx", ".xkt", ".ccf", ".calkit"], _MAKERS_KIT),
    **dict.fromkeys([".sdatb", ".sdatx"], f"a METAS VNA Tools file; {_EXPORT}"),
    **dict.fromkeys([".cst", ".aedt", ".emp"], f"a simulator's project; {_EXPORT}"),
    ".ds": f"an ADS dataset; {_EXPORT}",
}

_TOML_KIT = r"^[ \t]*+(\[\[\s*standard\s*\]\]|standard[ \t]*=[ \t]*\[)"  # as tables, or as a list
_SAVER_HEADER = r"^[ \t]*+#\s*Hz\s+ShortR\s+ShortI\s+OpenR\s+OpenI\s+LoadR\s+LoadI\b"
# Text that some reader takes, or none does. The first that fits wins.
_TEXTS = {
    r'"format"\s*:\s*"sixport-(calibration|dual-calibration)"': "a six-port's calibration",
    r'"format"\s*:\s*"sixport-correction"': "a calibration for `sixport correct apply --cal`",
    r'"format"\s*:\s*"sixport-detector"': "a set of diode laws, for --detector",
    _TOML_KIT: "a kit, for --kit",
    _SAVER_HEADER: "a NanoVNA-Saver calibration, for `sixport correct apply --cal`",
    r'"calkit"\s*:\s*\{': (
        "a LibreVNA calibration, of which only the kit is read, with --kit; export each "
        "standard's raw sweep as Touchstone, and run `sixport correct`"
    ),
    r'"standards"\s*:\s*\[\s*\{\s*"(params|type)"': "a LibreVNA kit, for --kit",
    r'"SOLT"\s*:\s*\{': "a kit in LibreVNA's old format; open it there and save it again",
    r'"Modes"\s*:\s*\[': f"a LibreVNA setup; {_EXPORT}",
    r"\AcalFileVersion\b": f"a NanoVNA-QT calibration; {_EXPORT}",
    r"\ASDATCV\b": f"a METAS VNA Tools file; {_EXPORT}",
    r"^BEGIN_HEADER\b": f"an IC-CAP data file (.mdm); {_EXPORT}",
    r"\A<Qucs Dataset": f"a Qucs dataset; {_EXPORT}",
    r"^Plotname:": f"a SPICE raw file; {_EXPORT}",
    r"^\s*\.subckt\s": f"a SPICE model, and not measured values; simulate it and {_EXPORT}",
    r"^[ \t]*(#[ \t]*[kmg]?hz[ \t]+[syzhg]\b|\[version\])": "a Touchstone file of S-parameters",
    r"^[ \t]*CITIFILE\b": "a CITI file of S-parameters",
    r"^[ \t]*BEGIN[ \t]+ACDATA\b": "an MDIF file of S-parameters",
    r"\Afrequency_hz,gamma_re,": "a measurement of Γ",
    r"\Afrequency_hz,s11_re,": "a table of S-parameters",
    r"\Afrequency_hz,[vp]1,": "a table of detector readings, for `sixport calibrate` or `measure`",
    r"\Afrequency_hz,eps_re,": "a table of a material's permittivity",
    r"\Apower_(w|mw|dbm),v1,": "a diode table, for `sixport detector fit`",
}
_FORMAT = re.compile(
    r"""(?:^|[{,])[ \t]*+"?format"?\s*[:=]\s*["']sixport-([a-z-]+)""", re.MULTILINE
)
_KIT = re.compile(_TOML_KIT + r'|"standards?"\s*:\s*\[', re.MULTILINE | re.IGNORECASE)
_LOOKED_AT = 100_000  # characters


def binary_kind(start: bytes) -> str | None:
    """What a file that begins like this is, and what to do with it; None if it may be text."""
    return next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), None)


def archive_kind(names: list[str]) -> str:
    """What a zip archive with these members is, if it is not a workbook."""
    if any(name.endswith(".npy") for name in names):
        return f"an archive of NumPy arrays; {_EXPORT}"
    known = (kind for name, kind in _ARCHIVES.items() if name in names)
    return next(known, "a zip archive; unpack it first")


def kind_by_name(path: str | os.PathLike[str]) -> str | None:
    """The maker's format that the ending of an unreadable file points to."""
    kind = _SUFFIXES.get(Path(path).suffix.lower())
    return kind and f"probably {kind}"


def markup_kind(path: str | os.PathLike[str], text: str) -> str | None:
    """What `text` is, if it is HTML or XML, which no reader takes."""
    start = text[:1000].lstrip().lower()
    if start.startswith(("<!doctype html", "<html")):
        return "a web page; download the file itself, and not the page that shows it"
    if start.startswith("<?xml"):
        return kind_by_name(path) or f"XML; {_EXPORT}"
    return None


def is_saver_calibration(text: str) -> bool:
    """Whether `text` is a calibration of NanoVNA-Saver."""
    return re.search(_SAVER_HEADER, text[:_LOOKED_AT], re.IGNORECASE | re.MULTILINE) is not None


def stored_format(text: str) -> str:
    """A document's format, less its "sixport-", or what another program's is read as; or empty."""
    if is_saver_calibration(text):
        return "correction"
    if "sixport-" in text and (named := _FORMAT.search(text)):
        return named[1]
    return "kit" if is_kit(text) else ""


def is_kit(text: str) -> bool:
    """Whether `text` has the list of standards that marks a kit, in TOML or in JSON."""
    return "standard" in text.lower() and _KIT.search(text) is not None


def text_kind(text: str) -> str | None:
    """What `text` is, if it is of a kind that is known. For when a reader has failed on it."""
    start = re.sub(r"\n\s+", "\n", text[:_LOOKED_AT])  # so that no pattern backtracks far
    fitting = (kind for mark, kind in _TEXTS.items() if re.search(mark, start, re.I | re.M))
    return next(fitting, None)

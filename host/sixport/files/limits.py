"""Every limit on what a file may hold. docs/file-formats.md states them for users."""

MAX_BYTES = 256_000_000  # of a table or a file of S-parameters
MAX_STORED_BYTES = 1_000_000_000  # a calibration keeps its readings: some 4 kB a frequency
MAX_WORKBOOK_BYTES = 64_000_000  # unpacked: some 200,000 rows of readings
MAX_LINES = 4_000_000
MAX_NUMBERS = 25_000_000

MAX_TITLE_LINES = 500
MAX_HEADER_LENGTH = 20_000
MAX_LINE_LENGTH = 1_000_000  # of any file but JSON and TOML

MAX_PORTS = 99
MAX_SETS = 1000
MAX_STANDARDS = 64
MAX_NESTING = 32  # parts of a dotted TOML key, whose parser needs memory for their square

# A larger file is judged by this much of its start, before the rest is given any memory.
PREVIEW_BYTES = 2_000_000

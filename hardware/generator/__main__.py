"""`python -m hardware.generator`: write the boards, or say why they cannot be built."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from sixport_sim.line_file import PRESET_FOLDER

from .description import read_line
from .errors import DesignError
from .filters.build import build as build_filters
from .reference.build import build as build_reference
from .weekend.build import build as build_weekend

_LINE_BUILDS = {"reference": build_reference, "weekend": build_weekend}
_BUILDS = (*_LINE_BUILDS, "filters")
_COMMITTED = Path(__file__).parents[1]


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m hardware.generator", description="Write the builds, each into a folder."
    )
    parser.add_argument(
        "build", nargs="?", choices=_BUILDS, help="only one; weekend needs no KiCad"
    )
    parser.add_argument("--line", type=Path, help="a file from `sixport design sampled-line`")
    parser.add_argument("--out", type=Path, help="where to write; the default is hardware/")
    options = parser.parse_args(arguments)
    try:
        if options.line and not (options.build in _LINE_BUILDS and options.out):
            raise DesignError("--line needs a build, reference or weekend, and --out FOLDER")
        names = [options.build] if options.build else list(_BUILDS)
        _write(names, options.line, options.out or _COMMITTED)
    except (DesignError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def _write(names: list[str], line_path: Path | None, out: Path) -> None:
    """Nothing is replaced until everything has passed."""
    with tempfile.TemporaryDirectory() as scratch:
        for name in names:
            folder = Path(scratch, name)
            folder.mkdir()
            if name in _LINE_BUILDS:
                line = read_line(line_path or PRESET_FOLDER / f"{name}.toml")
                findings = _LINE_BUILDS[name](line, folder)
            else:
                findings = build_filters(folder)
            for finding in findings:
                print(f"{name}: {finding}")
        for name in names:
            shutil.copytree(Path(scratch, name), out / name, dirs_exist_ok=True)


if __name__ == "__main__":
    sys.exit(main())

"""Standards as a command line gives them: DEFINITION=READINGS."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sixport.cli.typed import split_list, split_pair, standard_in
from sixport.errors import InputError
from sixport.files.formats.definitions import parse_definition, parse_termination
from sixport.files.readings import load_readings
from sixport.files.text.printing import printable
from sixport.reflectometer import Calibration, Standard
from sixport.reflectometer.refreshing import own_definition
from sixport.standards.kit import Definition, Kit
from sixport.standards.sliding import positions_of
from sixport.standards.standard import Slide


def read_standards(
    known: Sequence[str],
    unknown: Sequence[str],
    slides: dict[Slide, tuple[str, ...]],
    kit: Kit | None,
    z0: float,
    earlier: Calibration | None = None,
) -> list[Standard]:
    """The standards of --standard, --unknown and the slides, with their files' readings."""
    pairs = [split_standard(text, kit, needs_definition=True) for text in known]
    pairs += [split_standard(text, kit, needs_definition=False) for text in unknown]
    definitions = [_named(text, path, kit, z0, earlier) for text, path in pairs]
    for slide, lists in slides.items():
        files = [name for text in lists for name in split_list(text)]
        definitions += positions_of(slide, len(files), z0=z0)
        pairs += [("", Path(name).expanduser()) for name in files]
    paths = [path.resolve() for _, path in pairs]
    if twice := next((path for _, path in pairs if paths.count(path.resolve()) > 1), None):
        raise InputError(f"{twice} is given for two standards; each needs its own readings")
    names = [definition.name for definition in definitions]
    standards = []
    for k, (definition, (_, path)) in enumerate(zip(definitions, pairs, strict=True)):
        name = definition.name if names.count(definition.name) == 1 else printable(str(path))
        named = replace(definition, name=name, known=definition.known and k < len(known))
        standards.append(named.measured(load_readings(path)))
    return standards


def split_standard(text: str, kit: Kit | None, *, needs_definition: bool) -> tuple[str, Path]:
    """The definition and the file. Either may itself hold an equals sign."""
    if needs_definition and "=" not in text.strip("="):
        raise InputError(f"{text!r} is not DEFINITION=READINGS; write it like short=short.csv")
    name, file = split_pair(text, "short=short.csv", None if needs_definition else "", kit)
    return name, Path(file).expanduser()


def definition_for(
    text: str, kit: Kit | None, z0: float, earlier: Calibration | None
) -> Definition:
    """A standard of `kit` or else of the `earlier` calibration, by name; or one written out."""
    if standard := standard_in(kit, text):
        return standard
    if earlier and text in (standard.name for standard in earlier.standards if standard.known):
        return own_definition(earlier, text)
    return parse_definition(text, z0=z0)


def _named(
    text: str, path: Path, kit: Kit | None, z0: float, earlier: Calibration | None
) -> Definition:
    if not text:
        return Definition(printable(path.stem), None, known=False, z0=z0)
    definition = definition_for(text, kit, z0, earlier)
    # A bare value is a poor name, so messages use the name of its readings.
    is_value = not standard_in(kit, text) and isinstance(parse_termination(text), complex)
    return replace(definition, name=printable(path.stem)) if is_value else definition

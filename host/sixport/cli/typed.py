"""Lists and pairs as they are typed, where a name may itself hold a comma or an equals sign."""

import os
from collections.abc import Callable
from contextlib import suppress

from sixport.errors import InputError
from sixport.files.text.decoding import file_and_sheet
from sixport.standards.kit import Definition, Kit


def is_file(text: str) -> bool:
    """Whether `text` names a file, or a sheet of a workbook."""
    return os.path.lexists(file_and_sheet(os.path.expanduser(text.strip()))[0])  # noqa: PTH111


def standard_in(kit: Kit | None, name: str) -> Definition | None:
    """The kit's standard that goes by this name, if there is one."""
    with suppress(InputError):
        return kit[name.strip()] if kit else None
    return None


def split_list(text: str, is_whole: Callable[[str], object] = is_file) -> list[str]:
    """The items between commas. A comma inside something that `is_whole` separates nothing."""
    pieces, items = text.split(","), []
    while pieces:
        counts = (n for n in range(len(pieces), 1, -1) if is_whole(",".join(pieces[:n])))
        count = next(counts, 1)
        items.append(os.path.expanduser(",".join(pieces[:count]).strip()))  # noqa: PTH111
        pieces = pieces[count:]
    return items


def split_names(text: str, kit: Kit | None) -> list[str]:
    """A list of definitions, each of which may be a standard of `kit`, or a file."""
    return split_list(text, lambda name: standard_in(kit, name) or is_file(name))


def split_pair(
    text: str, example: str, default: str | None = None, kit: Kit | None = None
) -> tuple[str, str]:
    """The two sides of NAME=FILE. With a `default` name, the file may stand alone.

    Of several equals signs, the one is taken that leaves files after it, and the `kit`'s standards
    before it.
    """
    if default is not None and ("=" not in text or is_file(text)):
        return default, text
    splits = [(text[:i], text[i + 1 :]) for i, sign in enumerate(text) if sign == "="]
    if not (splits := [(name, file) for name, file in splits if name and file]):
        raise InputError(f"{text!r} must be written like {example}")

    def fit(split: tuple[str, str]) -> tuple[bool, bool]:
        named = all(standard_in(kit, name) for name in split_names(split[0], kit))
        return all(map(is_file, split_list(split[1]))), named

    return max(splits, key=fit)

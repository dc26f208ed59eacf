"""Stored documents: plain JSON or TOML that carries a format name and a version."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sixport.errors import FileError, InputError
from sixport.files.atomic import PathLike, replacing, write_text
from sixport.files.limits import MAX_NESTING, MAX_STORED_BYTES, PREVIEW_BYTES
from sixport.files.text import json_text
from sixport.files.text.decoding import fault, naming_other_kinds, quote, read_text
from sixport.files.text.kinds import is_kit, text_kind

_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(
    rf"(?:^|[\[{{,])[ \t]*+(?:{_KEY_PART}[ \t]*+\.[ \t]*+){{{MAX_NESTING}}}", re.M
)


def save_document(path: PathLike, format_name: str, version: int, body: Mapping[str, Any]) -> None:
    """Write TOML if the name ends in .toml, and JSON otherwise. `body` may hold real arrays."""
    document = {"format": format_name, "version": version, **body}
    if Path(path).suffix.lower() == ".toml":
        import tomlkit

        write_text(path, tomlkit.dumps(_for_toml(document)))
        return
    with replacing(path) as temporary:
        with temporary.open("w", encoding="utf-8", newline="\n") as file:
            size = sum(map(file.write, json_text.pieces(document)))
        if size > MAX_STORED_BYTES:
            raise FileError(
                f"cannot write {path}: past {MAX_STORED_BYTES // 10**6:,} MB it could not be read "
                "again; use fewer frequencies or samples"
            )


def _for_toml(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _for_toml(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_for_toml(item) for item in value]
    return value


def load_document(
    path: PathLike, format_name: str, newest_version: int, *, handwritten: bool = False
) -> dict[str, Any]:
    """Read a document of this format, with its "format" and "version" keys.

    A `handwritten` kind of file may leave those two keys out, and is then version 1.
    A long list of numbers comes back as an array.
    """
    document = parse_document(path, format_name, handwritten=handwritten)
    return checked_document(path, document, format_name, newest_version)


def parse_document(path: PathLike, format_name: str, *, handwritten: bool) -> dict[str, Any]:
    """The first half of `load_document`: the keys, of which one is "format"."""
    kind = format_name.removeprefix("sixport-")
    text = read_text(path, has_names=True, most_bytes=MAX_STORED_BYTES)
    nameless = f'it is not a {kind} file: it has no "format" of "{format_name}"'
    # A file that bears the right marks is of this kind, and its own fault is the one to report.
    marked = format_name in text or (handwritten and is_kit(text))
    with naming_other_kinds(path, "" if marked else text, f"a {kind} file"):
        if not marked and len(text) > PREVIEW_BYTES:
            raise fault(path, None, nameless)  # before a parser has spent time and memory on it
        document = _parse(path, text, kind)
        if handwritten and (marked or text_kind(text) is None):
            return {"format": format_name, "version": 1} | document
        if not isinstance(document.get("format"), str):
            raise fault(path, None, nameless)
    return document


def checked_document(
    path: PathLike, document: dict[str, Any], format_name: str, newest_version: int
) -> dict[str, Any]:
    """The second half: `document`, if it is of this format and of a version that is known."""
    kind = format_name.removeprefix("sixport-")
    found, version = document["format"], document.get("version")
    if found != format_name:
        raise fault(path, None, f"it is not a {kind} file: its format is {quote(found)}")
    if type(version) is not int or version < 1:
        raise fault(
            path, None, f'its "version" must be a whole number with no quotes, not {quote(version)}'
        )
    if version > newest_version:
        raise fault(
            path,
            None,
            f"it is version {version} of the {kind} format, and this sixport reads up to "
            f"{newest_version}; upgrade sixport",
        )
    return document


@contextmanager
def reporting_damage(path: PathLike) -> Iterator[None]:
    """Turn whatever goes wrong in decoding a document into one line about its file."""
    try:
        yield
    except KeyError as error:
        raise fault(path, None, f"it is damaged: {error} is missing") from None
    except InputError as error:
        raise fault(path, None, f"it is damaged: {error}") from None
    except (TypeError, ValueError, OverflowError):
        raise fault(path, None, "it is damaged: a value is of the wrong kind") from None


def _parse(path: PathLike, text: str, kind: str) -> dict[str, Any]:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if key in seen:
                raise fault(path, None, f"the key {quote(key)} stands twice; keep one")
            seen[key] = json_text.compacted(value)
        return seen

    try:
        if text.lstrip().startswith(("{", "//")):
            document: dict[str, Any] = json.loads(text, object_pairs_hook=once_each)
            return document
        if _DEEP_KEY.search(text):
            raise fault(path, None, f"it is nested too deeply: a key has over {MAX_NESTING} parts")
        return tomllib.loads(text)
    except json.JSONDecodeError as error:
        problem = f"the JSON is damaged or cut short ({error.msg.lower()})"
        raise fault(path, error.lineno, problem) from None
    except tomllib.TOMLDecodeError as error:
        if Path(path).suffix.lower() != ".toml":
            raise fault(path, None, f"it is not a {kind} file, which is JSON or TOML") from None
        advice = 'words and values with units need straight quotes, as in delay = "30ps"'
        if "verwrite" in str(error) or "twice" in str(error):
            advice = (
                "a key stands once in a table, and a table that repeats is headed [[like_this]]"
            )
        raise fault(path, None, f"it is not valid TOML: {error}; {advice}") from None
    except (RecursionError, ValueError):
        raise fault(path, None, "it is nested too deeply, or holds an endless number") from None

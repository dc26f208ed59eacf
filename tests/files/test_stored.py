import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from sixport import FileError, Flag, SixportWarning
from sixport.files.stored import document as stored
from sixport.files.stored.captures import load_captures, save_captures
from sixport.files.stored.document import load_document, save_document

CAPTURES = Path(__file__).parents[1] / "samples/sixport-captures-v1.json"
STAMP = '"format": "sixport-thing", "version": 1'


@pytest.mark.parametrize("name", ["a.json", "a.toml"])
def test_arrays_and_names_come_back(tmp_path, name):
    values = np.array([0.1, np.nan, np.inf, -np.inf])
    save_document(tmp_path / name, "sixport-thing", 1, {"name": 'Ω "1"\n', "values": values})
    document = load_document(tmp_path / name, "sixport-thing", 1)
    assert document["name"] == 'Ω "1"\n'
    np.testing.assert_array_equal(np.array(document["values"], dtype=float), values)


def test_the_json_is_strict(tmp_path):
    save_document(tmp_path / "a.json", "sixport-thing", 1, {"values": [np.nan, np.inf]})
    document = json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)
    assert document["values"] == [None, "inf"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            '{"format": "sixport-kit", "version": 1}',
            "not a thing file: its format is 'sixport-kit'",
        ),
        ('{"format": "sixport-thing", "version": 2}', "version 2 .* upgrade sixport"),
        ('{"format": "sixport-thing", "version": "1"}', "whole number"),
        ('{"version": 1}', 'no "format"'),
        (f'{{{STAMP},\n"a": [1, 2', "line 2: the JSON is damaged or cut short"),
        (f'{{{STAMP}, "a": 1, "a": 2}}', "'a' stands twice"),
        ("frequency_hz,v1", "not a thing file, which is JSON or TOML"),
    ],
)
def test_the_wrong_document_is_refused(tmp_path, text, cause):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(FileError, match=cause):
        load_document(tmp_path / "a.json", "sixport-thing", 1)


def test_names_in_any_encoding(tmp_path):
    path, text = tmp_path / "a.json", f'{{{STAMP}, "name": "número"}}'
    for content in (text.encode("utf-16"), text.replace("ú", "u\u0301").encode("utf-8-sig")):
        path.write_bytes(content)
        assert load_document(path, "sixport-thing", 1)["name"] == "número"
    path.write_bytes(text.encode("cp1252"))
    with pytest.warns(SixportWarning, match="save it as UTF-8"):
        assert load_document(path, "sixport-thing", 1)["name"] == "número"


def test_a_document_too_large_to_read_again_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "MAX_STORED_BYTES", 100)
    with pytest.raises(FileError, match="could not be read again"):
        save_document(tmp_path / "a.json", "sixport-thing", 1, {"values": np.zeros(100)})
    assert not list(tmp_path.iterdir())


def test_version_1_of_the_captures_opens_whole(tmp_path):
    captures = load_captures(CAPTURES)
    assert (captures.board, captures.kit, captures.samples) == ("sim", "default", 1)
    assert captures.started == datetime(2026, 3, 2, 9, 30, tzinfo=UTC)
    assert captures.sweep_hz.tolist() == [2e9, 3e9]
    assert list(captures.readings) == ["short", "open"]
    assert captures.readings["short"].values[1].tolist() == [0.0128, 0.0125, 0.0103, 0.0267]
    assert captures.readings["open"].flags.tolist() == [0, Flag.UNSTEADY]
    save_captures(tmp_path / "again.json", captures)
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(CAPTURES.read_text())

"""A classic or TRL calibration as JSON. It holds the raw standards, and is solved when read."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from sixport.errors import CalibrationError, InputError
from sixport.files.atomic import PathLike, check_kind
from sixport.files.formats.nanovna_saver import parse_saver_calibration
from sixport.files.limits import MAX_STORED_BYTES
from sixport.files.stored.document import load_document, reporting_damage, save_document
from sixport.files.stored.inputs import (
    cut_as_saved,
    from_pairs,
    inputs_body,
    inputs_from_body,
    to_pairs,
)
from sixport.files.stored.trl import trl_body, trl_from_body
from sixport.files.text.decoding import fault, read_text
from sixport.files.text.kinds import is_saver_calibration
from sixport.network.calibration import whole_of
from sixport.network.classic import ClassicCalibration
from sixport.network.classic.hint import Hint
from sixport.network.classic.methods import method_named
from sixport.network.classic.standards import Standards
from sixport.network.tolerances import Tolerances
from sixport.network.trl import TrlCalibration
from sixport.standards.kit import Kit

_FORMAT, _VERSION = "sixport-correction", 2

Correction = ClassicCalibration | TrlCalibration


def save_correction(path: PathLike, calibration: Correction) -> None:
    """Write a TRL or classic `calibration` to `path` as JSON, with its inputs' flags and errors."""
    check_kind(
        path, calibration, (ClassicCalibration, TrlCalibration), "a classic or TRL calibration"
    )
    whole, points = whole_of(calibration)
    if isinstance(whole, TrlCalibration):
        body = {"method": "trl", **trl_body(whole)}
    else:
        body = _body(whole.standards)
    save_document(path, _FORMAT, _VERSION, body | {"points": points})


def load_correction(
    path: PathLike, *, kit: Kit | None = None, one_port: bool = False
) -> Correction:
    """The calibration that `save_correction` or NanoVNA-Saver wrote to `path`, solved again.

    Args:
        path: the file.
        kit: for NanoVNA-Saver's, which does not hold them: its standards, if they were not ideal.
        one_port: for NanoVNA-Saver's: calibrate port 1 alone, though the file has a thru.
    """
    text = read_text(path, most_bytes=MAX_STORED_BYTES)
    if is_saver_calibration(text):
        return parse_saver_calibration(path, text, kit, one_port)
    del text  # a long calibration should not be held twice
    if kit is not None or one_port:
        raise InputError(f"{path} holds its own standards and method; give no kit or one_port")
    document = load_document(path, _FORMAT, _VERSION)
    try:
        with reporting_damage(path):
            if document["method"] == "trl":
                return cut_as_saved(trl_from_body(document), document)
            return cut_as_saved(ClassicCalibration(_standards(document)), document)
    except CalibrationError as error:
        raise fault(path, None, str(error)) from None


def _body(standards: Standards) -> dict[str, Any]:
    optional = {"switch_terms": standards.switch_terms, "isolation": standards.isolation}
    optional["round_trips"] = standards.round_trips
    connections = [
        {
            "names": standards.labels[k],
            "known": standards.known[k],
            "uncertainty": standards.uncertainty[k],
            "definition": to_pairs(standards.definitions[k]),
            "raw": to_pairs(standards.raw[k]),
        }
        for k in range(len(standards.raw))
    ]
    return {
        "method": standards.method,
        "z0": standards.z0,
        "tolerances": asdict(standards.tolerances),
        "hint": asdict(standards.hint),
        "frequency_hz": standards.frequency_hz,
        "connections": connections,
        **{name: None if terms is None else to_pairs(terms) for name, terms in optional.items()},
        "inputs": inputs_body(standards.inputs),
    }


def _standards(body: Mapping[str, Any]) -> Standards:
    ports, connections = method_named(body["method"]).ports, body["connections"]
    frequency_hz = np.array(body["frequency_hz"], dtype=float).ravel()
    shape = len(frequency_hz), ports, ports

    def each(key: str) -> list[Any]:
        return [connection[key] for connection in connections]

    labels = np.array(each("names"), dtype=str).reshape(len(connections), ports)
    switch, isolation = body.get("switch_terms"), body.get("isolation")
    trips = body.get("round_trips")
    standards = Standards(
        method=body["method"],
        frequency_hz=frequency_hz,
        raw=from_pairs(each("raw"), len(labels), *shape),
        definitions=from_pairs(each("definition"), len(labels), *shape),
        labels=tuple(map(tuple, labels.tolist())),
        uncertainty=np.array(each("uncertainty"), dtype=float).reshape(labels.shape),
        known=np.array(each("known"), dtype=bool).reshape(len(labels)),
        switch_terms=None if switch is None else from_pairs(switch, *shape[:2]),
        isolation=None if isolation is None else from_pairs(isolation, *shape),
        tolerances=Tolerances(**body["tolerances"]),
        z0=float(body["z0"]),
        round_trips=None if trips is None else from_pairs(trips, len(labels), *shape[:2]),
        hint=Hint(**body.get("hint", {})),
    )
    stacks = {
        "raw": standards.raw,
        "definitions": standards.definitions,
        "switch_terms": None if standards.switch_terms is None else standards.switch_terms.T,
        "isolation": None if standards.isolation is None else standards.isolation[None],
    }
    return replace(standards, inputs=inputs_from_body(body, frequency_hz, stacks))

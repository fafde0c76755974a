"""Hands an answer over: notes to standard error, files, and a summary or JSON to standard output."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from kconnect import formats
from kconnect.api.results import Check, Result, is_picture
from kconnect.cli.options import JsonOutput, Output
from kconnect.cli.terminal import say, warn
from kconnect.formats.atomic import ensure_writable, replacing
from kconnect.model.errors import InputError
from kconnect.model.network import Network


def _is_json(path: str) -> bool:
    return Path(path).suffix.lower() == ".json"


def check_paths(output: Output | JsonOutput, inputs: Sequence[str]) -> None:
    """Refuses, before any work is done, a file that could not be written or would replace an input."""
    for path in output.paths or ():
        if isinstance(output, JsonOutput) and not _is_json(path):
            raise InputError(f"cannot write {path}: this command writes only .json")
        is_picture(path)
        ensure_writable(path)
        if any(os.path.realpath(path) == os.path.realpath(name) for name in inputs):
            raise InputError(f"cannot write {path}: it is also an input")


def check_formats(output: Output, network: Network) -> None:
    """Refuses a format that needs what the network lacks, such as a map without coordinates."""
    for path in output.paths or ():
        formats.ensure_can_write(network, path)


def deliver(result: Result | Check, lines: list[str], output: Output) -> None:
    _deliver(result.notes, result.to_dict, lines, output, output.paths or (), result.write)


def deliver_document(document: dict[str, Any], lines: list[str], output: Output | JsonOutput) -> None:
    """An answer with no network to show goes only to the JSON files."""

    def write(path: str) -> None:
        with replacing(path) as temporary:
            temporary.write_text(_as_text(document) + "\n", encoding="utf-8")

    paths = output.paths or ()
    skipped = [f"There is no design, so {path} was not written." for path in paths if not _is_json(path)]
    notes = [*document.get("notes", ()), *skipped]
    _deliver(notes, lambda: document, lines, output, filter(_is_json, paths), write)


def _as_text(document: dict[str, Any]) -> str:
    return json.dumps(document, allow_nan=False)


def _deliver(
    notes: Iterable[str],
    document: Callable[[], dict[str, Any]],
    lines: list[str],
    output: Output | JsonOutput,
    paths: Iterable[str],
    write: Callable[[str], None],
) -> None:
    for note in notes:
        warn(f"note: {note}")
    try:
        # The files come first, so that a reader who closes the pipe does not lose them.
        for path in paths:
            write(path)
            warn(f"Wrote {path}")
    finally:
        if output.json:
            print(_as_text(document()), flush=True)
        else:
            say(lines)

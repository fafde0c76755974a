"""Text from the input, made safe to stand beside other text."""

import ast
import json
import re
from collections.abc import Mapping
from contextlib import suppress

_RIGHT_TO_LEFT = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
_RUN = re.compile(f"{_RIGHT_TO_LEFT}+(?:[ \u200c\u200d]+{_RIGHT_TO_LEFT}+)*")
_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069]")
"""These set the direction of all that follows them, far beyond the name that holds one."""
_JOINERS = "\u200c\u200d"
"""Invisible, but part of Persian spelling and of many emoji."""
_GEOMETRY = re.compile(r"(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON) ?Z? ?\(")
"""Well-known text, which is no detail that a person would read."""
_LONGEST_DETAIL = 80


def isolated(name: str) -> str:
    """A name that keeps its place in a list, although it may be written from right to left."""
    name = _OVERRIDES.sub("", name)
    return f"\u2068{name}\u2069" if _RUN.search(name) else name


def in_order(sentence: str) -> str:
    """A sentence in which no right-to-left words draw the names and numbers after them to their left."""
    return _RUN.sub("\\g<0>\u200e", _OVERRIDES.sub("", sentence))


def printable(text: str) -> str:
    """Control characters would break a line, or make an SVG file unreadable."""
    return "".join(each if each.isprintable() or each in _JOINERS else " " for each in text)


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1].rstrip(_JOINERS) + "…"


def detail(value: object) -> str:
    """An attribute as a person would write it, or "" if it says nothing.

    >>> detail({"id": 7, "name": "Acme"}), detail('["a", "b"]'), detail({"kV": 380.0, "note": None})
    ('Acme', 'a, b', 'kV: 380')
    """
    return shortened(_plain(value), _LONGEST_DETAIL)


def _plain(value: object) -> str:
    if isinstance(value, str) and value.startswith(("{", "[")):
        value = _parsed(value)
    if isinstance(value, Mapping):
        parts = {key: text for key, part in value.items() if (text := _plain(part))}
        return parts.get("name") or "; ".join(f"{key}: {text}" for key, text in parts.items())
    if isinstance(value, list | tuple | set | frozenset):
        return ", ".join(filter(None, map(_plain, value)))
    if isinstance(value, float):
        return "" if value != value else f"{value:.8g}"
    text = "" if value is None else str(value)
    return "" if _GEOMETRY.match(text) else text


def _parsed(text: str) -> object:
    """Files without nested values hold them as JSON, or as Python printed them."""
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return parse(text)
    return text

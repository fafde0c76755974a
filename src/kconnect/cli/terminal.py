"""Prints text that may hold a user's names, so that they cannot control the terminal."""

import re
import sys
from collections.abc import Iterable, Sequence

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: str) -> str:
    """The text with its control characters, line ends among them, spelt out."""
    return _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], text)


def say(lines: Iterable[str]) -> None:
    print("\n".join(map(plain, lines)), flush=True)


def warn(line: str) -> None:
    print(plain(line), file=sys.stderr, flush=True)


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Indented columns. `align` has "<" or ">" for each."""
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "".join(
            f"  {cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)
        ).rstrip()
        for row in cells
    ]

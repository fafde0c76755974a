"""Fonts for the text of a static picture, which may be in any script."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.textpath import text_to_path


def font_for(text: str, size: float, weight: str = "normal") -> FontProperties:
    """Matplotlib's own font, followed by installed ones for the characters that it lacks."""
    font = FontProperties(size=size, weight=weight)
    own = get_font(findfont(font))
    others = (_family_with(each) for each in text if each.isprintable() and not own.get_char_index(ord(each)))
    font.set_family([*font.get_family(), *dict.fromkeys(filter(None, others))])
    return font


def width_of(text: str, font: FontProperties) -> float:
    """In typographic points."""
    with boxes_allowed():
        return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


@contextmanager
def boxes_allowed() -> Iterator[None]:
    """A character that no font has is drawn as a box, which says as much as the warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


@cache
def _family_with(character: str) -> str | None:
    return next((family for family, codes in _installed().items() if ord(character) in codes), None)


@cache
def _installed() -> dict[str, frozenset[int]]:
    """The characters of each family. Last Resort has them all, but as boxes."""
    families = {}
    for entry in sorted(fontManager.ttflist, key=lambda entry: (entry.name, entry.fname)):
        if entry.name not in families and entry.style == "normal" and "Last Resort" not in entry.name:
            with suppress(OSError, RuntimeError):  # The list of fonts is a cache, and may be stale.
                families[entry.name] = frozenset(get_font(entry.fname).get_charmap())
    return families

"""The interactive page: one file, with its data, style and scripts inlined."""

import base64
import hashlib
import json
from html import escape
from importlib.resources import files
from string import Template

from kconnect.report import facts, heading, outlines
from kconnect.report.heading import Drawable
from kconnect.report.page_data import page_data
from kconnect.report.palette import DARK, LIGHT, Palette
from kconnect.report.scene import Scene
from kconnect.report.text import in_order

_STYLES = ("page.css", "map.css", "panel.css")
_SCRIPTS = (
    "dom.js",
    "network.js",
    "failures.js",
    "view.js",
    "pen.js",
    "names.js",
    "painter.js",
    "phases.js",
    "legend.js",
    "gestures.js",
    "tooltip.js",
    "map.js",
    "search.js",
    "panel.js",
    "table.js",
    "chart.js",
    "stages.js",
    "history.js",
    "main.js",
)
"""They become one module, so each sees what the earlier ones declare."""


def render(result: Drawable, scene: Scene) -> str:
    first, *rest = heading.sentences(result)
    script = "\n".join(map(_asset, _SCRIPTS))
    name = result.network.name or "Network"
    data = json.dumps(page_data(result, scene), separators=(",", ":"), allow_nan=False)
    figures = facts.figures(result).items()
    return Template(_asset("page.html")).substitute(
        title=_safe(scene.title or name),
        name=_safe(name),
        kind=heading.kind(result),
        headline=_safe(scene.title or first),
        lead="" if scene.title is None else _safe(first),
        summary=_safe(" ".join(rest)),
        warnings="".join(f"<li><strong>Warning:</strong> {_safe(each)}</li>" for each in result.warnings),
        figures="".join(f"<div><dt>{label}</dt><dd>{_safe(value)}</dd></div>" for label, value in figures),
        notes="".join(f"<li>{_safe(note)}</li>" for note in facts.notes(result)),
        credit=_footnote(scene),
        style="\n".join(
            [
                _variables(LIGHT),
                f"@media screen and (prefers-color-scheme: dark) {{{_variables(DARK)}}}",
                *map(_asset, _STYLES),
            ]
        ),
        # With no "<" left, no name can end the element that holds the data.
        data=data.replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _footnote(scene: Scene) -> str:
    if scene.network.points is None:
        return "Not a map: the input has no coordinates"
    return "" if scene.outlines is None else outlines.CREDIT


def _safe(text: str) -> str:
    return escape(in_order(text))


def _variables(palette: Palette) -> str:
    return ":root {" + "".join(f"--{name}: {colour};" for name, colour in palette.items()) + "}"


def _asset(name: str) -> str:
    return (files("kconnect.report") / "assets" / name).read_text(encoding="utf-8")

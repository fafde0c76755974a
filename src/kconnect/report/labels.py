"""The names beside the nodes of a static picture. Lengths here are in typographic points."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D, Bbox

from kconnect.model.arrays import Floats
from kconnect.report.scene import COLOURS, Scene

_SIZE = 7.0
_LONGEST_NAME = 28
_CLEARANCE = np.array([4, 2])
_CORNERS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])


def name_nodes(scene: Scene, ax: Axes) -> None:
    """Name the nodes that there is room for, best connected first, each where it covers fewest edges."""
    to_points = Affine2D().scale(72 / ax.figure.dpi)
    placed = (ax.transData + to_points).transform
    inside, places = ax.bbox.transformed(to_points), placed(scene.positions)
    edges = shapely.STRtree(
        [shapely.LineString(placed(line)) for line in scene.lines(np.ones_like(scene.new))]
    )
    taken = [Bbox([place - 2, place + 2]) for place in places]
    degrees = np.bincount(scene.network.ends.ravel(), minlength=len(places))
    for node in np.argsort(-degrees, kind="stable").tolist():
        name = printable(scene.network.label(node))
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        free = [
            (len(edges.query(shapely.box(*box.extents), "intersects")), corner, box)
            for corner, box in enumerate(_boxes(places[node], name))
            if inside.count_contains(box.corners()) == 4 and not box.count_overlaps(taken)
        ]
        if free:
            _, corner, box = min(free)
            taken.append(box)
            _write(ax, name, scene.positions[node], corner)


def printable(text: str) -> str:
    """Control characters would break a line, or make an SVG file unreadable."""
    return "".join(character if character.isprintable() else " " for character in text)


def _boxes(place: Floats, name: str) -> list[Bbox]:
    """The room that a name takes at each corner of its node."""
    reach = np.array([_CLEARANCE, _CLEARANCE + np.array([0.6 * _SIZE * len(name), _SIZE + 1])])
    return [Bbox(np.sort(place + corner * reach, axis=0)) for corner in _CORNERS]


def _write(ax: Axes, name: str, position: Floats, corner: int) -> None:
    dx, dy = _CORNERS[corner] * _CLEARANCE
    text = ax.annotate(name, tuple(position), (dx, dy), textcoords="offset points", zorder=6)
    text.set(
        ha="left" if dx > 0 else "right", va="bottom" if dy > 0 else "top", size=_SIZE, color=COLOURS["ink"]
    )
    text.set(parse_math=False, usetex=False, path_effects=[withStroke(linewidth=1.8, foreground="white")])

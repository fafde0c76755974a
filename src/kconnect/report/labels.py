"""The names beside the nodes of a static picture. Lengths here are in typographic points."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D, Bbox

from kconnect.model.arrays import Floats
from kconnect.report.lettering import font_for, width_of
from kconnect.report.palette import Palette
from kconnect.report.scene import Scene
from kconnect.report.text import printable, shortened

_SIZE = 7.0
_LONGEST_NAME = 28
_MOST_NODES_TO_NAME = 150
_CLEARANCE = np.array([4, 2])
_CORNERS = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])


def name_nodes(scene: Scene, ax: Axes, colours: Palette) -> None:
    """Name the nodes that there is room for, best connected first, each where it covers fewest edges."""
    named = np.flatnonzero(~scene.nameless).tolist()
    if len(named) > _MOST_NODES_TO_NAME:
        named = scene.hubs + scene.sites
    if not 0 < len(named) <= _MOST_NODES_TO_NAME:
        return
    to_points = Affine2D().scale(72 / ax.figure.dpi)
    placed = (ax.transData + to_points).transform
    inside, places = ax.bbox.transformed(to_points), placed(scene.positions)
    edges = shapely.STRtree(
        [shapely.LineString(placed(line)) for line in scene.lines(np.ones_like(scene.new))]
    )
    taken = [Bbox([place - 2, place + 2]) for place in places[named]]
    degrees = np.bincount(scene.network.ends.ravel(), minlength=len(places))
    foremost = {*scene.hubs, *scene.sites}
    for node in sorted(named, key=lambda node: (node not in foremost, -degrees[node])):
        name = shortened(printable(scene.network.label(node)), _LONGEST_NAME)
        font = font_for(name, _SIZE)
        free = [
            (len(edges.query(shapely.box(*box.extents), "intersects")), corner, box)
            for corner, box in enumerate(_boxes(places[node], width_of(name, font)))
            if inside.count_contains(box.corners()) == 4 and not box.count_overlaps(taken)
        ]
        if free:
            _, corner, box = min(free)
            taken.append(box)
            _write(ax, name, font, scene.positions[node], corner, colours)


def _boxes(place: Floats, width: float) -> list[Bbox]:
    """The room that a name takes at each corner of its node."""
    reach = np.array([_CLEARANCE, _CLEARANCE + np.array([width + 2, _SIZE + 1])])
    return [Bbox(np.sort(place + corner * reach, axis=0)) for corner in _CORNERS]


def _write(
    ax: Axes, name: str, font: FontProperties, position: Floats, corner: int, colours: Palette
) -> None:
    dx, dy = _CORNERS[corner] * _CLEARANCE
    text = ax.annotate(name, tuple(position), (dx, dy), textcoords="offset points", zorder=6)
    text.set(
        ha="left" if dx > 0 else "right", va="bottom" if dy > 0 else "top", font=font, color=colours["ink"]
    )
    text.set(
        parse_math=False, usetex=False, path_effects=[withStroke(linewidth=1.8, foreground=colours["paper"])]
    )

"""Longitude and latitude on a flat map, cut open where the network is thinnest."""

from dataclasses import dataclass

import numpy as np

from kconnect.model.arrays import Flags, Floats, Ints, Longs, longs
from kconnect.model.metric import Metric

_MERCATOR_LIMIT = 85.0
_CONTINENT_DEGREES = 120.0
_MILLER_STRETCH = 1.25


@dataclass(frozen=True)
class Projection:
    """Mercator's projection for a region, or Miller's for the world. x runs from −180 to 180."""

    centre: float
    """The longitude at x = 0."""
    worldwide: bool

    @classmethod
    def fitting(cls, points: Floats, ends: Ints) -> "Projection":
        """The projection for nodes at `points`, some perhaps NaN, joined by `ends`."""
        placed = points[np.isfinite(points).all(axis=1)]
        centre = _seam(placed[:, 0], points[ends, 0]) % 360 - 180
        wide = np.ptp(_wrapped(placed[:, 0] - centre)) > _CONTINENT_DEGREES
        return cls(centre, bool(wide or np.abs(placed[:, 1]).max() > _MERCATOR_LIMIT))

    def place(self, points: Floats) -> Floats:
        return np.column_stack([_wrapped(points[:, 0] - self.centre), self.height(points[:, 1])])

    def height(self, latitudes: Floats) -> Floats:
        stretch, limit = (_MILLER_STRETCH, 90.0) if self.worldwide else (1.0, _MERCATOR_LIMIT)
        angles = np.radians(np.clip(latitudes, -limit, limit)) / stretch
        heights: Floats = stretch * np.degrees(np.arcsinh(np.tan(angles)))
        return heights

    def great_circle(self, pair: Floats, count: int) -> Floats:
        """The shortest way between two places, as `count` points. Its x may run past ±180."""
        start, end = Metric.GREAT_CIRCLE.embed(pair)
        x, y, z = np.linspace(start, end, count).T
        path = self.place(np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])))
        path[[0, -1]] = self.place(pair)
        path[:, 0] = np.unwrap(path[:, 0], period=360)
        return path


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _seam(longitudes: Floats, edge_longitudes: Floats) -> float:
    """The middle of a gap between the nodes that is wide, and crossed by few edges."""
    meridians = np.unique(_wrapped(longitudes))
    widths = np.diff(meridians, append=meridians[0] + 360)
    west, east = np.sort(_wrapped(edge_longitudes[np.isfinite(edge_longitudes).all(axis=1)]), axis=1).T
    around = east - west > 180

    def spanning(edges: Flags) -> Longs:
        begun, ended = (np.searchsorted(np.sort(side[edges]), meridians, "right") for side in (west, east))
        return longs(begun - ended)

    crossings = spanning(~around) + around.sum() - spanning(around)
    best = np.argmax(widths / (1 + crossings))
    return float(meridians[best] + widths[best] / 2)

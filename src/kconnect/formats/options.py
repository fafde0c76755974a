"""The options that settle what a file leaves open."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from kconnect.model.errors import InputError

Format = Literal[
    "csv", "xlsx", "gml", "graphml", "json", "geojson", "kml", "tsplib", "sndlib", "dimacs", "metis"
]
Layout = Literal["edges", "nodes", "matrix"]
Coordinates = Literal["geographic", "planar"]
Decimal = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `read`, each also a command-line flag. None leaves the choice to the file."""

    format: Format | None = None
    """The format of the files, other than the node table. "csv" is any table in text."""
    layout: Layout | None = None
    """What the rows of a table are: edges, nodes, or the rows of a cost matrix."""
    header: bool | None = None
    """Whether a table, other than the node table, has a row of column names."""
    sheet: str | None = None
    """The sheet of a workbook to read, by name."""
    encoding: str | None = None
    """The encoding of text that is not Unicode, such as cp1250."""
    delimiter: str | None = None
    """What separates the cells of a table: one character, "tab" or "space"."""
    decimal: Decimal | None = None
    """The decimal mark, which settles a number such as 1,234."""
    source: str | None = None
    """The column or attribute that holds one end of each edge."""
    target: str | None = None
    """The column or attribute that holds the other end of each edge."""
    weight: str | None = None
    """The column or attribute that holds the cost of each edge."""
    id: str | None = None
    """The column or attribute that holds the id of each node."""
    x: str | None = None
    """The column or attribute that holds each node's x or longitude."""
    y: str | None = None
    """The column or attribute that holds each node's y or latitude."""
    coordinates: Coordinates | None = None
    """Whether x and y are longitude and latitude, or lie in a plane."""
    snap: float | None = None
    """How far a drawn line may end from its point: kilometres, or the units of planar coordinates."""
    undirected: bool = False
    """Read a graph that is marked as directed, and ignore its directions."""

    def __post_init__(self) -> None:
        choices = {"format": Format, "layout": Layout, "coordinates": Coordinates, "decimal": Decimal}
        for name, kind in choices.items():
            value = getattr(self, name)
            if value is not None and value not in get_args(kind):
                raise InputError(f"--{name} must be one of {', '.join(get_args(kind))}, not {value!r}")
        if self.snap is not None and not (isinstance(self.snap, int | float) and 0 <= self.snap < math.inf):
            raise InputError(f"--snap must be a distance of 0 or more, not {self.snap!r}")

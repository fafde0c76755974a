"""The options that settle what an input leaves open. The command line makes its flags from these."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypedDict, get_args

from kconnect.model.errors import InputError
from kconnect.model.messages import option

Format = Literal[
    "csv",
    "xlsx",
    "gml",
    "graphml",
    "json",
    "geojson",
    "kml",
    "tsplib",
    "sndlib",
    "dimacs",
    "metis",
    "mtx",
    "stp",
    "shapefile",
    "gpkg",
    "ofds",
    "pypsa",
    "pandapower",
    "matpower",
    "epanet",
    "gnpy",
]
Layout = Literal["edges", "nodes", "matrix"]
Coordinates = Literal["geographic", "planar"]
Decimal = Literal["point", "comma"]
Zeros = Literal["free", "absent"]
MEANINGS = ("existing", "required", "forbidden", "candidate", "new", "absent")
"""What a status word can be said to mean."""


def _about(value: str, says: str, choices: Any = None) -> dict[str, Any]:
    """How help calls an option's value, what it says of it, and the `Literal` of its choices."""
    return {"value": value, "says": says, "choices": get_args(choices)}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each is a keyword in Python and a flag on the command line. None leaves the choice to the input.

    `format`, `layout`, `header` and `layer` do not apply to the node table, nor `layer` to the candidates.
    """

    format: Format | None = field(
        default=None, metadata=_about("NAME", f"{', '.join(get_args(Format))}.", Format)
    )
    weight: str | None = field(default=None, metadata=_about("COLUMN", "Each edge's cost."))
    source: str | None = field(default=None, metadata=_about("COLUMN", "One end of each edge."))
    target: str | None = field(default=None, metadata=_about("COLUMN", "The other end."))
    id: str | None = field(default=None, metadata=_about("COLUMN", "Each node's id."))
    x: str | None = field(default=None, metadata=_about("COLUMN", "Each node's x or longitude."))
    y: str | None = field(default=None, metadata=_about("COLUMN", "Each node's y or latitude."))
    coordinates: Coordinates | None = field(
        default=None, metadata=_about("KIND", "x and y are geographic or planar.", Coordinates)
    )
    layout: Layout | None = field(
        default=None, metadata=_about("KIND", "A table holds edges, nodes or a matrix.", Layout)
    )
    header: bool | None = field(default=None, metadata=_about("", "Whether a table names its columns."))
    sheet: str | None = field(default=None, metadata=_about("NAME", "The sheet of a workbook."))
    encoding: str | None = field(default=None, metadata=_about("NAME", "Such as cp1250."))
    delimiter: str | None = field(default=None, metadata=_about("CHAR", "One character, tab or space."))
    decimal: Decimal | None = field(
        default=None, metadata=_about("MARK", "point or comma: settles 1,234.", Decimal)
    )
    snap: float | None = field(
        default=None,
        metadata=_about("D", "Join lines and points this far apart: in km, or a projected map's unit."),
    )
    undirected: bool = field(
        default=False, metadata=_about("", "Ignore directions: opposite arcs are one edge.")
    )
    status: Mapping[str, str] | None = field(
        default=None,
        metadata=_about("WORD=MEANING", f"What a status word means: {', '.join(MEANINGS)}. Repeatable."),
    )
    circuits: str | None = field(
        default=None, metadata=_about("COLUMN", "How many parallel edges a row stands for.")
    )
    zeros: Zeros | None = field(
        default=None, metadata=_about("free|absent", "What 0 means in a matrix.", Zeros)
    )
    layer: str | Sequence[str] | None = field(
        default=None, metadata=_about("NAME", "A layer of a GeoPackage or an archive. Repeatable.")
    )
    crs: str | int | None = field(
        default=None, metadata=_about("CODE", "The system of a file that names none, such as EPSG:25832.")
    )

    @property
    def layers(self) -> list[str]:
        return [self.layer] if isinstance(self.layer, str) else list(self.layer or ())

    def __post_init__(self) -> None:
        if self.crs is not None:  # It may be a number or an object of pyproj, but a result records text.
            object.__setattr__(self, "crs", str(self.crs))
        if not isinstance(self.layer, Sequence | None) or not all(isinstance(n, str) for n in self.layers):
            raise InputError(f"{option('layer')} must be a name or a list of names, not {self.layer!r}")
        for each in fields(self):
            value, choices = getattr(self, each.name), each.metadata["choices"]
            if choices and value is not None and value not in choices:
                raise InputError(f"{option(each.name)} must be one of {', '.join(choices)}, not {value!r}")
        if self.snap is not None and not (isinstance(self.snap, int | float) and 0 <= self.snap < math.inf):
            raise InputError(f"{option('snap')} must be a distance of 0 or more, not {self.snap!r}")
        if self.status is not None and not isinstance(self.status, Mapping):
            raise InputError(f"{option('status')} must map words to their meanings, not be {self.status!r}")
        for word, meaning in (self.status or {}).items():
            if meaning not in MEANINGS:
                raise InputError(
                    f"the status {word!r} can mean one of {', '.join(MEANINGS)}, not {meaning!r}"
                )

    @staticmethod
    def of(keywords: Any) -> "ReadOptions":
        for unknown in sorted(keywords.keys() - {each.name for each in fields(ReadOptions)}):
            raise TypeError(f"got an unexpected keyword argument {unknown!r}")
        return ReadOptions(**keywords)

    def given(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        return {
            each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default
        }


class RouteReading(TypedDict, total=False):
    """`ReadOptions` as keywords, for a type checker, but for those that some function names itself."""

    format: Format | None
    id: str | None
    x: str | None
    y: str | None
    coordinates: Coordinates | None
    layout: Layout | None
    header: bool | None
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    decimal: Decimal | None
    snap: float | None
    undirected: bool
    status: Mapping[str, str] | None
    circuits: str | None
    zeros: Zeros | None
    layer: str | Sequence[str] | None
    crs: str | int | None


class Reading(RouteReading, total=False):
    """In `routes` these two are the ends of the routes."""

    source: str | None
    target: str | None

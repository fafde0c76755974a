"""A network as the user gave it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kconnect.model import checks
from kconnect.model.arrays import Flags, Floats, Ints, Shapes, ints
from kconnect.model.errors import InputError
from kconnect.model.messages import Noted
from kconnect.model.metric import Metric
from kconnect.model.names import int_if_whole, twin_warnings, with_suggestions
from kconnect.model.wording import listed

Columns = Mapping[str, Sequence[Any]]
"""Attributes by name, one value a node or edge, and None where it has none."""


class Status(IntEnum):
    """What the input says about an edge. `PLAIN` is a candidate in `design` and existing in `augment`."""

    PLAIN = 0
    EXISTING = 1
    REQUIRED = 2
    FORBIDDEN = 3
    CANDIDATE = 4


WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class System:
    """The coordinate system of a network's positions."""

    crs: str
    """A code such as "EPSG:25832", or else well-known text."""
    unit: str
    """That of distances, which is "km" for degrees."""
    kilometres: float
    """The length of that unit."""
    given: str
    """The system of the input, which is taken to be that of any later position that names none."""
    mixed: bool = False
    """Whether the inputs were in several systems, so that places agree only to about a metre."""


@dataclass(frozen=True, eq=False, repr=False)
class Network(Noted):
    """Nodes and edges, with whatever costs, positions and attributes the input had.

    Loops are already dropped. Parallel edges are kept, since they count when edges fail.
    """

    nodes: Sequence[Hashable]
    """The ids. Everything else refers to a node by its index here."""
    ends: Ints
    """The two ends of each edge, shape (edges, 2)."""
    costs: Floats
    """Each edge's cost attribute, else its length attribute, else NaN: then `metric` gives the cost."""
    status: NDArray[np.int8]
    """A `Status` for each edge."""
    cost_faults: Mapping[int, str] = field(default_factory=dict)
    """The error to raise for an edge whose cost is empty or unusable, if that cost is ever needed."""
    cost_source: str = ""
    """Where `costs` or `matrix` came from, such as "the 'length' column"."""
    cost_unit: str = ""
    """The unit of `costs` or `matrix`, where the input states one."""
    matrix: Floats | None = None
    """A symmetric cost for every pair, infinite where there is no candidate. It overrides `metric`."""
    points: Floats | None = None
    """(x, y) or (longitude, latitude) of each node, and NaN for a node that could not be placed."""
    metric: Metric = Metric.UNIT
    """The cost of a pair that has no other. `points` are geographic exactly if it is spherical."""
    labels: Sequence[str] | None = None
    """A name to show for each node, where the input has names besides its ids."""
    needs: Ints | None = None
    """The connectivity that each node asks for, and -1 where it leaves that to k."""
    node_columns: Columns = field(default_factory=dict)
    edge_columns: Columns = field(default_factory=dict)
    name: str = ""
    notes: tuple[str, ...] = ()
    """What was merged, dropped or assumed in reading."""
    candidates: "Network | None" = None
    """The edges that `augment` may add, where they were read together with the network."""
    read_with: Mapping[str, Any] = field(default_factory=dict)
    """The options that it was read with. A result records them, so that `verify` can read it alike."""
    node_table: bool = False
    """Whether it was read with a separate table of nodes."""
    with_planned: "Network | None" = None
    """The same input as a list of candidates, where it has edges that are planned and so do not exist yet."""
    emptied: bool = False
    """Whether the input lists edges, but none that is there. Its pairs are then no candidates unasked."""
    unclear_zeros: bool = False
    """Whether nothing says if a 0 in `matrix` is a free edge or none."""
    system: System | None = None
    """None for a plain plane, and for longitude and latitude in WGS 84."""
    courses: Shapes | None = None
    """The line along which each edge is drawn."""
    loose: Flags | None = None
    """Marks the edges whose lines name no ends, and so join whatever they touch."""
    rings: "Network | None" = None
    """The closed lines that have only one node, and so are no edges."""
    for_osmnx: bool = False
    """Whether it came from OSMnx or GeoPandas, and so goes back to NetworkX in their shape."""
    opposite_cells: Columns = field(default_factory=dict)
    """Where two opposite rows made one edge, what the second said otherwise. It may name risk groups."""
    left_out: frozenset[Status] = frozenset()
    """The statuses that the input gives to some edges, but to none that is there."""
    semicolon_columns: frozenset[str] = frozenset()
    """The attributes that come from tables with semicolons, where 1.234 may be a thousand and more."""

    @property
    def crs(self) -> str | None:
        """The coordinate system of `points` and `courses`, if it is known."""
        if self.system is not None:
            return self.system.crs
        return WGS84 if self.metric.spherical else None

    @property
    def distance_unit(self) -> str:
        return self.metric.unit if self.system is None else self.system.unit

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        nodes: Iterable[Hashable] | None = None,
        *,
        coordinates: Literal["planar", "geographic"] = "planar",
    ) -> "Network":
        """Nodes at rows of (x, y), or of (longitude, latitude), with every pair a candidate.

        `nodes` are their ids, by default the numbers from 0.

        >>> Network.from_points([(0, 0), (3, 4), (6, 0)], "abc")
        <Network of 3 nodes and 0 edges>
        """
        if coordinates not in ("planar", "geographic"):
            raise InputError(f"coordinates must be 'planar' or 'geographic', not {coordinates!r}")
        at = checks.as_floats(points, "points")
        if at.ndim != 2 or at.shape[1] != 2:
            raise InputError(f"points must be rows of two coordinates, not an array of shape {at.shape}")
        ids = checks.distinct_ids(nodes, len(at))
        metric = Metric.GREAT_CIRCLE if coordinates == "geographic" else Metric.EUCLIDEAN
        wrong = checks.unusable(np.abs(at)).any(axis=1) | (metric.spherical & checks.off_the_globe(at))
        for row in np.flatnonzero(wrong)[:1]:
            expected = "a longitude and a latitude" if metric.spherical else "a finite position"
            raise InputError(f"node {ids[row]!r} is at {tuple(at[row].tolist())}, which is not {expected}")
        return cls(ids, *_no_edges(), points=at, metric=metric)

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, nodes: Iterable[Hashable] | None = None) -> "Network":
        """Nodes with a symmetric matrix of costs, in which infinity marks a pair that is no candidate.

        The diagonal is ignored, and 0 elsewhere is a free edge.

        >>> Network.from_matrix([[0, 2, 5], [2, 0, 4], [5, 4, 0]])
        <Network of 3 nodes and 0 edges>
        """
        costs = checks.as_floats(matrix, "a cost matrix")
        if costs.ndim != 2 or costs.shape[0] != costs.shape[1]:
            raise InputError(f"a cost matrix must be square, not of shape {costs.shape}")
        ids = checks.distinct_ids(nodes, len(costs))
        costs = checks.symmetric(costs, ids, lambda row: f"row {row}")
        return cls(ids, *_no_edges(), matrix=costs, cost_source="the cost matrix")

    @classmethod
    def from_edges(cls, edges: Iterable[Sequence[Any]], nodes: Iterable[Hashable] | None = None) -> "Network":
        """A network of (u, v, cost) triples, or of (u, v) pairs, which cost 1.

        `nodes` lists every id, where some have no edge or their order matters.

        >>> Network.from_edges([("a", "b", 2.5), ("b", "c", 4)])
        <Network of 3 nodes and 2 edges>
        """
        rows = _edge_rows(edges)
        named = [node for row in rows for node in row[:2]]
        ids = checks.distinct_ids(dict.fromkeys(named) if nodes is None else nodes)
        index = {node: position for position, node in enumerate(ids)}
        if unknown := [node for node in dict.fromkeys(named) if node not in index]:
            raise InputError(f"edges name unknown nodes: {with_suggestions(unknown, ids)}")
        ends = ints([index[node] for node in named]).reshape(-1, 2)
        priced = any(len(row) == 3 for row in rows)
        costs = _edge_costs(rows) if priced else np.full(len(rows), np.nan)
        kept = ends[:, 0] != ends[:, 1]
        return cls(
            ids,
            ends[kept],
            costs[kept],
            np.zeros(kept.sum(), dtype=np.int8),
            cost_source="the given costs" if priced else "",
            notes=(*checks.loop_notes([ids[node] for node in ends[~kept, 0]]), *twin_warnings(ids)),
        )

    def label(self, node: int) -> str:
        return str(self.nodes[node]) if self.labels is None else self.labels[node]

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes)} nodes and {len(self.ends)} edges>"


def _no_edges() -> tuple[Ints, Floats, NDArray[np.int8]]:
    return np.zeros((0, 2), dtype=np.int32), np.zeros(0), np.zeros(0, dtype=np.int8)


def _edge_rows(edges: Iterable[Sequence[Any]]) -> list[tuple[Any, ...]]:
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        # An array that holds costs makes floats of whole-number ids too.
        edges = [[*map(int_if_whole, row[:2]), *row[2:]] for row in edges.tolist()]
    try:
        rows = [(edge,) if isinstance(edge, str) else tuple(edge) for edge in edges]
        hash(tuple(row[:2] for row in rows))
    except TypeError as error:
        raise InputError(f"each edge must be (u, v) or (u, v, cost), with hashable ends ({error})") from None
    if wrong := [row for row in rows if len(row) not in (2, 3)]:
        raise InputError(f"each edge must be (u, v) or (u, v, cost), unlike {listed(wrong, 1)}")
    return rows


def _edge_costs(rows: list[tuple[Any, ...]]) -> Floats:
    if bare := [row for row in rows if len(row) == 2]:
        raise InputError(f"some edges have a cost, but not {listed(bare)}")
    costs = checks.as_floats([row[2] for row in rows], "costs")
    if costs.ndim != 1:
        raise InputError("each cost must be one number")
    for row in np.flatnonzero(checks.unusable(costs))[:1]:
        raise InputError(f"the cost of edge {rows[row][:2]!r} {checks.cost_fault(costs[row])}")
    return costs

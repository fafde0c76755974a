"""A network as the user gave it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kconnect.model.arrays import Floats, Ints
from kconnect.model.metric import Metric

Columns = Mapping[str, Sequence[Any]]
"""Attributes by name, one value a node or edge, and None where it has none."""


class Status(IntEnum):
    """What the input says about an edge. `PLAIN` is a candidate in `design` and existing in `augment`."""

    PLAIN = 0
    EXISTING = 1
    REQUIRED = 2
    FORBIDDEN = 3


@dataclass(frozen=True, eq=False, repr=False)
class Network:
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

    def label(self, node: int) -> str:
        return str(self.nodes[node]) if self.labels is None else self.labels[node]

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes)} nodes and {len(self.ends)} edges>"

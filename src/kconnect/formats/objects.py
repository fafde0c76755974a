"""Takes networks from NetworkX, pandas, NumPy and SciPy, and gives them to NetworkX."""

import sys
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kconnect.formats.assemble import assemble
from kconnect.formats.columns import Names
from kconnect.formats.draft import Draft, Table, columns_of
from kconnect.formats.matrix import completed
from kconnect.formats.options import ReadOptions
from kconnect.formats.records import edge_attributes, node_attributes
from kconnect.formats.source import Source
from kconnect.model import checks
from kconnect.model.errors import InputError
from kconnect.model.network import Network


def as_network(thing: Any, weight: str | None = None) -> Network:
    """A Network of a NetworkX graph, a DataFrame, a NumPy array or a sparse matrix, which stays unchanged.

    `weight` names the attribute or column that holds the costs. Without it they are recognised as in a
    file, and so they are if it is "weight" and no edge has that.
    """
    if isinstance(thing, Network):
        return thing
    if isinstance(thing, np.ndarray):
        return _from_array(thing)
    if _is(thing, "networkx", "Graph"):
        draft = _from_graph(thing)
    elif _is(thing, "pandas", "DataFrame"):
        if _is_matrix(thing):
            return _from_square(
                thing[list(thing.index)].to_numpy(object, na_value=np.nan), thing.index.tolist()
            )
        draft = _from_frame(thing)
    elif _is(thing, "scipy.sparse", "sparray") or _is(thing, "scipy.sparse", "spmatrix"):
        draft = _from_sparse(thing)
    else:
        kinds = "a Network, a NetworkX graph, a DataFrame, a NumPy array or a sparse matrix"
        raise InputError(f"expected {kinds}, not {type(thing).__name__}; kconnect.read reads a file")
    if weight == "weight" and (draft.edges is None or weight not in draft.edges.columns):
        weight = None
    return assemble([draft], ReadOptions(weight=weight), [])


def _is(thing: Any, module: str, kind: str) -> bool:
    """A library that has not been imported made no object, so this need not import it."""
    return isinstance(thing, getattr(sys.modules.get(module), kind, ()))


def _from_graph(graph: Any) -> Draft:
    if graph.is_directed():
        raise InputError("the graph is directed, but edges have no direction here; pass G.to_undirected()")
    # Given the view itself, `list` would walk every edge a first time just to learn its length.
    ids, triples = list(graph), list(iter(graph.edges(data=True)))
    nodes = Table(
        "the graph", columns_of([data for _, data in graph.nodes.data()]), _numbers(ids), "node", (ids,)
    )
    sources, targets, attributes = zip(*triples, strict=True) if triples else ((), (), ())
    edges = Table("the graph", columns_of(attributes), _numbers(triples), "edge", (sources, targets))
    return Draft(nodes, edges, name=str(graph.name))


def _numbers(rows: Sequence[Any]) -> range:
    return range(1, len(rows) + 1)


def _is_matrix(frame: Any) -> bool:
    """Whether rows and columns have the same labels, and it is not just three edges with none."""
    if len(frame) < 2 or len(frame) != len(frame.columns) or set(frame.index) != set(frame.columns):
        return False
    unlabelled = list(frame.columns) in ([0, 1], [0, 1, 2])
    return not unlabelled or all(cell == 0 for cell in np.diagonal(frame.to_numpy(object, na_value=0)))


def _from_frame(frame: Any) -> Draft:
    if not frame.columns.is_unique:
        raise InputError("the DataFrame has two columns of one name")
    cells = frame.astype(object).where(frame.notna(), None)
    index = frame.index.tolist()
    table = Table("the DataFrame", {name: cells[name].tolist() for name in cells.columns}, index, "row")
    if list(frame.columns) in ([0, 1], [0, 1, 2]):
        table.columns = dict(zip(("source", "target", "cost"), table.columns.values(), strict=False))
    names = Names(table.columns, ReadOptions())
    if ends := names.ends():
        table.keys = tuple(_ids(table, table.columns.pop(end)) for end in ends)
        return Draft(edges=table, power_grid=names.from_pypsa())
    if not names.is_header():
        raise InputError(
            f"the DataFrame needs columns such as source and target, or x and y, but has {names}"
        )
    column = names.first("id")
    table.keys = (_ids(table, index if column is None else table.columns.pop(column)),)
    return Draft(nodes=table, power_grid=names.from_pypsa())


def _ids(table: Table, values: list[Any]) -> list[Hashable]:
    for row, value in enumerate(values):
        if value is None or not isinstance(value, Hashable):
            raise table.error(row, "a node is missing" if value is None else f"{value!r} cannot be a node")
    return values


def _from_square(values: Any, ids: list[Hashable] | None = None) -> Network:
    source = Source("the matrix", b"", ReadOptions())
    costs = completed(checks.as_floats(values, "a cost matrix"), source)
    return replace(Network.from_matrix(costs, ids), notes=tuple(source.notes))


def _from_array(array: Any) -> Network:
    """A square is a cost matrix, two columns of floats are points, and three are edges with costs."""
    rows, width = array.shape if array.ndim == 2 else (0, -1)
    if array.dtype.kind == "b":
        raise InputError(
            "an array of booleans holds no costs; pass scipy.sparse.csr_array(array) for adjacency"
        )
    if array.dtype.kind not in "iuf" and width in (2, 3):
        return Network.from_edges(array)
    if rows == width and (rows > 3 or not np.nan_to_num(np.diagonal(array), posinf=0).any()):
        return _from_square(array)
    if width == 2 and array.dtype.kind == "f":
        return Network.from_points(array)
    if width == 3 and rows != 3 and (array[:, :2] == np.round(array[:, :2])).all():
        return Network.from_edges(array)
    raise InputError(
        f"an array of {array.dtype} with shape {array.shape} is not clearly points, edges or a cost matrix; "
        "use Network.from_points, Network.from_edges or Network.from_matrix"
    )


def _from_sparse(matrix: Any) -> Draft:
    """Each stored entry is an edge. The matrix is symmetric, or has entries in one triangle only."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a sparse matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    u, v, costs = entries.row, entries.col, checks.as_floats(entries.data, "a sparse matrix")
    if (u < v).any() and (u > v).any():
        back = np.lexsort((u, v))
        equal = (u == v[back]) & (v == u[back]) & np.isclose(costs, costs[back], 1e-9, 0, equal_nan=True)
        if not equal.all():
            raise InputError("the sparse matrix is asymmetric, but edges have no direction")
        u, v, costs = u[u <= v], v[u <= v], costs[u <= v]
    ids = range(matrix.shape[0])
    edges = Table("the matrix", {"cost": costs.tolist()}, _numbers(u), "entry", (u.tolist(), v.tolist()))
    return Draft(Table("the matrix", {}, ids, "row", (ids,)), edges, cost_source="the matrix entries")


def to_networkx(network: Network, built: bool = False) -> Any:
    """A Graph, or a MultiGraph if edges are parallel. Each edge has the status "existing" or "new"."""
    import networkx as nx

    parallel = len(np.unique(np.sort(network.ends, axis=1), axis=0)) < len(network.ends)
    graph = nx.MultiGraph() if parallel else nx.Graph()
    if network.name:
        graph.name = network.name
    ids = network.nodes
    graph.add_nodes_from(zip(ids, node_attributes(network), strict=True))
    rows = zip(network.ends.tolist(), edge_attributes(network, built=built), strict=True)
    graph.add_edges_from((ids[u], ids[v], attributes) for (u, v), attributes in rows)
    return graph

"""Makes one network of what the readers found."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, compress, pairwise

import numpy as np

from kconnect.formats import geometry
from kconnect.formats.columns import heading, insist_on
from kconnect.formats.draft import Draft, Table, stacked
from kconnect.formats.edges import common_unit, costs_of, status_of
from kconnect.formats.limits import within
from kconnect.formats.nodes import Roster
from kconnect.formats.numbers import is_number
from kconnect.formats.options import ReadOptions
from kconnect.formats.snapping import place_at_tips, snap
from kconnect.model import checks
from kconnect.model.arrays import Floats, Ints, ints, longs
from kconnect.model.errors import InputError
from kconnect.model.metric import Metric
from kconnect.model.network import Network


def assemble(drafts: Sequence[Draft], options: ReadOptions, notes: list[str]) -> Network:
    roster = Roster(options, notes)
    roster.enrol(drafts)
    linked = [(draft, draft.edges) for draft in drafts if draft.edges]
    tables = [table for _, table in linked]
    within("edges", sum(map(len, tables)), tables[-1].name if tables else "")
    insist_on(tables, options, "weight")
    stated = geometry.stated_metric(drafts, options)
    ends, points = _joined(linked, roster, stated)
    network = _with_edges(linked, ends, stated or Metric.EUCLIDEAN, roster)
    network = _with_matrix(_without_loops(network, notes), drafts, roster)
    _note_two_way_listing(network, notes)
    if np.isnan(points).all():
        _note_unit_costs(network, tables, notes)
    else:
        metric = stated or geometry.unstated_metric(points, network.ends, network.costs, roster)
        geometry.place(points, network.ends, metric, network.nodes, notes)
        network = replace(network, points=np.ascontiguousarray(points), metric=metric)
    return replace(
        network,
        labels=roster.labels(),
        needs=roster.needs(),
        node_columns=stacked(roster.tables, roster.rows, len(roster.index)),
        name=next((draft.name for draft in drafts if draft.name), ""),
        notes=tuple(notes),
    )


def _joined(linked: list[tuple[Draft, Table]], roster: Roster, metric: Metric | None) -> tuple[Ints, Floats]:
    """The ends of every edge, with -1 where a drawn line meets no node, and the position of every node."""
    ends = [roster.ends(table) for _, table in linked]
    points = geometry.points_of(roster, metric)
    for (draft, table), own in zip(linked, ends, strict=True):
        if draft.courses and metric:
            geometry.check_courses(draft.courses, table, metric)
            if not roster.tables:
                place_at_tips(own, draft.courses, points)
            if (own < 0).any():
                points = snap(own, draft.courses, table, points, metric, roster)
    return ints(np.vstack([np.zeros((0, 2), dtype=np.int32), *ends])), points


def _with_edges(linked: list[tuple[Draft, Table]], ends: Ints, metric: Metric, roster: Roster) -> Network:
    options, notes, tables = roster.options, roster.notes, [table for _, table in linked]
    parts = [costs_of(draft, table, metric, options, notes) for draft, table in linked]
    unit = common_unit(parts, metric, notes)
    rows = [range(*span) for span in pairwise(accumulate(map(len, tables), initial=0))]
    return Network(
        list(roster.index),
        ends,
        np.concatenate([np.zeros(0), *(part.values for part in parts)]),
        np.concatenate([np.zeros(0, dtype=np.int8), *(status_of(table, options, notes) for table in tables)]),
        {
            own[row]: fault
            for part, own in zip(parts, rows, strict=True)
            for row, fault in part.faults.items()
        },
        " and ".join(dict.fromkeys(part.source for part in parts if part.source)),
        unit,
        edge_columns=stacked(tables, rows, len(ends)),
    )


def _without_loops(network: Network, notes: list[str]) -> Network:
    """The network without its loops, and without the drawn lines that meet no node."""
    ends = network.ends
    joined = (ends >= 0).all(axis=1)
    loops = joined & (ends[:, 0] == ends[:, 1])
    notes += checks.loop_notes([network.nodes[node] for node in ends[loops, 0]])
    kept = joined & ~loops
    if kept.all():
        return network
    flags, position = kept.tolist(), np.cumsum(kept) - 1
    return replace(
        network,
        ends=ends[kept],
        costs=network.costs[kept],
        cost_source=network.cost_source if kept.any() else "",
        status=network.status[kept],
        cost_faults={
            int(position[edge]): fault for edge, fault in network.cost_faults.items() if flags[edge]
        },
        edge_columns={name: list(compress(values, flags)) for name, values in network.edge_columns.items()},
    )


def _with_matrix(network: Network, drafts: Sequence[Draft], roster: Roster) -> Network:
    listing = [draft for draft in drafts if draft.nodes is not None]
    found = [
        (draft, rows) for draft, rows in zip(listing, roster.rows, strict=True) if draft.matrix is not None
    ]
    if not found:
        return network
    if len(found) > 1:
        raise InputError("more than one of the files is a cost matrix")
    (draft, rows), n = found[0], len(network.nodes)
    if len(set(rows)) < len(rows):
        raise InputError("a label of the cost matrix repeats")
    matrix = draft.matrix
    if rows != list(range(n)):
        within("cells", n * n, "the cost matrix")
        matrix = np.where(np.eye(n, dtype=bool), 0.0, np.inf)
        matrix[np.ix_(rows, rows)] = draft.matrix
    return replace(network, matrix=matrix, cost_source=network.cost_source or draft.cost_source)


def _note_two_way_listing(network: Network, notes: list[str]) -> None:
    u, v = longs(network.ends.T)
    n = len(network.nodes)
    if len(u) and u.sum() == v.sum() and np.array_equal(np.sort(u * n + v), np.sort(v * n + u)):
        notes.append("Every edge is listed in both directions, and so counts twice when edges fail.")


def _note_unit_costs(network: Network, tables: list[Table], notes: list[str]) -> None:
    """Point out a column of numbers where every edge will cost 1, since it may be the cost."""
    for table in tables if not (network.cost_source or network.cost_faults) else ():
        columns = [name for name in table.columns if heading(name).words[-1:] not in (("id",), ("key",))]
        if numeric := [name for name in columns if is_number(table.columns[name][0])]:
            notes.append(
                f"{table.name}: no column is known as a cost; --weight can name {checks.listed(numeric)}."
            )

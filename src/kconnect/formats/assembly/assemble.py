"""Makes one network of what the readers found."""

from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from kconnect.formats.assembly import courses, map_ids, numberings, positions, statuses, systems
from kconnect.formats.assembly.costs import UnitCosts, common_unit, costs_of, numeric_columns
from kconnect.formats.assembly.ids import reconcile
from kconnect.formats.assembly.multiplicity import circuits_of, repeated, without_opposites
from kconnect.formats.assembly.nodes import Roster
from kconnect.formats.assembly.statuses import Presence, Statuses
from kconnect.formats.common import shapes
from kconnect.formats.common.columns import insist_on
from kconnect.formats.common.draft import Draft, Table, stacked
from kconnect.formats.common.limits import within
from kconnect.formats.common.options import ReadOptions
from kconnect.formats.joining.drawn import is_drawn, joined_up
from kconnect.formats.joining.misses import drawn_twice
from kconnect.formats.joining.rings import with_rings
from kconnect.formats.joining.tolerance import touching_in
from kconnect.model import checks
from kconnect.model.arrays import Flags, Floats, Ints, ints, longs
from kconnect.model.edges import without_nodes
from kconnect.model.errors import InputError
from kconnect.model.messages import Caution, MapNote, option
from kconnect.model.metric import Metric
from kconnect.model.names import twin_warnings
from kconnect.model.network import Network, Status, System
from kconnect.model.wording import counted, listed


def assemble(
    drafts: Sequence[Draft],
    options: ReadOptions,
    notes: list[str],
    elsewhere: Container[Hashable] = (),
    judged: bool = True,
) -> Network:
    """`elsewhere` is as for `Roster`. A map is not `judged` while more lines are to be joined to it."""
    drafts, stated, system = _aligned(drafts, options, notes)
    roster = Roster(options, notes, elsewhere)
    roster.enrol(drafts)
    blank = replace(Network.from_edges([]), metric=stated or Metric.EUCLIDEAN, system=system)
    if options.decimal is not None:  # Splitting a line reads the amounts that its pieces share.
        blank = replace(blank, read_with={"decimal": options.decimal})
    courses.admit_unlisted(drafts, roster, blank.metric, touching_in(blank.metric, system))
    linked = [(draft, draft.edges) for draft in drafts if draft.edges]
    tables = [table for _, table in linked]
    within("edges", sum(map(len, tables)), tables[-1].name if tables else "")
    insist_on(tables, options, "weight")
    ends, points = _ends_and_points(linked, roster, blank.metric)
    marks = [statuses.of_edges(table, options) for table in tables]
    counts = np.concatenate([longs([]), *(circuits_of(table, options, notes) for table in tables)])
    network = _with_edges(blank, linked, ends, marks, roster)
    proper = _are_edges(network, notes)
    counts[~proper] = 0
    network = _with_matrix(network, drafts, roster)
    network = _with_nodes(network, points, stated, counts > 0, tables, roster)
    network = replace(
        network,
        name=next((draft.name for draft in drafts if draft.name), ""),
        for_osmnx=network.crs is not None and any(draft.for_osmnx for draft in drafts),
        semicolon_columns=frozenset(
            name for table in (*tables, *roster.tables) if table.semicolons for name in table.columns
        ),
    )
    gone = {
        network.nodes[node]
        for table, rows in zip(roster.tables, roster.rows, strict=True)
        for node in longs(rows)[statuses.absent_nodes(table, options, notes)].tolist()
    }
    presence = np.concatenate([np.zeros(0, dtype=np.int8), *(mark.presence for mark in marks)])
    has_plans = bool((presence == Presence.PLANNED).any())

    def up_to(doubt: Presence, said: Iterable[str]) -> Network:
        kept, own_notes = counts * (presence <= doubt), [*notes, *said]
        # A point that only planned lines reach has missed nothing.
        whole = judged and (doubt is Presence.PLANNED or not has_plans)
        found = joined_up(repeated(network, kept), options.snap, own_notes, whole)
        neighbours = found.ends if is_drawn(found) else ends[(counts > 0) & (ends >= 0).all(axis=1)]
        found = positions.with_all_placed(found, neighbours, own_notes)
        found = without_opposites(found, options, own_notes)
        if options.circuits is None:
            own_notes += drawn_twice(found)
        if gone:
            found = without_nodes(found, np.array([node in gone for node in found.nodes], dtype=bool))
        left = with_rings(found).status if gone else network.status[kept > 0]
        left_out = _statuses_in(network.status[proper]) - _statuses_in(left)
        emptied = bool(left_out) and not len(left)
        return replace(found, notes=(*own_notes, *found.notes), emptied=emptied, left_out=left_out)

    built = up_to(Presence.THERE, (note for mark in marks for note in mark.built_notes))
    if not has_plans:
        return built
    return replace(
        built, with_planned=up_to(Presence.PLANNED, (note for mark in marks for note in mark.offered_notes))
    )


def _statuses_in(status: NDArray[np.int8]) -> frozenset[Status]:
    return frozenset(map(Status, np.flatnonzero(np.bincount(status)).tolist()))


def _aligned(
    drafts: Sequence[Draft], options: ReadOptions, notes: list[str]
) -> tuple[Sequence[Draft], Metric | None, System | None]:
    """The drafts, in one coordinate system and with ids that mean the same in all of them."""
    map_ids.key_as_lines_do(drafts, options, notes)
    drafts = map_ids.with_point_edges(drafts, options, notes)
    reconcile(drafts, notes)
    courses.take_from_columns(drafts, options, notes)
    stated, system = systems.settle(drafts, options, notes)
    if stated is None and any(draft.is_map and draft.courses is not None for draft in drafts):
        stated = positions.metric_of_lines(drafts, notes)
    metric = stated or Metric.EUCLIDEAN
    for draft in drafts:
        if not draft.is_map and draft.courses is not None and metric.spherical:
            draft.courses[shapes.any_vertex(draft.courses, checks.off_the_globe)] = None
        positions.check_on_the_globe(draft, stated)
    numberings.keep_apart(drafts, metric, touching_in(metric, system), notes)
    map_ids.tell_apart(drafts, metric, touching_in(metric, system), notes)
    if (
        sum(
            draft.is_map and bool(draft.edges) and None in draft.edges.keys[0]
            for draft in drafts
            if draft.edges
        )
        > 1
    ):
        notes.append(MapNote("The lines of all the files are joined by position."))
    return drafts, stated, system


def _with_nodes(
    network: Network, points: Floats, stated: Metric | None, real: Flags, tables: list[Table], roster: Roster
) -> Network:
    """Adds positions, labels, needs and attributes. `real` marks the rows that are edges."""
    if (network.ends < 0).any():
        network = replace(network, points=points)
    elif np.isnan(points).all():
        _warn_of_unit_costs(network, tables, roster)
        network = replace(network, metric=Metric.UNIT, system=None, courses=None, loose=None)
    else:
        drawn = None if network.courses is None else network.courses[real]
        given = np.where(network.cost_source == shapes.MEASURED, np.nan, network.costs[real])
        metric = stated or positions.unstated_metric(points, network.ends[real], given, drawn, roster)
        network = replace(network, points=np.ascontiguousarray(points), metric=metric)
    roster.notes.extend(twin_warnings(network.nodes))
    columns = stacked(roster.tables, roster.rows, len(roster.index))
    return replace(network, labels=roster.labels(), needs=roster.needs(), node_columns=columns)


def _ends_and_points(
    linked: list[tuple[Draft, Table]], roster: Roster, metric: Metric
) -> tuple[Ints, Floats]:
    """The ends of every edge, with -1 for one that is only drawn, and the position of every node."""
    ends = [roster.ends(table) for _, table in linked]
    points = positions.points_of(roster)
    unplaced = bool(np.isnan(points).all())
    for (draft, table), own in zip(linked, ends, strict=True):
        undrawn = np.ones(len(own), dtype=bool) if draft.courses is None else ~shapes.present(draft.courses)
        for row in np.flatnonzero((own < 0).any(axis=1) & undrawn)[:1]:
            raise table.error(row, "an end is missing, and there is no line to find it from")
        if draft.courses is None:
            continue
        if unplaced and (own >= 0).any():
            courses.place_at_tips(own, draft.courses, points)
            if not draft.is_map:
                roster.notes.append(MapNote(f"{table.name}: the nodes are placed at the ends of its lines."))
        elif unplaced and roster.tables:
            raise table.error(0, "the line names no nodes, and no node has a position to match its ends")
        if courses.astray(own, draft.courses, points, metric):
            roster.notes.append(courses.doubt_of_ends(table))
        courses.remember_features(draft, table)
    return ints(np.vstack([np.zeros((0, 2), dtype=np.int32), *ends])), points


def _with_edges(
    network: Network, linked: list[tuple[Draft, Table]], ends: Ints, marks: list[Statuses], roster: Roster
) -> Network:
    options, notes, tables = roster.options, roster.notes, [table for _, table in linked]
    parts = [
        costs_of(draft, table, network.metric, network.distance_unit, options, notes)
        for draft, table in linked
    ]
    unit = common_unit(parts, network.distance_unit, notes)
    rows = [range(*span) for span in pairwise(accumulate(map(len, tables), initial=0))]
    if any(draft.courses is not None for draft, _ in linked):
        drawn = [
            shapes.nothing(len(table)) if draft.courses is None else draft.courses for draft, table in linked
        ]
        network = replace(network, courses=np.concatenate(drawn), loose=ends.max(axis=1) < 0)
    return replace(
        network,
        nodes=list(roster.index),
        ends=ends,
        costs=np.concatenate([np.zeros(0), *(part.values for part in parts)]),
        status=np.concatenate([np.zeros(0, dtype=np.int8), *(mark.status for mark in marks)]),
        cost_faults={
            own[row]: fault
            for part, own in zip(parts, rows, strict=True)
            for row, fault in part.faults.items()
        },
        cost_source=" and ".join(dict.fromkeys(part.source for part in parts if part.source)),
        cost_unit=unit,
        edge_columns=stacked(tables, rows, len(ends)),
    )


def _are_edges(network: Network, notes: list[str]) -> Flags:
    """Marks the rows other than loops."""
    ends = network.ends
    loops = (ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)
    notes += checks.loop_notes([network.nodes[node] for node in ends[loops, 0]])
    return np.asarray(~loops)


def _with_matrix(network: Network, drafts: Sequence[Draft], roster: Roster) -> Network:
    listing = [draft for draft in drafts if draft.nodes is not None]
    found = [
        (draft, rows) for draft, rows in zip(listing, roster.rows, strict=False) if draft.matrix is not None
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
    assert matrix is not None and draft.nodes is not None
    zeros, unclear = (matrix == 0) & ~np.eye(n, dtype=bool), False
    if roster.options.zeros == "absent":
        matrix = np.where(zeros, np.inf, matrix)
    elif roster.options.zeros is None and draft.unclear_zeros and (unclear := bool(zeros.any())):
        note = (
            f"{draft.nodes.name}: {counted(int(zeros.sum()) // 2, 'pair')} cost 0, which is a free edge to a "
            f"design and no edge to a check; give {option('zeros', 'absent')} or {option('zeros', 'free')}."
        )
        roster.notes.append(Caution(note))
    return replace(
        network, matrix=matrix, cost_source=network.cost_source or draft.cost_source, unclear_zeros=unclear
    )


def _warn_of_unit_costs(network: Network, tables: list[Table], roster: Roster) -> None:
    """Points out a column of numbers where every edge will cost 1, since it may be the cost."""
    if network.cost_source and (bare := int(np.isnan(network.costs).sum()) - len(network.cost_faults)):
        before = "With no length and no positions, each such edge costs "
        roster.notes.append(UnitCosts.between(before, f" ({bare:,} in all)."))
    if network.cost_source or network.cost_faults:
        return
    for table in tables:
        if numeric := numeric_columns(table.columns, roster.options):
            before = f"{table.name}: no column is known as a cost, so each edge costs "
            roster.notes.append(
                UnitCosts.between(before, f"; {option('weight')} can name {listed(numeric)}.")
            )

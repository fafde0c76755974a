"""Reads a square table of costs, with or without labels."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from kconnect.formats.columns import Names
from kconnect.formats.draft import Draft, Row, Table, as_id
from kconnect.formats.numbers import is_blank, is_number, parse
from kconnect.formats.source import Source
from kconnect.model import checks
from kconnect.model.arrays import Floats


class _Square(NamedTuple):
    rows: list[Row]
    """The costs, without labels."""
    labels: list[Any] | None = None


def read(rows: list[Row], blank: Table, source: Source) -> Draft | None:
    """The matrix in `rows`, or None if they are not one and nothing says that they must be."""
    insisted = source.options.layout == "matrix"
    square = next((each for each in _squares(rows, source) if insisted or _is_matrix(each)), None)
    if square is None:
        if insisted:
            raise source.error("the table is not square, or its row and column labels differ")
        return None
    n = len(square.rows)
    nodes = Table(blank.name, {}, [line for line, _ in square.rows], blank.counted_in)
    ids: list[Hashable] = [as_id(label) for label in square.labels or range(1, n + 1)]
    nodes.keys = (ids,)
    if square.labels is None:
        source.note(f"read as a cost matrix of nodes 1 to {n}; --layout says otherwise")
    cells = [cell for _, row in square.rows for cell in row + [""] * (n - len(row))]
    costs = _costs(cells, nodes, source, blank.semicolons)
    return Draft(nodes, matrix=checks.symmetric(costs, ids, nodes.where), cost_source="the cost matrix")


def _squares(rows: list[Row], source: Source) -> list[_Square]:
    """The ways in which the rows make a square, those with most labels first."""
    top, body = rows[0][1], rows[1:]
    headed = source.options.header is not False and len(body) > 1
    left = [as_id(cells[0]) for _, cells in body]
    found = []
    for labels in (top[1:], top) if headed else ():
        ids = [as_id(label) for label in labels]
        if len(ids) == len(set(ids)) == len(body) and set(ids) == set(left) and None not in ids:
            by_label = {label: (line, cells[1:]) for label, (line, cells) in zip(left, body, strict=True)}
            corner_is_node = (
                labels is not top and len(top) == 3 and top[0] != "" and not _is_corner(top, body)
            )
            if not corner_is_node:
                found.append(_Square([by_label[label] for label in ids], labels))
    if headed and len(top) == len(body) and "" not in top and not Names(top, source.options).is_header():
        found.append(_Square(body, top))
    if not source.options.header:
        found.append(_Square(rows))
        if all(cells[0] != "" and not is_number(cells[0]) for _, cells in rows):
            found.append(
                _Square([(line, cells[1:]) for line, cells in rows], [cells[0] for _, cells in rows])
            )
    return [each for each in found if _is_square(each, source.options.layout == "matrix")]


def _is_corner(top: list[Any], body: list[Row]) -> bool:
    """Whether three rows of three cells have a corner label, rather than being the edges of a triangle."""
    return all(top[0] not in cells for _, cells in body) and not is_number(top[0])


def _is_square(square: _Square, insisted: bool) -> bool:
    n, widest = len(square.rows), max(len(cells) for _, cells in square.rows)
    if square.labels is None or insisted:
        numeric = all(is_number(cell) or is_blank(cell) for cell in square.rows[0][1])
        return n - 1 <= widest <= n and numeric
    return widest <= n


def _is_matrix(square: _Square) -> bool:
    """Whether the square cannot well be a list of edges or of points."""
    n, rows = len(square.rows), [cells for _, cells in square.rows]
    if not all(is_number(cell) or is_blank(cell) for cell in rows[0] + rows[-1]) and square.labels is None:
        return False
    diagonal = [row[i] if i < len(row) else "" for i, row in enumerate(rows)]
    hollow = all(
        is_blank(cell) or not str(cell).strip("0.,") or "inf" in str(cell).lower() for cell in diagonal
    )
    if square.labels is not None:
        return hollow or (n > 2 and not any(map(is_number, square.labels))) or n > 3
    if max(map(len, rows)) > 3:
        return hollow or len(set(diagonal)) == 1
    full = [row + [""] * (n - len(row)) for row in rows]
    return hollow and all(full[i][j] == full[j][i] for i in range(n) for j in range(i)) and n == 3


def _costs(cells: list[Any], nodes: Table, source: Source, semicolons: bool) -> Floats:
    n = len(nodes)
    cells[:: n + 1] = [0] * n
    values, _ = parse(cells, lambda cell: nodes.where(cell // n), source.options.decimal, semicolons)
    for cell in np.flatnonzero(np.isnan(values)).tolist():
        if not is_blank(cells[cell]):
            raise nodes.error(cell // n, f"the cost {cells[cell]!r} is not a number")
    return completed(values.reshape(n, n), source)


def completed(costs: Floats, source: Source) -> Floats:
    """The matrix with no candidate where it is NaN, and a triangle that was left out filled in."""
    below = np.tri(len(costs), k=-1, dtype=bool)
    for view in (costs, costs.T):
        unset, other = view[below], view.T[below]
        if (np.isnan(unset).all() or (len(costs) > 2 and (unset == 0).all())) and (other > 0).any():
            source.note("only one triangle of the matrix is filled, so it is mirrored")
            view[below] = other
    if np.isin(costs[below], (0, 1)).all() and (costs[below] == 0).any():
        source.note("a 0 in a cost matrix is a free edge; leave the cell empty for no edge")
    return np.where(np.isnan(costs), np.inf, costs)

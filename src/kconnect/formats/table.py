"""Finds the header of a table and what its rows are: edges, nodes or a cost matrix."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from kconnect.formats import matrix
from kconnect.formats.columns import Names, insist_on
from kconnect.formats.draft import Draft, Row, Table, required_ids
from kconnect.formats.limits import LIMITS, within
from kconnect.formats.numbers import is_blank, is_number
from kconnect.formats.source import Source
from kconnect.formats.unheaded import read_unheaded
from kconnect.model.checks import counted, listed

FORMULA = re.compile(r"'*[=+@-]")
"""The start of text that a spreadsheet would run, after any apostrophes that keep it from doing so."""
_HEAD = 60
_SPLIT = "quote a cell that holds the delimiter, or give --delimiter"


def read_table(
    source: Source, rows: Iterable[Row], *, counted_in: str = "line", semicolons: bool = False
) -> Draft:
    """The content of a grid of cells, with or without a title and a header."""
    options, rest = source.options, iter(rows)
    head = _filled(rest, _HEAD)
    if not head:
        raise source.error("the table is empty")
    blank = Table(source.name, {}, (), counted_in, semicolons=semicolons)
    start = None if options.header is False else _header_row(head, source)
    if options.layout in (None, "matrix"):
        width = max(len(cells) for _, cells in head)
        head += _filled(rest, None if options.layout else within("cells", width**2, source.name) // width)
        if found := matrix.read(_without_title(head), blank, source):
            return found
    if start is None:
        head = _without_title(head)
        start = 0 if options.header or (options.header is None and _is_heading(head, source)) else None
    if start is None:
        return read_unheaded(_gathered(chain(head, rest), list(range(_width(head))), blank), source)
    names = _column_names(head[start][1], source, head[start][0])
    return headed(_gathered(chain(head[start + 1 :], rest), names, blank), source)


def headed(table: Table, source: Source) -> Draft:
    """A table with named columns, as edges or as nodes."""
    names, layout = Names(table.columns, source.options), source.options.layout
    ends = names.ends()
    if ends and layout != "nodes":
        insist_on([table], source.options, "source", "target")
        table.keys = tuple(required_ids(table, table.columns.pop(end), f"node under {end!r}") for end in ends)
        return Draft(edges=table, power_grid=names.from_pypsa())
    if layout == "edges" or not (layout or names.is_header()):
        raise source.error(
            f"the columns are {names}; name the ends of edges with --source and --target, "
            "or the positions of nodes with --x and --y"
        )
    insist_on([table], source.options, "id")
    table.keys = (_node_ids(table, names, source),)
    return Draft(nodes=table, power_grid=names.from_pypsa())


def _node_ids(table: Table, names: Names, source: Source) -> list[Any]:
    column = names.id()
    if column is None:
        first = next(iter(table.columns))
        taken = [*(names.axes() or ()), names.first("position"), names.first("connectivity")]
        if first in taken or len(set(map(str, table.columns[first]))) < len(table):
            source.note("there is no id column, so the nodes are numbered from 1; --id names one")
            return [str(row + 1) for row in range(len(table))]
        source.note(f"the ids are taken from the column {first!r}; --id names another")
        column = first
    return required_ids(table, table.columns.pop(column), f"id under {column!r}")


def _filled(rows: Iterator[Row], count: int | None) -> list[Row]:
    """The next rows that hold anything, trimmed."""
    trimmed = ((line, _trimmed(cells)) for line, cells in rows)
    return list(islice((row for row in trimmed if row[1] and not _is_comment(row[1])), count))


def _trimmed(cells: list[Any]) -> list[Any]:
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _is_comment(cells: list[Any]) -> bool:
    first = str(cells[0])
    return first.startswith(("#", "%")) and len(cells) == 1


def _header_row(head: list[Row], source: Source) -> int | None:
    """Which row has names that are known."""
    for position, (_, cells) in enumerate(head[:20]):
        names = Names(cells, source.options)
        ends = names.ends() or names.axes() or ()
        # Nodes can be called u and v, or x and y: but then those ids come up again, or a cost stands beside them.
        below = {cell for _, row in head[position + 1 :] if row != cells for cell in row[:2]}
        as_data = all(len(name) == 1 for name in ends) and (
            below.intersection(ends)
            or any(map(is_number, cells))
            or len(_without_title(head[: position + 1])) > 1
        )
        if names.is_header() and not (ends and as_data and not source.options.header):
            return position
    return None


def _without_title(head: list[Row]) -> list[Row]:
    """The rows from the first that is neither a lone cell nor a comment."""
    for position, (_, cells) in enumerate(head):
        if sum(cell != "" for cell in cells) > 1 and not re.match(r"[#%]+(\s|$)", str(cells[0])):
            return head[position:]
    return head


def _width(head: list[Row]) -> int:
    """The first row sets it, so that a line of counts above the edges is not taken for one of them."""
    return len(head[0][1])


def _is_heading(head: list[Row], source: Source) -> bool:
    """Whether the first row holds names, though none that are known."""
    (line, first), below = head[0], [cells for _, cells in head[1:]]
    options = source.options
    if options.source or options.target or options.weight or Names(first, options).first("id"):
        return True
    for column, cell in enumerate(first):
        values = [cells[column] for cells in below if column < len(cells) and not is_blank(cells[column])]
        # One named node among numbered ones is no sign of a header, but a word above costs is.
        words = first[:2] if column < 2 else [cell]
        if values and all(map(is_number, values)) and not any(is_number(w) or is_blank(w) for w in words):
            return True
    known = {cell for cells in below for cell in cells[:2]}
    lone = 1 < len(below) < _HEAD - 1 and len(known) < 2 * len(below) and not known.intersection(first[:2])
    if lone and len(first) > 1 and not any(map(is_number, first)):
        raise source.error(f"{listed(first)} may be a header or an edge; give --header or --no-header", line)
    return False


def _column_names(cells: list[Any], source: Source, line: int) -> list[str]:
    names: dict[str, None] = {}
    for position, cell in enumerate(cells, 1):
        name = _unguarded(str(cell)) or f"column {position}"
        if name in names:
            known = Names([name], source.options)
            if known.costs() or known.named(source.options.weight) or _decides(name, cells, source):
                raise source.error(f"two columns are called {name!r}", line)
            name = f"{name} {position}"
        names[name] = None
    return [*names, *(f"column {position + 1}" for position in range(len(names), len(cells)))]


def _decides(name: str, cells: list[Any], source: Source) -> bool:
    names = Names(cells, source.options)
    return name in (names.ends() or names.axes() or ())


def _gathered(rows: Iterable[Row], names: list[Any], blank: Table) -> Table:
    """The rows as columns. This is the one loop over every row of a large file."""
    width, lines = len(names), array("q")
    flat: list[Any] = []
    most = min(LIMITS["edges"], LIMITS["cells"] // width)
    for line, cells in rows:
        if len(cells) != width or not (isinstance(cells[0], str) and cells[0].strip()):
            cells = _trimmed(cells)
            if not cells or _is_comment(cells):
                continue
            if len(cells) > width:
                at = Table(blank.name, {}, [line], blank.counted_in)
                raise at.error(0, f"{counted(len(cells), 'cell')} where the first row has {width}; {_SPLIT}")
            cells += [""] * (width - len(cells))
        flat += cells
        lines.append(line)
        if len(lines) > most:
            within("edges", len(lines), blank.name)
            within("cells", len(flat), blank.name)
    columns = {name: _cleaned(flat[position::width]) for position, name in enumerate(names)}
    return Table(blank.name, columns, lines, blank.counted_in, semicolons=blank.semicolons)


def _cleaned(cells: list[Any]) -> list[Any]:
    try:
        if "'" not in "".join(cells):
            return [cell.strip() or None for cell in cells]
    except TypeError:
        pass
    return [(_unguarded(cell.strip()) or None) if isinstance(cell, str) else cell for cell in cells]


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text

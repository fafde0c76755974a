"""Reads files as one network."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from os import PathLike
from pathlib import PurePath
from typing import Any

from kconnect.formats.assemble import assemble
from kconnect.formats.detect import read_source
from kconnect.formats.options import ReadOptions
from kconnect.formats.source import FilePath, load
from kconnect.model.errors import InputError
from kconnect.model.network import Network


@contextmanager
def _without_collection() -> Iterator[None]:
    """A large file makes millions of objects and no garbage, yet the collector searches them all."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collection()
def read(*paths: FilePath | Iterable[FilePath], nodes: FilePath | None = None, **options: Any) -> Network:
    """Read one network from one or more files, where "-" is standard input.

    The format of each is recognised from its content. `nodes` is a table of ids, coordinates and
    attributes. The other keywords settle what a file leaves open, and are described in `ReadOptions`:
    format, layout, header, sheet, encoding, delimiter, decimal, source, target, weight, id, x, y,
    coordinates, snap and undirected.

    Whatever was merged, dropped or assumed is in the network's `notes`. A file that cannot be read,
    or could be read in two ways, raises `InputError`.
    """
    for unknown in sorted(options.keys() - {field.name for field in fields(ReadOptions)}):
        raise TypeError(f"read() got an unexpected keyword argument {unknown!r}")
    chosen = ReadOptions(**options)
    files = [each for path in paths for each in _flattened(path)]
    if not files and nodes is None:
        raise InputError("there is no file to read")
    if [*files, nodes].count("-") > 1:
        raise InputError("standard input can be read only once")
    sources = [load(file, chosen) for file in files]
    drafts = [read_source(source) for source in sources]
    if nodes is not None:
        sheet = None if any(source.is_workbook for source in sources) else chosen.sheet
        sources.append(load(nodes, replace(chosen, format=None, header=None, sheet=sheet, layout="nodes")))
        table = read_source(sources[-1])
        if table.nodes is None:
            raise sources[-1].error("it is given as the node table, but holds no nodes")
        drafts.append(replace(table, edges=None, courses=None, describes=True))
    network = assemble(drafts, chosen, [note for source in sources for note in source.notes])
    if not network.nodes:
        raise sources[0].error("there are no nodes or edges in it")
    return replace(network, name=network.name or PurePath(sources[0].name.removesuffix(".gz")).stem)


def _flattened(path: Any) -> list[FilePath]:
    return list(path) if isinstance(path, Iterable) and not isinstance(path, str | PathLike) else [path]

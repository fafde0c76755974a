"""Reads GML, as the Topology Zoo, NetworkX, igraph and yEd write it."""

import html
import re
from typing import Any

from kconnect.formats.draft import Draft, Table, keyed
from kconnect.formats.limits import within
from kconnect.formats.source import Source

_TOKEN = re.compile(r'\n|"[^"]*"?|#.*|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


class _Block(dict[str, list[Any]]):
    """The values between a pair of brackets, by key."""

    line = 1


def read(source: Source) -> Draft:
    graphs = _blocks(_parsed(source), "graph", source)
    if len(graphs) != 1:
        raise source.error(f"expected one 'graph [ … ]', but there are {len(graphs)}")
    graph = graphs[0]
    if graph.get("directed", [0]) != [0]:
        source.allow_directed()
    nodes, edges = (_table(_blocks(graph, key, source), source) for key in ("node", "edge"))
    name = graph.get("label") or graph.get("name") or [""]
    return Draft(keyed(nodes, "id"), keyed(edges, "source", "target"), name=str(name[0]))


def _parsed(source: Source) -> _Block:
    nested, key, line = [_Block()], None, 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is not None:
            if token == "]":
                raise source.error(f"{key!r} has no value", line)
            value = _Block() if token == "[" else _value(token, key, source, line)
            nested[-1].setdefault(key, []).append(value)
            if isinstance(value, _Block):
                value.line = line
                nested.append(value)
                within("levels of nesting", len(nested), source.where(line))
            key, line = None, line + token.count("\n")
        elif token == "]" and len(nested) > 1:
            nested.pop()
        elif _KEY.fullmatch(token):
            key = token
        else:
            raise source.error(f"expected a key, not {token[:40]!r}", line)
    if len(nested) > 1 or key is not None:
        raise source.error(f"the file ends before the list from line {nested[-1].line} is closed", line)
    return nested[0]


def _value(token: str, key: str, source: Source, line: int) -> Any:
    if token[0] == '"':
        if len(token) == 1 or token[-1] != '"':
            raise source.error("a string is never closed", line)
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    if key in ("id", "source", "target"):
        return token
    try:
        return int(token) if token.lstrip("+-").isdigit() else float(token)
    except ValueError:
        return token


def _blocks(block: _Block, key: str, source: Source) -> list[_Block]:
    found = block.get(key, [])
    if not all(isinstance(each, _Block) for each in found):
        raise source.error(f"{key!r} must be followed by a list in brackets", block.line)
    return found


def _record(block: _Block) -> dict[str, Any]:
    """A repeated key gives a list, which is how NetworkX writes a position."""
    plain = {
        key: [_record(v) if isinstance(v, _Block) else v for v in values] for key, values in block.items()
    }
    return {key: values[0] if len(values) == 1 else values for key, values in plain.items()}


def _table(blocks: list[_Block], source: Source) -> Table:
    return Table.of(source.name, list(map(_record, blocks)), [block.line for block in blocks], "line")

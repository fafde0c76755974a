"""Parses JSON, and reads the networks in it: node-link data, and results."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from kconnect.formats import geojson
from kconnect.formats.columns import Names
from kconnect.formats.draft import Draft, Table, as_id, keyed
from kconnect.formats.limits import LIMITS, within
from kconnect.formats.source import Source
from kconnect.formats.table import headed
from kconnect.model.errors import InputError

FORMAT_VERSION = 1
"""The version of the results that are written, and the newest that is read."""
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"')


def parse(source: Source) -> Any:
    text = source.text
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is damaged or cut short ({error.msg})", error.lineno) from None
    except ValueError:
        raise source.error("the JSON holds a number that is too long") from None
    except RecursionError:
        depth = LIMITS["levels of nesting"] + 1
    else:
        brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), dtype=np.uint8)
        depth = int(np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0))
    within("levels of nesting", depth, source.name)
    return document


def check_version(result: Mapping[str, Any], name: str) -> None:
    version = result.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged, or not from kconnect: it has no valid format_version")
    if version > FORMAT_VERSION:
        raise InputError(f"{name} has format_version {version}, and needs a newer kconnect")


def read(source: Source) -> Draft:
    document = parse(source)
    if isinstance(document, list):
        return headed(_table(document, "record", source), source)
    if not isinstance(document, dict):
        raise source.error("the JSON holds no network")
    if document.get("type") in ("FeatureCollection", "Feature"):
        return geojson.read(document, source)
    return _node_link(_built(document, source) if "format_version" in document else document, source)


def _built(result: dict[str, Any], source: Source) -> dict[str, Any]:
    """The network that a result describes, as node-link data."""
    check_version(result, source.name)
    if isinstance(result.get("network"), dict):
        return dict(result["network"])
    nodes, existing, new = (result.get(key) for key in ("nodes", "existing", "edges"))
    if not (isinstance(nodes, list) and isinstance(existing, list) and isinstance(new, list)):
        raise source.error("this result holds no network")
    return {"nodes": nodes, "edges": existing + new}


def _node_link(document: dict[str, Any], source: Source) -> Draft:
    listed = next((document[key] for key in ("edges", "links") if key in document), None)
    if listed is None and ("nodes" not in document or "adjacency" in document):
        raise source.error("expected GeoJSON, or node-link JSON with 'nodes' and 'edges' or 'links'")
    if document.get("directed"):
        source.allow_directed()
    about = document.get("graph")
    draft = Draft(name=str(about.get("name", "")) if isinstance(about, dict) else "")
    if listed:
        edges = _table(listed, "edge", source)
        draft.edges = keyed(edges, *(Names(edges.columns, source.options).ends() or ("source", "target")))
    if document.get("nodes"):
        nodes = _table(document["nodes"], "node", source)
        column = Names(nodes.columns, source.options).id()
        # D3 has no ids: its links count the nodes from 0.
        ends = {end for ends in draft.edges.keys for end in ends} if draft.edges else set()
        by_position = column != "id" and ends and ends <= set(map(str, range(len(nodes))))
        if column is None or (by_position and not ends <= set(map(as_id, nodes.columns[column]))):
            column, nodes.columns["id"] = "id", list(range(len(nodes)))
        draft.nodes = keyed(nodes, column)
    return draft


def _table(items: Any, kind: str, source: Source) -> Table:
    if not isinstance(items, list):
        raise source.error(f"the {kind}s must be a list")
    records = []
    for number, item in enumerate(items, 1):
        if kind == "node" and isinstance(item, str | int):
            item = {"id": item}
        elif kind == "edge" and isinstance(item, list) and len(item) in (2, 3):
            item = dict(zip(("source", "target", "cost"), item, strict=False))
        if not isinstance(item, dict):
            raise source.error(f"{kind} {number} is not an object")
        records.append(item)
    return Table.of(source.name, records, range(1, len(records) + 1), kind)

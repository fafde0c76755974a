"""Results as JSON."""

from collections.abc import Callable, Iterable
from typing import Any

from kconnect.formats import documents
from kconnect.formats.documents import FORMAT_VERSION
from kconnect.formats.options import ReadOptions
from kconnect.formats.records import Records, as_json
from kconnect.formats.source import FilePath
from kconnect.formats.source import load as load_source
from kconnect.model.errors import WeakSpot
from kconnect.model.outcome import Outcome, Phase, Survey, Survive

__all__ = ["FORMAT_VERSION", "cut_to_dict", "load", "to_dict"]


def to_dict(result: Outcome | Survey) -> dict[str, Any]:
    """The result in JSON's own types, with ids as text."""
    found = _survey(result) if isinstance(result, Survey) else _outcome(result)
    return {"format_version": FORMAT_VERSION, **found, "notes": list(result.notes)}


def cut_to_dict(spot: WeakSpot | Survey, survive: Survive) -> dict[str, Any]:
    """`cut` and `stranded`. Where edges fail, the cut is a list of pairs."""
    cut = None if spot.cut is None else [_ids(each) if survive == "edges" else str(each) for each in spot.cut]
    return {"cut": cut, "stranded": _ids(spot.stranded)}


def _ids(nodes: Iterable[Any]) -> list[str]:
    return [str(node) for node in nodes]


def _fields(thing: Any, names: str) -> dict[str, Any]:
    return {name: as_json(getattr(thing, name)) for name in names.split()}


def _survey(survey: Survey) -> dict[str, Any]:
    return {
        "nodes": len(survey.network.nodes),
        "edges": len(survey.network.ends),
        "connectivity": int(survey.connectivity),
        **cut_to_dict(survey, survey.survive),
        **_fields(survey, "survive k passes"),
        "weak_spots": [cut_to_dict(spot, survey.survive) for spot in survey.weak_spots],
    }


def _outcome(outcome: Outcome) -> dict[str, Any]:
    records = Records(outcome.network)
    first_new = len(records.edges) - len(outcome.edges)
    new = [
        {name: value for name, value in row.items() if name != "status"} for row in records.edges[first_new:]
    ]
    return {
        **_fields(
            outcome, "problem k survive method status stopped_by cost lower_bound gap guarantee seconds"
        ),
        **_fields(outcome.network, "cost_source cost_unit"),
        "edges": new,
        "phases": [_phase(phase) for phase in outcome.phases],
        "history": [_fields(step, "phase seconds cost lower_bound") for step in outcome.history],
        "options": as_json(outcome.options),
        "nodes": records.nodes,
        "existing": records.edges[:first_new],
        "certificate": None if outcome.certificate is None else dict(outcome.certificate),
    }


def _phase(phase: Phase) -> dict[str, Any]:
    return _fields(phase, "name seconds cost") | ({} if phase.roots is None else {"roots": _ids(phase.roots)})


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e308


def _is_edge(edge: Any) -> bool:
    named = isinstance(edge, dict) and all(isinstance(edge.get(end), str) for end in ("source", "target"))
    return named and _is_number(edge.get("cost"))


_Rule = tuple[str, Callable[[Any], bool]]
_FIELDS: dict[str, _Rule] = {
    "problem": ("'design' or 'augment'", lambda value: value in ("design", "augment")),
    "k": ("a whole number from 1", lambda value: type(value) is int and value >= 1),
    "survive": ("'nodes' or 'edges'", lambda value: value in ("nodes", "edges")),
    "status": ("'optimal' or 'feasible'", lambda value: value in ("optimal", "feasible")),
    "cost": ("a number", _is_number),
    "lower_bound": ("a number", _is_number),
    "gap": ("a number", _is_number),
    "edges": (
        "a list of edges, each with a source, a target and a cost",
        lambda value: isinstance(value, list) and all(map(_is_edge, value)),
    ),
    "options": ("an object", lambda value: value is None or isinstance(value, dict)),
    "certificate": ("an object", lambda value: value is None or isinstance(value, dict)),
}


def load(path: FilePath) -> dict[str, Any]:
    """A design that was written as JSON, with the types of its fields checked but not their truth."""
    source = load_source(path, ReadOptions())
    result = documents.parse(source)
    if not isinstance(result, dict):
        raise source.error("not a result of kconnect: expected a JSON object")
    documents.check_version(result, source)
    if "connectivity" in result or result.get("status") == "infeasible":
        raise source.error("this result holds no design")
    for key, (expected, holds) in _FIELDS.items():
        if not holds(result.get(key)):
            raise source.error(f"{key!r} must be {expected}" if key in result else f"{key!r} is missing")
    return result

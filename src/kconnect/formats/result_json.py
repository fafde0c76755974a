"""Results as JSON."""

from collections.abc import Iterable
from typing import Any

from kconnect.formats import documents
from kconnect.formats.documents import FORMAT_VERSION
from kconnect.formats.options import ReadOptions
from kconnect.formats.records import Records, as_json
from kconnect.formats.source import FilePath
from kconnect.formats.source import load as load_source
from kconnect.model.errors import WeakSpot
from kconnect.model.outcome import Outcome, Phase, Survey, Survive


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
    new = records.edges[first_new:]
    for row in new:
        del row["status"]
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


def load(path: FilePath) -> dict[str, Any]:
    """The values in a result's file, none of them checked."""
    source = load_source(path, ReadOptions())
    if not source.text.lstrip().startswith("{"):
        raise source.error(
            "expected the JSON that design or augment wrote; the result comes before its input"
        )
    result: dict[str, Any] = documents.parse(source)
    return result

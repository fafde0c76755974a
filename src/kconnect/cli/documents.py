"""The answers other than designs and checks, for `json.dumps`. Ids from files are text already."""

from dataclasses import asdict
from typing import Any

from kconnect.api.posing import Question
from kconnect.api.routing import Routes
from kconnect.api.verifying import Verdict
from kconnect.formats.documents import FORMAT_VERSION
from kconnect.formats.result_json import cut_to_dict
from kconnect.model.errors import Infeasible


def of_infeasible(error: Infeasible, question: Question, method: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "problem": question.kind,
        "k": question.k,
        "survive": question.survive,
        "method": method,
        "status": "infeasible",
        "reason": " ".join(str(error).splitlines()),
        **cut_to_dict(error.weak_spots[0], question.survive),
        "highest_k": error.highest_k,
        "max_cost_needed": error.max_cost_needed,
        "weak_spots": [cut_to_dict(spot, question.survive) for spot in error.weak_spots],
        "notes": list(question.network.notes),
    }


def of_routes(found: Routes) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "source": found.source,
        "target": found.target,
        "k": found.k,
        "survive": found.survive,
        "cost": found.cost,
        "routes": [
            {"nodes": path, "cost": cost} for path, cost in zip(found.paths, found.costs, strict=True)
        ],
        "cut": found.cut,
        "notes": list(found.notes),
    }


def of_verdict(verdict: Verdict) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        **asdict(verdict),
        "rests_on_branching": verdict.rests_on_branching,
    }

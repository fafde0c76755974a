"""The figures of a result, as labelled text for the page and for notebooks."""

import numpy as np

from kconnect.model.network import Network
from kconnect.model.outcome import Outcome, Routing, Survey
from kconnect.model.wording import percent
from kconnect.report import words
from kconnect.report.heading import Drawable


def figures(result: Drawable) -> dict[str, str]:
    network = result.network
    if isinstance(result, Routing):
        return {"Routes": f"{len(result.paths)} of {result.k}", "Cost": words.amount(result.cost, network)}
    if isinstance(result, Survey):
        return {
            "Nodes": f"{len(network.nodes):,}",
            "Edges": f"{len(network.ends):,}",
            f"{result.survive[:-1].capitalize()} connectivity": str(result.connectivity),
        }
    return {
        "Cost": words.amount(result.cost, network),
        "Lower bound": words.lower_bound(result),
        "Gap": "0%" if result.status == "optimal" else percent(result.gap),
        **_size(network),
    }


def _size(network: Network) -> dict[str, str]:
    if network.needs is None or network.needs.all():
        return {"Nodes": f"{len(network.nodes):,}"}
    return {"Sites": f"{np.count_nonzero(network.needs):,}"}


def notes(result: Drawable) -> list[str]:
    """How the result was reached, and what was assumed on the way. Warnings stand apart, at the top."""
    said = [
        note for note in dict.fromkeys((*result.network.notes, *result.notes)) if note not in result.warnings
    ]
    if not isinstance(result, Outcome):
        return said
    run = f"The {result.method} method ran for {result.seconds:,.2f} s, {words.ENDINGS[result.stopped_by]}."
    return [run, *said]

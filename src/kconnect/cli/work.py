"""What each command does. Each function returns the exit status."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from kconnect import formats
from kconnect.api import arguments, checking, routing, solving, verifying
from kconnect.api.avail import free_network, on_nodes_of
from kconnect.api.claims import claims_of
from kconnect.api.posing import Kind, Question
from kconnect.cli import delivery, documents, summaries
from kconnect.cli.options import JsonOutput, Output, Solving
from kconnect.cli.progress import display
from kconnect.cli.terminal import warn
from kconnect.model.checks import listed
from kconnect.model.errors import Infeasible, InputError
from kconnect.model.network import Network

DONE, NO, INTERRUPTED = 0, 1, 130


@dataclass(frozen=True)
class Inputs:
    files: list[str]
    nodes: str | None
    candidates: str | None
    reading: Mapping[str, Any]

    @property
    def paths(self) -> list[str]:
        return [*self.files, *filter(None, (self.nodes, self.candidates))]

    def _read(self, files: list[str], weight: str | None) -> Network:
        return formats.read(*files, nodes=self.nodes, **{**self.reading, "weight": weight})

    def network(self) -> Network:
        return self._read(self.files, self.reading.get("weight"))

    def with_candidates(self) -> tuple[Network, Network | None]:
        if self.candidates is None:
            return self.network(), None
        weight = self.reading.get("weight")
        network = free_network(lambda name: self._read(self.files, name), weight)
        return network, on_nodes_of(network, self._read([self.candidates], weight))


def solve(
    started: float,
    kind: Kind,
    inputs: Inputs,
    k: int,
    survive: Any,
    max_cost: float | None,
    all_pairs: bool,
    how: Solving,
    output: Output,
) -> int:
    given: dict[str, Any] = {**vars(how), "gap": _fraction(how.gap)}
    settings = arguments.settings(started, **given, progress=None)
    delivery.check_paths(output, inputs.paths)
    recorded = {"read": dict(inputs.reading), "node_table": inputs.nodes is not None, "connectivity": {}}
    try:
        with display(output.quiet) as show:
            network, candidates = inputs.with_candidates()
            delivery.check_formats(output, network)
            question = Question(kind, network, k, survive, max_cost, all_pairs, candidates)
            limit = _solving_time(settings.time_limit, question, output)
            result = solving.answer(question, replace(settings, time_limit=limit, progress=show), recorded)
    except Infeasible as error:
        document = documents.of_infeasible(error, question, how.method)
        delivery.deliver_document(document, summaries.of_infeasible(error, network, survive), output)
        return NO
    delivery.deliver(result, summaries.of_design(result), output)
    return INTERRUPTED if result.stopped_by == "interrupt" else DONE


def _solving_time(limit: float | None, question: Question, output: Output) -> float | None:
    """The time limit, less what writing a design of the likely size will take."""
    if limit is None:
        return None
    n, existing = len(question.network.nodes), len(question.network.ends) * (question.kind == "augment")
    return max(0.0, limit - delivery.seconds_to_write(output, n + max(existing, min(question.k, n) * n // 2)))


def _fraction(gap: str | None) -> float | None:
    if gap is None:
        return None
    if gap.strip() == "1":
        warn("note: --gap 1 is 100%, which the first design meets. One percent is 1% or 0.01.")
    try:
        return float(gap.strip().removesuffix("%")) / (100 if "%" in gap else 1)
    except ValueError:
        raise InputError(
            f"the gap must be a fraction or a percentage, such as 0.01 or 1%, not {gap!r}"
        ) from None


def check(inputs: Inputs, k: int | None, survive: Any, output: Output) -> int:
    delivery.check_paths(output, inputs.paths)
    with display(output.quiet):
        network = inputs.network()
        delivery.check_formats(output, network)
        found = checking.check(network, k, survive=survive)
    delivery.deliver(found, summaries.of_check(found), output)
    return NO if found.passes is False else DONE


def routes(
    inputs: Inputs,
    start: str,
    end: str,
    k: int,
    survive: Any,
    max_cost: float | None,
    all_pairs: bool,
    output: JsonOutput,
) -> int:
    delivery.check_paths(output, inputs.paths)
    network = inputs.network()
    source, target = _node(network, start), _node(network, end)
    found = routing.routes(
        network, source, target, k, survive=survive, max_cost=max_cost, all_pairs=all_pairs
    )
    delivery.deliver_document(documents.of_routes(found), summaries.of_routes(found), output)
    return DONE if found.cut is None else NO


def _node(network: Network, name: str) -> Hashable:
    """The node with this id, or else the one with this label."""
    if name in network.nodes or network.labels is None:
        return name
    labelled = [node for node, label in zip(network.nodes, network.labels, strict=True) if label == name]
    if len(labelled) > 1:
        raise InputError(f"{name!r} is the label of several nodes; give one of their ids: {listed(labelled)}")
    if not labelled and (alike := get_close_matches(name, list(dict.fromkeys(network.labels)), 3)):
        raise InputError(f"unknown node {name!r}; the nearest labels are {listed(alike)}")
    return labelled[0] if labelled else name


def verify(result: str, inputs: Inputs, output: JsonOutput) -> int:
    delivery.check_paths(output, [result, *inputs.paths])
    claims = claims_of(result)
    if claims.node_table and inputs.nodes is None:
        raise InputError("the result's input had a node table: give that too, with --nodes")
    with display(output.quiet):
        networks = replace(inputs, reading={**claims.read, **inputs.reading}).with_candidates()
        verdict = verifying.verdict_on(claims, *networks)
    delivery.deliver_document(documents.of_verdict(verdict), summaries.of_verdict(verdict), output)
    return DONE if verdict else NO

"""What each command does: call the public function of its name, and hand the answer over.

`asked` holds that function's keywords. Each function here returns the exit status.
"""

import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import kconnect
from kconnect.api.results import ensure_suits_routes, seconds_to_stage
from kconnect.cli import delivery, summaries
from kconnect.cli.options import JsonOutput, Output, Reading, Solving, given
from kconnect.cli.progress import Show, display
from kconnect.cli.signals import INTERRUPTED, Signals
from kconnect.cli.terminal import warn
from kconnect.model.errors import Infeasible, InputError, Undecided
from kconnect.model.network import Network
from kconnect.model.outcome import Progress

DONE, NO, UNKNOWN = 0, 1, 3

Asked = Mapping[str, Any]


@dataclass(frozen=True)
class Inputs:
    files: list[str]
    reading: Reading
    candidates: str | None = None

    @property
    def paths(self) -> list[str]:
        return [*self.files, *filter(None, (self.reading.nodes, self.candidates))]

    @property
    def keywords(self) -> dict[str, Any]:
        keywords = given(self.reading)
        if "status" in keywords:
            keywords["status"] = dict(map(_meaning, keywords["status"]))
        return keywords

    def read(self) -> Network:
        """Which notes are warnings depends on the question, so `strict` goes with that."""
        keywords = self.keywords
        keywords.pop("strict", None)
        return kconnect.read(*self.files, candidates=self.candidates, **keywords)


def _meaning(given: str) -> tuple[str, str]:
    word, equals, meaning = given.rpartition("=")
    if not equals:
        raise InputError(f"--status takes WORD=MEANING, such as planned=candidate, not {given!r}")
    return word.strip(), meaning.strip().lower()


def _check_paths(output: Output | JsonOutput, inputs: Inputs, *others: str | None) -> None:
    paths = [*inputs.paths, *filter(None, others)]
    if paths.count("-") > 1:
        raise InputError("standard input can be read only once")
    delivery.check_paths(output, paths)


def solve(
    verb: Literal["design", "augment"],
    inputs: Inputs,
    asked: Asked,
    how: Solving,
    output: Output,
    started: float,
    signals: Signals,
) -> int:
    """`started` is the `time.monotonic()` from which the time limit counts."""
    keywords = {**asked, **given(how), "gap": _fraction(how.gap), "strict": inputs.reading.strict}
    if re.fullmatch(r"-?\d+", keywords.get("max_degree", "")):
        keywords["max_degree"] = int(keywords["max_degree"])
    _check_paths(output, inputs, asked.get("sites"))
    function = getattr(kconnect, verb)
    try:
        with display(output.quiet) as show:
            network = inputs.read()
            delivery.check_formats(output, network)
            if how.time_limit is not None and how.time_limit > 0:
                spent = time.monotonic() - started
                writing = delivery.seconds_to_write(output, _likely_rows(verb, network, asked["k"]))
                if verb == "augment":
                    writing += seconds_to_stage(network, how.time_limit)
                keywords["time_limit"] = max(0.0, how.time_limit - spent - writing)
            result = function(network, **keywords, progress=_holding(signals, show), stop=signals)
    except Infeasible as error:
        lines = summaries.of_infeasible(error, network, asked.get("survive", "nodes"))
        delivery.deliver_document(error.to_dict(), lines, output)
        return NO
    except Undecided as error:
        delivery.deliver_document(error.to_dict(), str(error).splitlines(), output)
        return UNKNOWN
    signals.hold()
    delivery.deliver(result, summaries.of_design(result), output)
    return INTERRUPTED if result.stopped_by == "interrupt" else DONE


def _holding(signals: Signals, show: Show | None) -> Show:
    """From the first design on, a signal must not end the command before its files are written."""

    def follow(progress: Progress) -> None:
        if progress.cost is not None:
            signals.hold()
        if show is not None:
            show(progress)

    return follow


def _likely_rows(verb: str, network: Network, k: int) -> int:
    """About how many nodes and edges the answer will hold."""
    n, existing = len(network.nodes), len(network.ends) if verb == "augment" else 0
    return n + max(existing, min(k, n) * n // 2)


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


def check(inputs: Inputs, asked: Asked, output: Output) -> int:
    _check_paths(output, inputs, asked.get("sites"))
    with display(output.quiet):
        network = inputs.read()
        delivery.check_formats(output, network)
        found = kconnect.check(network, **asked, strict=inputs.reading.strict)
    delivery.deliver(found, summaries.of_check(found), output)
    return NO if found.passes is False else DONE


def routes(inputs: Inputs, start: str, end: str, asked: Asked, output: Output) -> int:
    for path in output.paths or ():
        ensure_suits_routes(path)
    delivery.check_paths(output, inputs.paths)
    found = kconnect.routes(inputs.read(), start, end, **asked, strict=inputs.reading.strict)
    delivery.deliver(found, summaries.of_routes(found), output)
    return DONE if found.cut is None else NO


def verify(result: str, inputs: Inputs, sites: str | None, output: JsonOutput) -> int:
    _check_paths(output, inputs, result, sites)
    with display(output.quiet):
        verdict = kconnect.verify(result, inputs.files, inputs.candidates, sites=sites, **inputs.keywords)
    delivery.deliver_document(verdict.to_dict(), summaries.of_verdict(verdict), output)
    return DONE if verdict else NO

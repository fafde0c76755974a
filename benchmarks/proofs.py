"""The exact method, the strength of its root, and `verify`."""

import math
import multiprocessing
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import RACE, geometric_mean, header, line, main, percent, reference, rows_named, warm_up
from textbook import textbook

import kconnect
from kconnect.methods.solve import solve
from kconnect.model.problem import Settings
from kconnect.posing.question import Question, pose

LIMIT = 60


def proved(data):
    """Every proved row of the reference table by `exact`, and how much of `best` − `lp` the root closes."""
    timed, closed, agree = [], [], 0
    for row in (row for row in reference(data) if row.proved):
        result = row.solve(data, method="exact", time_limit=60)
        timed.append((result.seconds, f"{row.name}, k = {row.k}"))
        if result.status == "optimal" and math.isclose(result.cost, row.best, abs_tol=1e-3):
            agree += 1
        else:
            print("differs:", row, result)
        if row.best - row.lp > 1e-3:
            closed.append((result.certificate["root_bound"] - row.lp) / (row.best - row.lp))
    slowest = sorted(timed, reverse=True)[:3]
    header("Reproduced", "Median time", "Slowest", "Closed at the root")
    line(
        f"{agree} of {sum(row.proved for row in reference(data))}",
        f"{statistics.median(seconds for seconds, _ in timed):.2f} s",
        "; ".join(f"{name}: {seconds:.1f} s" for seconds, name in slowest),
        f"{percent(statistics.mean(closed), 0)} over the {len(closed)} rows with a gap",
    )


def unproved(data):
    """Open rows for k = 3, by `exact` for two minutes, or half a minute on pr144 and pr226."""
    header("Instance", "`best`", "Cost", "Status", "Gap", "Seconds")
    for row in rows_named(data, *((name, 3) for name in ("gr137", "pr144", "si175", "pr226", "lin318"))):
        result = row.solve(data, method="exact", time_limit=30 if row.name.startswith("pr") else 120)
        line(
            row.name,
            f"{row.best:,.0f}",
            f"{result.cost:,.0f}",
            result.status,
            percent(result.gap),
            f"{result.seconds:.1f}",
        )


def _race(data, row):
    network, seconds = row.network(data), []
    problem = pose(Question(kind="design", network=network, k=row.k, survive="nodes").checked()).problem
    for stronger in (True, False):
        began = time.monotonic()
        solution = solve(problem, Settings(began, "exact", LIMIT, threads=1, stronger_rows=stronger))
        assert solution.cost == row.best or not solution.optimal
        seconds.append(time.monotonic() - began if solution.optimal else LIMIT)
    return [*seconds, textbook(network, row.k, LIMIT).seconds]


def race(data):
    """Seconds to a proof on one thread, two rows at a time. A time-out counts as 60."""
    rows = rows_named(data, *RACE)
    header("Instance", "k", "`exact`", "Cut rows alone", "Textbook model")
    times = []
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), warm_up) as pool:
        for row, seconds in zip(rows, pool.map(_race, [data] * len(rows), rows), strict=True):
            times.append(seconds)
            line(row.name, row.k, *(f"{s:.2f}" for s in seconds))
    ours, *others = map(geometric_mean, zip(*times, strict=True))
    line("Geometric mean", "", f"{ours:.2f}", *(f"{mean:.2f} ({mean / ours:.1f} ×)" for mean in others))


def verify(data):
    """Writing and verifying a result for usa13509 at k = 3."""
    (row,) = rows_named(data, ("usa13509", 3))
    result = row.solve(data, gap=0.005)
    with tempfile.TemporaryDirectory() as folder:
        result.write(path := Path(folder, "result.json"))
        began = time.monotonic()
        verdict = kconnect.verify(path, row.network(data))
        header("Gap", "File", "Accepted", "Seconds")
        line(
            percent(result.gap),
            f"{path.stat().st_size / 1e6:.1f} MB",
            bool(verdict),
            f"{time.monotonic() - began:.1f}",
        )


if __name__ == "__main__":
    main(proved, unproved, race, verify)

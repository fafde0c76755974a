"""Speed at every size, beside an earlier release in the same run.

Set EARLIER to the `src` folder of that release, as `git worktree add` makes it. It needs PySCIPOpt. Each
measurement has a process of its own.
"""

import os
import statistics
import subprocess
import sys
from ast import literal_eval
from pathlib import Path

import numpy as np
from harness import RACE, geometric_mean, gridkit, header, line, main, percent, tsplib, uniform
from shapes import hubs_with_leaves

import kconnect

SEED = 11
"""No threshold was set on instances of this seed."""
_MEASURE = """
import sys, warnings, kconnect, speed
warnings.simplefilter("ignore")
kconnect.design(speed.uniform(600), 3, gap=0.004), kconnect.design(speed.uniform(60), 3)
print([speed.measure(speed.Path(sys.argv[1]), *case) for case in speed.literal_eval(sys.argv[2])])
"""


def clustered(n):
    """A hundred points to a town on average. Sizes follow a power law, and all towns are as dense."""
    rng, towns = np.random.default_rng(SEED), max(5, n // 100)
    centres, sizes = rng.random((towns, 2)) * 1e6, rng.pareto(1.2, towns) + 1
    town = rng.choice(towns, n, p=sizes / sizes.sum())
    spread = 0.25e6 * np.sqrt(sizes / sizes.sum())
    return kconnect.Network.from_points(centres[town] + rng.normal(size=(n, 2)) * spread[town, None])


def measure(data, name, k, options):
    """Seconds, the gap or None for a proof, and the process's peak memory in MB."""
    import resource

    size, _, kind = name.replace(",", "").partition(" ")
    if name in ("GridKit", "hubs"):
        network = gridkit(data) if name == "GridKit" else hubs_with_leaves(np.random.default_rng(SEED))
        result = kconnect.augment(network, k, **options)
    else:
        network = (
            tsplib(data, name)
            if not kind
            else uniform(int(size), SEED)
            if kind == "uniform"
            else clustered(int(size))
        )
        result = kconnect.design(network, k, **options)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return result.seconds, None if result.status == "optimal" else result.gap, memory


def _run(data, cases, earlier):
    path = [*([os.environ["EARLIER"]] if earlier else []), str(Path(__file__).parent), *sys.path]
    command = [sys.executable, "-c", _MEASURE, str(data), repr(cases)]
    return literal_eval(
        subprocess.check_output(command, text=True, env=os.environ | {"PYTHONPATH": os.pathsep.join(path)})
    )


def _compare(data, *cases):
    """The ratio is of the seconds if both runs met their goal, and otherwise of the gaps."""
    header("Instance", "k", "Asked", "Now", "The release", "Ratio")
    for name, k, options in cases:
        runs = [_run(data, [(name, k, options)], earlier)[0] for earlier in (False, True)]
        (seconds, gap, _), (its_seconds, its_gap, _) = runs
        if all(each is None or each <= options.get("gap", 0) for each in (gap, its_gap)):
            ratio = f"{its_seconds / seconds:.1f} × sooner"
        else:
            ratio = f"{gap / its_gap:.2f} × the gap" if gap and its_gap else ""
        cells = (f"{'proved' if g is None else percent(g, 3)} in {s:.1f} s" for s, g, _ in runs)
        asked = ", ".join(f"{name}={value}" for name, value in options.items()) or "nothing"
        line(name, k, asked, *cells, ratio)


def minute(data):
    """100,000 points for a minute, and pla85900 for five seconds."""
    cases = [(f"100,000 {kind}", k, {"time_limit": 60}) for kind in ("uniform", "clustered") for k in (2, 3)]
    _compare(data, *cases, ("pla85900", 3, {"time_limit": 5}))


def _growth(data, k):
    header("Points", "k", "Seconds", "Times the last", "Gap", "Memory")
    last = None
    for n in (10_000, 100_000, 1_000_000):
        ((seconds, gap, memory),) = _run(data, [(f"{n} uniform", k, {"time_limit": 900, "gap": 0.01})], False)
        ratio, last = f"{seconds / last:.1f}" if last else "", seconds
        line(f"{n:,}", k, f"{seconds:.1f}", ratio, percent(gap), f"{memory:,} MB")


def growth(data):
    """Until the gap is 1%, at k = 3. The release is not run."""
    _growth(data, 3)


def rings(data):
    """The same at k = 2."""
    _growth(data, 2)


def hard(data):
    """Strings of clusters, hubs with leaves, and a grid with no options."""
    cases = [("fl3795", k, {"time_limit": 60}) for k in (3, 5)]
    _compare(data, *cases, ("hubs", 2, {"time_limit": 10}), ("GridKit", 2, {}))


def thousand(data):
    """Proofs on a thousand points."""
    cases = [("pr1002", 2, 20), ("pr1002", 3, 120), ("1,000 clustered", 2, 20), ("1,000 clustered", 3, 20)]
    _compare(data, *((name, k, {"time_limit": limit}) for name, k, limit in cases))


def race(data):
    """The rows of `proofs.py race`, by `exact` on one thread: the median of three geometric means."""
    cases = [(name, k, {"method": "exact", "threads": 1}) for name, k in RACE]
    means = [
        [geometric_mean([each[0] for each in _run(data, cases, e)]) for e in (False, True)] for _ in range(3)
    ]
    now, earlier = map(statistics.median, zip(*means, strict=True))
    print(f"{now:.2f} s, against {earlier:.2f} s for the release: {earlier / now:.1f} times sooner")


if __name__ == "__main__":
    main(minute, growth, rings, hard, thousand, race)

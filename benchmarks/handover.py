"""What a planner hands over: the stages, and the interactive page."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
from harness import gridkit, header, line, main, tsplib, uniform
from shapes import placed

import kconnect

SMOOTHNESS = Path(__file__).parents[1] / "tests" / "report" / "smoothness.py"


def stages(data):
    """Ordering the new edges for k = 2."""
    points = uniform(10_000)
    tree = placed(kconnect.design(points, 1).edges, points.points)
    header("Network", "Nodes", "New edges", "Stages", "Seconds")
    for name, network in (("GridKit", gridkit(data)), ("A spanning tree", tree)):
        result = kconnect.augment(network, 2, gap=0.02)
        began, count = time.monotonic(), len(result.stages)
        seconds = time.monotonic() - began
        line(
            name, *(f"{n:,}" for n in (len(result.network.nodes), len(result.edges), count)), f"{seconds:.1f}"
        )


def _ring_on_streets(side=160):
    """A hundred sites on a crooked grid."""
    rng, grid = np.random.default_rng(1), nx.grid_2d_graph(side, side)
    points = 100 * (np.array(grid) + rng.uniform(-0.3, 0.3, (len(grid), 2)))
    streets = placed(nx.convert_node_labels_to_integers(grid).edges, points)
    return kconnect.design(streets, 2, sites=rng.choice(len(grid), 100, replace=False).tolist(), time_limit=5)


def page(data):
    """How smoothly two large pages respond. It needs Chromium."""
    results = {
        "usa13509, k = 3": kconnect.design(tsplib(data, "usa13509"), 3, gap=0.01),
        "A ring on 50,880 streets": _ring_on_streets(),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, result in results.items():
            result.write(path := Path(folder, "page.html"))
            print(name, flush=True)
            subprocess.run([sys.executable, SMOOTHNESS, path], check=True)


if __name__ == "__main__":
    main(stages, page)

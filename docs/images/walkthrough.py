"""Draws the walk-through's pictures from kconnect's own answers: `python docs/images/walkthrough.py`."""

import math
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import matplotlib
import networkx as nx
import numpy as np
from matplotlib import path as paths
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

import kconnect
from kconnect.report.palette import LIGHT

K = 6
NEIGHBOURS = {
    0: (1, 3, 14, 15, 16),
    1: (4, 14, 15, 16),
    2: (3, 4, 14, 15, 16),
    3: (7, 15, 16),
    4: (5, 7, 16),
    5: (6, 7, 15, 16),
    6: (7, 9, 15, 16),
    7: (8,),
    8: (10, 12, 13, 16),
    9: (10, 11, 12, 13),
    10: (12, 13, 16),
    11: (12, 13, 15, 16),
    12: (13, 14, 15, 16),
    13: (14, 15, 16),
    14: (15, 16),
    15: (16,),
}
PAIRS_BY_COST = {
    2: [(0, 2), (0, 4), (1, 2), (1, 3), (3, 4), (7, 9), (8, 9), (8, 11), (10, 11)],
    3: [(0, 7), (4, 6), (5, 9), (7, 10)],
    4: [(1, 5), (6, 10)],
    5: [(2, 6), (5, 11)],
    6: [(3, 8)],
}
CANDIDATES = sorted((*pair, cost) for cost, pairs in PAIRS_BY_COST.items() for pair in pairs)
SIDE = {0, 1, 2, 3, 4}
"""One piece of the set-pair that the text discusses."""


def example(*built):
    """The network of 17 nodes, with the edges of some phases added."""
    graph = nx.empty_graph(17)
    graph.add_edges_from((u, v) for u, others in NEIGHBOURS.items() for v in others)
    graph.add_edges_from(edge for phase in built for edge in phase.edges)
    return graph


def by_name(result):
    return {phase.name: phase for phase in result.phases if phase.edges is not None}


def run(first_roots):
    """The paper's algorithm on the example. It is asked for B, though the network is too small for that."""
    options = {"method": "cheriyan-vegh", "first_roots": first_roots, "second_roots": "set-b"}
    return kconnect.augment(example(), K, CANDIDATES, **options)


def run_on_a_path():
    """A path of 20 nodes for k = 2, with its ends as roots. An edge costs the distance round a circle."""
    path = nx.path_graph(20)
    candidates = [(u, v, min(abs(u - v), 20 - abs(u - v))) for u, v in sorted(nx.non_edges(path))]
    return kconnect.augment(path, 2, candidates, method="cheriyan-vegh", first_roots=[0, 19])


def rogue_sets(graph, k=K):
    """All of them, by trying every set of fewer than k nodes."""
    sets = (set(nodes) for size in range(1, k) for nodes in combinations(graph, size))
    return [nodes for nodes in sets if len(nx.node_boundary(graph, nodes)) < min(k, len(graph) - len(nodes))]


def bend(start, end):
    """The control point of a chord that curves inward, clear of the nodes that it passes."""
    return (start + end) / 2 * max(0.35, 1.3 - 0.95 * math.dist(start, end))


def panel(ax, graph, title, *, new=(), earlier=(), labels=None, fills=None, roots=()):
    """The graph on a circle. `fills` gives the colour of some nodes, and roots are square."""
    turn = 2 * math.pi / len(graph)
    at = {node: np.array([math.sin(turn * (node + 0.5)), math.cos(turn * (node + 0.5))]) for node in graph}
    for edges, colour, width in ((graph.edges, "border", 0.8), (earlier, "node", 1.8), (new, "new", 2)):
        for u, v in edges:
            chord = paths.Path(
                [at[u], bend(at[u], at[v]), at[v]], [paths.Path.MOVETO, *[paths.Path.CURVE3] * 2]
            )
            ax.add_patch(PathPatch(chord, fill=False, edgecolor=LIGHT[colour], linewidth=width))
    for (u, v), text in (labels or {}).items():
        x, y = (at[u] + 2 * bend(at[u], at[v]) + at[v]) / 4
        box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
        ax.text(x, y, text, ha="center", va="center", size=8, color=LIGHT["new"], bbox=box)
    for node, (x, y) in at.items():
        fill = (fills or {}).get(node)
        style = {"color": LIGHT[fill or "paper"], "edgecolors": LIGHT["ink"], "zorder": 4}
        ax.scatter(x, y, 300, marker="s" if node in roots else "o", **style)
        ax.text(
            x, y, node, ha="center", va="center", size=9, color=LIGHT["paper" if fill else "ink"], zorder=5
        )
    ax.set(xlim=(-1.12, 1.12), ylim=(-1.12, 1.12), aspect="equal")
    ax.set_title(title, size=11)
    ax.set_axis_off()


def in_rogue_sets(graph):
    return dict.fromkeys(set().union(*rogue_sets(graph)), "cut-off")


def draw_question(left, right):
    graph, costs = example(), {(u, v): cost for u, v, cost in CANDIDATES}
    panel(left, graph, "The candidates and their costs", new=costs, labels=costs)
    cut = nx.node_boundary(graph, SIDE)
    beyond = set(graph) - SIDE - cut
    fills = dict.fromkeys(SIDE, "cut-off") | dict.fromkeys(cut, "ink") | dict.fromkeys(beyond, "saved")
    across = [pair for pair in costs if SIDE & set(pair) and beyond & set(pair)]
    panel(right, graph, "A set-pair, and the candidates that cover it", new=across, fills=fills)


def draw_stall(left, right):
    graph = example()
    x = kconnect.relaxation(graph, K, CANDIDATES).x
    fractions = {pair: str(Fraction(value).limit_denominator(100)) for pair, value in x.items()}
    panel(left, graph, "The LP's solution", new=x, labels=fractions)
    panel(right, graph, "The nodes that lie in rogue sets", fills=in_rogue_sets(graph))


def draw_cure(left, right):
    first, second, *_ = by_name(run(range(6))).values()
    fills = in_rogue_sets(example(first))
    panel(left, example(), "After the first ROOTED", new=first.edges, roots=first.roots, fills=fills)
    marks = {"new": second.edges, "roots": second.roots, "fills": in_rogue_sets(example(first, second))}
    panel(right, example(), "After the second ROOTED", earlier=first.edges, **marks)


def draw_b(left, right):
    first, second, *_ = by_name(run_on_a_path()).values()
    path, fills = nx.path_graph(20), dict.fromkeys(first.set_b, "cut-off")
    panel(left, path, "B after the first ROOTED", new=first.edges, roots=first.roots, fills=fills)
    panel(right, path, "After the second ROOTED", new=second.edges, roots=second.roots)


PICTURES = {"question": draw_question, "stall": draw_stall, "cure": draw_cure, "b": draw_b}


def save(folder):
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "walkthrough"}):
        for name, draw in PICTURES.items():
            figure = Figure(figsize=(9.6, 5), layout="constrained")
            draw(*figure.subplots(1, 2))
            figure.savefig(folder / f"walkthrough-{name}.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    save(Path(__file__).parent)

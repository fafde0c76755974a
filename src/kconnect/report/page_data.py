"""A scene as the JSON that the page's scripts read."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import accumulate, cycle, islice, pairwise
from typing import Any

import numpy as np

from kconnect.model.arrays import Floats, Longs, longs
from kconnect.model.network import Columns, Status
from kconnect.model.outcome import Outcome, Routing, Survey
from kconnect.model.wording import number
from kconnect.report import heading, phases, standing, words
from kconnect.report.heading import Drawable
from kconnect.report.palette import ROUTE_COLOURS
from kconnect.report.scene import Scene
from kconnect.report.text import detail, isolated

_NODE_GRID, _STREET_GRID, _LAND_GRID = 10_000_000, 1_000_000, 50_000
"""Coordinates are whole numbers, this many steps across the picture, which keeps the file small."""
_MOST_COLUMNS = 10


def page_data(result: Drawable, scene: Scene) -> dict[str, Any]:
    """y points down, as on a screen. A line is a flat list: x, y, and then the step to each next point."""
    curves = {edge: _lines(scene, lines) for edge, lines in scene.curves.items()}
    rings = [] if scene.outlines is None else [scene.outlines.sea, *scene.outlines.land]
    return {
        "survive": result.survive,
        "unit": scene.network.cost_unit,
        "size": np.abs(_lines(scene, [scene.bounds])[0][2:]).tolist(),
        "nodes": _nodes(result, scene),
        "edges": _edges(scene) | {"curves": curves},
        "outlines": _lines(scene, rings, _LAND_GRID),
        "outlineScale": _NODE_GRID // _LAND_GRID,
        "underlay": _lines(scene, scene.underlay, _STREET_GRID),
        "underlayScale": _NODE_GRID // _STREET_GRID,
        "exposed": scene.exposed,
        "sites": scene.sites,
        "spots": [spot._asdict() for spot in scene.spots],
        "spotsHeading": _spots_heading(result, scene),
        "hubs": scene.hubs,
        "groups": {
            "names": [isolated(name) for name in scene.groups.names],
            "edges": scene.groups.edges.tolist(),
        },
        "spotCount": words.spot_count(result) if isinstance(result, Survey) else "",
        "routes": _routes(result, scene) if isinstance(result, Routing) else None,
        "after": None if isinstance(result, Routing) else standing.after(result, scene)._asdict(),
        "plan": _plan(result, scene) if isinstance(result, Outcome) else None,
    }


def _routes(routing: Routing, scene: Scene) -> list[dict[str, Any]]:
    routes = zip(heading.route_names(routing), scene.routes, cycle(ROUTE_COLOURS), strict=False)
    return [{"name": name, "edges": edges, "colour": colour} for name, edges, colour in routes]


def _plan(outcome: Outcome, scene: Scene) -> dict[str, Any]:
    """What only a design has."""
    new, steps = np.flatnonzero(scene.new).tolist(), phases.steps(outcome, scene)
    spent = accumulate(stage.cost for stage in outcome.stages)
    return {
        "meetsK": outcome.meets_k,
        "before": standing.before(outcome, scene)._asdict(),
        "exposure": outcome.exposure,
        "stages": [
            {
                "edges": [new[place] for place in stage.edges],
                "spent": total,
                "spentText": words.amount(total, outcome.network),
                "exposure": stage.exposure,
            }
            for stage, total in zip(outcome.stages, spent, strict=True)
        ],
        "phases": [asdict(step) for step in steps],
        "required": phases.required(outcome, scene) if steps else [],
        "history": _history(outcome),
    }


def _spots_heading(result: Drawable, scene: Scene) -> str:
    if isinstance(result, Routing):
        return "Where the routes are squeezed"
    if isinstance(result, Outcome) and not result.meets_k:
        return "Weak spots that stay"
    return "Weak spots before the new edges" if scene.new.any() else "Weak spots, worst first"


def _on_grid(scene: Scene, points: Floats, steps: int = _NODE_GRID) -> Longs:
    (left, bottom), (right, top) = scene.bounds
    return longs(np.rint((points - [left, top]) * [1, -1] / max(right - left, top - bottom) * steps))


def _lines(scene: Scene, lines: Sequence[Floats], steps: int = _NODE_GRID) -> list[list[int]]:
    lines = [line for line in lines if len(line)]
    if not lines:
        return []
    points = _on_grid(scene, np.vstack(lines), steps)
    limits = np.cumsum([0, *map(len, lines)])
    moves = np.diff(points, axis=0, prepend=0)
    moves[limits[:-1]] = points[limits[:-1]]
    flat = moves.ravel().tolist()
    return [flat[start:end] for start, end in pairwise((2 * limits).tolist())]


def _nodes(result: Drawable, scene: Scene) -> dict[str, Any]:
    network = scene.network
    x, y = _on_grid(scene, scene.positions).T.tolist()
    details: dict[str, Sequence[Any]] = {}
    if network.points is not None:
        details["longitude, latitude" if network.metric.spherical else "x, y"] = [
            "not given" if estimated else f"{a:.8g}, {b:.8g}"
            for (a, b), estimated in zip(network.points.tolist(), scene.estimated, strict=True)
        ]
    coordinates = [] if network.points is None else network.points.T.tolist()
    columns = {
        name: values for name, values in network.node_columns.items() if not _among(values, coordinates)
    }
    if network.needs is not None and not isinstance(result, Routing):
        details["paths asked for"] = [result.k if need < 0 else need for need in network.needs.tolist()]
    return {
        "x": x,
        "y": y,
        "names": [isolated(network.label(node)) for node in range(len(x))],
        "ids": None if network.labels is None else [str(node) for node in network.nodes],
        "junctions": np.flatnonzero(scene.junctions).tolist(),
        "nameless": np.flatnonzero(scene.nameless).tolist(),
        "optional": []
        if network.needs is None or result.k is None
        else np.flatnonzero(network.needs == 0).tolist(),
        "details": _details({**details, **columns}),
    }


def _among(values: Sequence[Any], coordinates: list[list[float]]) -> bool:
    return all(isinstance(value, float) for value in values) and list(values) in coordinates


def _edges(scene: Scene) -> dict[str, Any]:
    network, new = scene.network, np.flatnonzero(scene.new).tolist()
    source, target = network.ends.T.tolist()
    costs = network.costs[new].tolist()
    texts = {cost: number(cost) for cost in set(costs)}
    required = {"status": np.where(network.status == Status.REQUIRED, "required", "").tolist()}
    return {
        "source": source,
        "target": target,
        "built": [[edge, cost, texts[cost]] for edge, cost in zip(new, costs, strict=True)],
        "details": _details({**required, **network.edge_columns}),
    }


def _details(columns: Columns) -> list[tuple[str, list[str]]]:
    """The first few columns that say anything, as text."""
    texts = ((str(name), [detail(value) for value in values]) for name, values in columns.items())
    return list(islice(((name, values) for name, values in texts if any(values)), _MOST_COLUMNS))


def _history(outcome: Outcome) -> list[tuple[float, float | None, float]]:
    """Seconds, cost and bound, ending at the result itself."""
    steps = [(step.seconds, step.cost, step.lower_bound) for step in outcome.history]
    end = max([outcome.seconds, *(step.seconds for step in outcome.history)])
    return [*steps, (end, outcome.cost, outcome.lower_bound)] if steps and outcome.edges else []

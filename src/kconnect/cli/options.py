"""The options that commands share, in groups. Each field is the Python keyword of the same name.

This module is imported for --help, so it imports nothing heavy.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import Field, dataclass, fields, is_dataclass, make_dataclass
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from kconnect.formats.common.options import ReadOptions


def _option(*names: str, value: str = "", says: str, panel: str | None = None) -> Any:
    return typer.Option(*names, metavar=value, help=says, rich_help_panel=panel, show_default=False)


_reading = functools.partial(_option, panel="Reading, where a file leaves it open")
_solving = functools.partial(_option, panel="Solving")
_output = functools.partial(_option, panel="Output")

Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE", help="The network, in one file or several; - is standard input."),
]
Nodes = Annotated[
    str | None, _option("--nodes", value="FILE", says="Node table: ids, coordinates, attributes.")
]
Candidates = Annotated[
    str | None,
    _option("--candidates", value="FILE", says="The edges that may be built. Default: every absent pair."),
]
Sites = Annotated[
    str | None,
    _option(
        "--sites",
        value="FILE",
        says="Only these need paths: ids, labels or positions. The rest are junctions.",
    ),
]
K = Annotated[int, _option("-k", value="K", says="Stay connected when any K-1 fail.")]
Target = Annotated[int | None, _option("-k", value="K", says="Exit with 1, and list weak spots, below K.")]
RouteCount = Annotated[int, _option("-k", value="K", says="How many routes. Default: 2.")]
Start = Annotated[str, _option("--from", value="NODE", says="Where the routes start: an id or a label.")]
End = Annotated[str, _option("--to", value="NODE", says="Where the routes end.")]
Survive = Annotated[str, _option("--survive", value="nodes|edges", says="What fails. Default: nodes.")]
MaxCost = Annotated[float | None, _option("--max-cost", value="C", says="Leave out edges dearer than C.")]
Risks = Annotated[
    str | None,
    _option("--risks", value="COLUMN", says="Edges that share a word in it fail together; ';' separates."),
]
Partial = Annotated[bool, _option("--partial", says="Where K is out of reach, give all that can be had.")]
AllPairs = Annotated[bool, _option("--all-pairs", says="Use every pair of nodes, not the file's edges.")]
Json = Annotated[bool, _output("--json", says="Print the result as JSON, and nothing else.")]
Quiet = Annotated[bool, _output("--quiet", "-q", says="No progress display.")]


@dataclass(frozen=True)
class Requirement:
    """What must survive. `design`, `augment` and `check` take these."""

    survive: Survive = "nodes"
    sites: Sites = None
    hubs: Annotated[
        list[str] | None, _option("--hub", value="NODE", says="Every node must reach some hub. Repeatable.")
    ] = None
    risks: Risks = None


@dataclass(frozen=True)
class Building:
    """What a design may use, and what it may leave undone. `design` and `augment` take these."""

    max_cost: MaxCost = None
    max_degree: Annotated[
        str | None,
        _option("--max-degree", value="N|COLUMN", says="The most edges at a node, existing ones included."),
    ] = None
    partial: Partial = False


@dataclass(frozen=True)
class Solving:
    method: Annotated[
        str, _solving("--method", value="NAME", says="auto (the default), cheriyan-vegh, rounding or exact.")
    ] = "auto"
    time_limit: Annotated[
        float | None, _solving("--time-limit", value="S", says="End after S seconds, files included.")
    ] = None
    gap: Annotated[str | None, _solving("--gap", value="G", says="Stop at this gap: 0.01 or 1%.")] = None
    seed: Annotated[
        int, _solving("--seed", value="N", says="Without a time limit, a seed repeats its design.")
    ] = 0
    threads: Annotated[int | None, _solving("--threads", value="N", says="Default: every core.")] = None
    first_roots: Annotated[
        list[str] | None,
        _solving("--first-roots", value="NODE", says="Where cheriyan-vegh starts. Give it K times."),
    ] = None
    second_roots: Annotated[
        str,
        _solving(
            "--second-roots",
            value="RULE",
            says="How cheriyan-vegh picks its second roots: auto (the default), restart, set-b or random.",
        ),
    ] = "auto"


@dataclass(frozen=True)
class Output:
    paths: Annotated[
        list[str] | None,
        _output(
            "--output",
            "-o",
            value="FILE",
            says="Write .json, .csv, .xlsx, .graphml, .geojson, .kml, .gpkg, .html, .png, .svg or .pdf. "
            "Repeatable.",
        ),
    ] = None
    title: Annotated[
        str | None, _output("--title", value="TEXT", says="The heading of a page or picture.")
    ] = None
    json: Json = False
    quiet: Quiet = False


@dataclass(frozen=True)
class RouteOutput(Output):
    paths: Annotated[
        list[str] | None,
        _output("--output", "-o", value="FILE", says="Write .json, .html, .png, .svg or .pdf. Repeatable."),
    ] = None


@dataclass(frozen=True)
class JsonOutput:
    paths: Annotated[list[str] | None, _output("--output", "-o", value="FILE", says="Write .json.")] = None
    json: Json = False
    quiet: Quiet = False


def _flag(option: Field[Any]) -> tuple[str, Any, Any]:
    """An option for reading as a field for Typer. Its choices are checked where Python's are."""
    kinds = get_args(option.type) or (option.type,)
    kind: Any = next((kind for kind in (bool, float) if kind in kinds), str)
    name = f"--{option.name}"
    if kind is bool and option.default is None:
        name += f"/--no-{option.name}"
    if option.name in ("status", "layer"):
        kind = list[str]
    flag = _reading(name, value=option.metadata["value"], says=option.metadata["says"])
    return option.name, Annotated[kind | None, flag], option.default


@dataclass(frozen=True)
class _Inputs:
    nodes: Nodes = None
    strict: Annotated[bool, _option("--strict", says="Treat any warning as an error.")] = False


if TYPE_CHECKING:
    Reading = _Inputs
else:
    Reading = make_dataclass("Reading", map(_flag, fields(ReadOptions)), bases=(_Inputs,), frozen=True)


def given(group: Any) -> dict[str, Any]:
    """The options of a group that were given, as keywords."""
    return {f.name: value for f in fields(group) if (value := getattr(group, f.name)) != f.default}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the fields of each dataclass parameter as options, and gathers them up again."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}

    @functools.wraps(command)
    def gathering(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{f.name: values.pop(f.name) for f in fields(group)})
        command(**values)

    flat = [
        option.replace(kind=option.KEYWORD_ONLY)
        for name, parameter in own.items()
        for option in (inspect.signature(groups[name]).parameters.values() if name in groups else [parameter])
    ]
    gathering.__dict__["__signature__"] = inspect.Signature(flat)
    gathering.__annotations__ = {option.name: option.annotation for option in flat}
    return gathering

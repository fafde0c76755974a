"""The default method under a time limit, beside the paper's algorithm and the textbook model."""

import statistics

from harness import header, in_fresh_process, line, main, percent, reference, rows_named, tsplib, uniform
from textbook import textbook

import kconnect


def small(data):
    """The proved rows of the reference table for node failures on all pairs, 5 seconds each."""
    rows = [
        r for r in reference(data) if r.proved and r.survive == "nodes" and "sndlib" not in r.input and r.best
    ]
    answers = {"auto": [], "cheriyan-vegh": [], "textbook model": []}
    for row in rows:
        for method in ("auto", "cheriyan-vegh"):
            result = row.solve(data, method=method, time_limit=5)
            answers[method].append((result.cost, result.status == "optimal"))
        answers["textbook model"].append(textbook(row.network(data), row.k, 5)[:2])
    header("Method", f"Designs, of {len(rows)}", "Proved", "Mean above the optimum", "Worst")
    for method, found in answers.items():
        excess = [max(0, cost / row.best - 1) for row, (cost, _) in zip(rows, found, strict=True) if cost]
        line(
            method,
            len(excess),
            sum(p for _, p in found),
            percent(statistics.mean(excess), 4),
            percent(max(excess)),
        )


def _against_best(data, cases, with_textbook):
    header(
        "Instance",
        "k",
        "Limit",
        "Cost",
        "Against `best`",
        "Gap",
        "Paper's algorithm",
        *["Textbook model"] * with_textbook,
    )
    for name, k, limit in cases:
        (row,) = rows_named(data, (name, k))
        result, paper = (row.solve(data, method=m, time_limit=limit) for m in ("auto", "cheriyan-vegh"))
        cells = [
            f"{result.cost:,.0f}",
            f"{result.cost / row.best - 1:+.2%}",
            percent(result.gap),
            f"{paper.cost / row.best - 1:+.1%}",
        ]
        if with_textbook:
            cost = textbook(row.network(data), k, limit).cost
            cells.append("no design" if cost is None else f"{cost / row.best - 1:+,.0%}")
        line(name, k, f"{limit} s", *cells)


def medium(data):
    """About a thousand nodes."""
    _against_best(data, [(name, k, 10) for name in ("pr1002", "dsj1000", "fl1400") for k in (2, 3, 4)], True)


def large(data):
    """A minute each. The textbook model's variables would not fit the time."""
    cases = [("pr1002", 2, 60), ("pr1002", 3, 60)]
    _against_best(data, cases + [(name, k, 60) for name in ("fnl4461", "usa13509") for k in (2, 3, 4)], False)


def _to_one_percent(data, name, k):
    network = uniform(name) if isinstance(name, int) else tsplib(data, name)
    result = kconnect.design(network, k, time_limit=300, gap=0.01)
    steps = [step for step in result.history if step.cost is not None]
    near = next((step.seconds for step in steps if 0.97 * step.cost <= result.lower_bound), float("nan"))
    shown = [next((step.seconds for step in steps if step.gap <= gap), float("nan")) for gap in (0.03, 0.02)]
    return near, *shown, result.seconds, result.gap


def huge(data):
    """Until the gap is 1% or 300 seconds are up. A design is "within 3%" of the run's last bound."""
    header("Instance", "k", "Design within 3%", "Gap 3%", "Gap 2%", "End", "Gap at the end", "Memory")
    for k in (2, 3):
        for name in (10_000, 100_000, "pla85900"):
            (*seconds, gap), memory = in_fresh_process(_to_one_percent, data, name, k)
            label = f"{name:,} uniform" if isinstance(name, int) else name
            line(label, k, *(f"{s:.1f} s" for s in seconds), percent(gap), f"{memory:,} MB")


def default(data):
    """No options."""
    header("Instance", "k", "Seconds", "Status", "Gap")
    for row in rows_named(
        data, ("berlin52", 3), ("kroA100", 3), ("lin318", 3), ("pr1002", 2), ("pr1002", 3), ("usa13509", 3)
    ):
        result = row.solve(data)
        line(row.name, row.k, f"{result.seconds:.1f}", result.status, percent(result.gap))


if __name__ == "__main__":
    main(small, medium, large, huge, default)

"""Runs the methods side by side and scores them on one shared sample."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from netdelay._comparison import Comparison, Row
from netdelay._core import Progress, model_of, solver, whole
from netdelay._errors import InputError
from netdelay._labels import shown
from netdelay._model import Model
from netdelay._network import Network
from netdelay._output.words import money
from netdelay._plan import Plan
from netdelay._request import PAIR_METHODS, Request
from netdelay._solve import METHODS, Choice, choose, evaluate, evaluate_together, too_slow

# The first picks of any other method are its plan for a smaller budget, unless there are costs.
_REPLANS = {"auto", "optimal"}
_EVERY_BUDGET_UP_TO = 20
_SPREAD_BUDGETS = 10
_UNASKED_PROOF_SECONDS = 10.0
_RETIMED_SECONDS = 0.25  # A slower method is not run again just to time the smaller budgets.


class _Run(NamedTuple):
    method: str
    budgets: list[float]
    nodes: tuple[Hashable, ...]
    seconds: dict[float, float]  # By budget.
    cut_short: bool


def compare(
    network: Network,
    budget: float | Iterable[float] = 10,
    methods: Iterable[str] | None = None,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    samples: int | None = None,
    pairs: int | None = None,
    effort: str = "normal",
    time_limit: float | None = None,
    max_memory: float | str | None = None,
) -> Comparison:
    """Each method's reduction, interval and time at each budget.

    `budget` is a list of budgets, or the largest one: then every budget up to it is shown, or ten
    evenly spread when it is money or above 20. By default every method runs that can, and that
    would not take minutes; the others are in `skipped`. Those named in `methods` run however slow.

    `samples` is the size of the shared scoring sample, and `pairs` the number of pairs for `gs`
    and `pcs`. `time_limit` holds for each run of `auto` and `optimal`. The other arguments are
    those of `minimize`.
    """
    model = model_of(network)
    budgets, has_costs = _budgets(budget, model), model.costs is not None
    shared: dict[str, Any] = {"seed": seed, "threads": threads, "max_memory": max_memory}
    # A bad argument must be an error at once, and not a reason to skip some of the methods.
    Request.checked(model, "auto", budgets[-1], samples, None, effort, time_limit)
    solver(model, progress=progress, **shared)
    if pairs is not None:
        whole("pairs", pairs, 1, 10**15)

    runs: list[_Run] = []
    skipped: dict[str, str] = {}
    for method in _method_names(methods):
        if methods is None and (reason := too_slow(network, budgets[-1], method)):
            skipped[method] = reason
            continue
        settings = {
            **shared,
            "progress": _prefixed(progress, method),
            "samples": pairs if method in PAIR_METHODS else None,
            "effort": effort if method == "auto" else "normal",
            "time_limit": time_limit if method in _REPLANS else None,
        }
        if method == "optimal" and methods is None and time_limit is None:
            settings["progress"] = _impatient(settings["progress"])
        groups = [[each] for each in budgets] if has_costs or method in _REPLANS else [budgets]
        try:
            # The largest budget goes first, because it is the one that may prove too much.
            runs += [_run(network, method, group, settings) for group in groups[::-1]][::-1]
        except InputError as error:
            skipped[method] = str(error)
    if not runs:
        raise InputError("; ".join(dict.fromkeys(skipped.values())))

    distinct = list(dict.fromkeys(run.nodes for run in runs))
    scoring = {**shared, "progress": progress, "samples": samples}
    if samples is None:
        # The leading method sizes the sample. A plan that saves next to nothing would need a vast
        # one for an interval as narrow.
        leading = min(runs, key=lambda run: (METHODS.index(run.method), -run.budgets[-1]))
        scoring |= on_the_same_basis(evaluate(network, leading.nodes, **scoring))
    scored = evaluate_together(network, distinct, **scoring)
    plans = dict(zip(distinct, scored, strict=True))
    rows = tuple(_row(run, each, plans[run.nodes]) for run in runs for each in run.budgets)
    notes = tuple(
        f"the time limit cut {run.method} short at budget {money(run.budgets[-1])}"
        for run in runs
        if run.cut_short
    )
    exact = all(plan.exact for plan in scored)
    sampled = max(plan.samples for plan in scored)
    return Comparison(rows, skipped, exact, sampled, scored[0].seed, has_costs, notes)


def on_the_same_basis(plan: Plan) -> dict[str, Any]:
    """The keywords that score other nodes as exactly as `plan` was scored."""
    return {"exact": plan.exact, "samples": plan.samples or None}


def _budgets(budget: Any, model: Model) -> list[float]:
    is_list = isinstance(budget, Iterable) and not isinstance(budget, str)
    given = list(budget) if is_list else [budget]
    if not given:
        raise InputError("the list of budgets is empty")
    for each in given:
        Request.checked(model, "auto", each, None, None, "normal", None)
    has_costs = model.costs is not None
    if not is_list and budget:
        count = _SPREAD_BUDGETS if has_costs or budget > _EVERY_BUDGET_UP_TO else int(budget)
        smaller = np.arange(1, count) * float(budget) / count
        given += [float(f"{each:.12g}") for each in smaller]
    return sorted({float(each) if has_costs else round(each) for each in given})


def _method_names(methods: Iterable[str] | None) -> list[str]:
    names = [methods] if isinstance(methods, str) else list(METHODS if methods is None else methods)
    unknown = [name for name in names if name not in METHODS]
    if unknown or not names:
        fault = f"unknown method {shown(unknown[0])}" if unknown else "no method was named"
        raise InputError(f"{fault}; choose from {', '.join(METHODS)}")
    return list(dict.fromkeys(names))


def _prefixed(progress: Progress | None, method: str) -> Progress | None:
    if progress is None:
        return None
    return lambda stage, done, total: progress(f"{method}: {stage}", done, total)


def _impatient(progress: Progress | None) -> Progress:
    """Gives up on a proof, whose length nothing foretells.

    A `time_limit` would not do: with one, `optimal` also tries networks far out of its reach.
    """
    deadline = time.perf_counter() + _UNASKED_PROOF_SECONDS

    def watch(stage: str, done: int, total: int) -> None:
        if time.perf_counter() > deadline:
            raise InputError(
                f"it found no proof in {_UNASKED_PROOF_SECONDS:g} seconds; "
                "name it among the methods to let it run"
            )
        if progress is not None:
            progress(stage, done, total)

    return watch


def _run(network: Network, method: str, budgets: list[float], settings: dict[str, Any]) -> _Run:
    def timed(budget: float) -> tuple[Choice, float]:
        start = time.perf_counter()
        return choose(network, budget, method, **settings), time.perf_counter() - start

    choice, longest = timed(budgets[-1])
    seconds = {budgets[-1]: longest}
    if longest < _RETIMED_SECONDS:
        seconds |= {budget: timed(budget)[1] for budget in budgets[:-1]}
    return _Run(method, budgets, tuple(choice.nodes), seconds, choice.cut_short)


def _row(run: _Run, budget: float, plan: Plan) -> Row:
    steps = plan.steps if len(run.budgets) == 1 else plan.steps[: int(budget)]
    reduction, interval = (steps[-1].reduction, steps[-1].interval) if steps else (0.0, (0.0, 0.0))
    nodes = tuple(step.node for step in steps)
    return Row(
        run.method, budget, nodes, reduction, interval, run.seconds.get(budget), run.cut_short
    )

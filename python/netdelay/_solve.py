"""Choosing upgrades, and scoring them."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from netdelay import _native
from netdelay._core import Progress, model_of, picks_of, solver
from netdelay._errors import InputError, NetdelayWarning
from netdelay._model import Model
from netdelay._network import Network
from netdelay._plan import Plan, Step
from netdelay._request import METHODS, Request, sample_size, too_slow_for
from netdelay._search import Search

__all__ = ["METHODS", "Choice", "choose", "evaluate", "evaluate_together", "minimize", "too_slow"]


@dataclass(frozen=True)
class Choice:
    """A method's nodes, not yet scored."""

    nodes: tuple[Hashable, ...]
    route: str
    optimal: bool
    cut_short: bool


def minimize(
    network: Network,
    budget: float = 5,
    method: str = "auto",
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    samples: int | None = None,
    epsilon: float | None = None,
    effort: str = "normal",
    time_limit: float | None = None,
    max_memory: float | str | None = None,
) -> Plan:
    """Chooses the upgrades that lower the total delay most, and scores them.

    budget: the number of upgrades, or money if the network has costs.
    method: auto, optimal, greedy, gs, pcs, path-cen, it-path-cen, degree, high-delay or random.
    seed: one seed gives one plan, to the last bit, at any number of `threads`.
    progress: called now and then with (stage, done, total).
    samples: the pairs that gs and pcs learn from, and the size of the sample that scores a plan
        on a large network. More narrows the interval.
    epsilon: sets the pairs of gs and pcs from the paper's Theorems 3 and 6 instead.
    effort: "quick", "normal" or "thorough": how long auto looks for a better plan.
    time_limit: seconds after which auto and optimal take their best plan so far, and score it.
    max_memory: bytes, or a size such as "2GB". By default, a safe share of what is free.

    >>> net = Network.from_edges([("a", "b"), ("b", "c")], delays={"a": 1, "b": 5, "c": 2})
    >>> plan = minimize(net, budget=1)
    >>> plan.nodes, plan.before, plan.after
    (('b',), 26.0, 6.0)
    """
    model = model_of(network)
    request = Request.checked(model, method, budget, samples, epsilon, effort, time_limit)
    search = Search(
        request,
        partial(solver, seed=seed, threads=threads, progress=progress, max_memory=max_memory),
    )
    core, choice, score = search.scored(model)
    picks = choice["picks"]
    plan = _plan(network, core, picks, score, seed)
    bound = plan.reduction if choice["optimal"] else None
    if choice["ceiling"] is not None:
        bound = max(plan.reduction, min(1.0, choice["ceiling"] / plan.before) if plan.before else 0)
    notes = _shortfall(network._model, request, picks, plan.spent)
    for note in notes:
        warnings.warn(note, NetdelayWarning, stacklevel=2)
    return replace(
        plan,
        method=method,
        route=choice["route"],
        budget=request.budget,
        optimal=choice["optimal"],
        bound=bound,
        cut_short=choice["cut_short"],
        notes=notes,
    )


def evaluate(
    network: Network,
    nodes: Iterable[Hashable],
    *,
    exact: bool | None = None,
    seed: int = 0,
    samples: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    max_memory: float | str | None = None,
) -> Plan:
    """Scores upgrading `nodes`, in their order.

    exact: True searches from every origin, and False samples. None is exact when that is quick.
    samples: the size of the sample. By default it grows until the interval is narrow.

    With upgrades by steps, name a node once for each step. The other arguments are `minimize`'s.

    >>> evaluate(Network.from_edges([("a", "b"), ("b", "c")]), ["b"]).reduction
    0.5
    """
    return evaluate_together(
        network,
        [nodes],
        exact=exact,
        seed=seed,
        samples=samples,
        threads=threads,
        progress=progress,
        max_memory=max_memory,
    )[0]


def evaluate_together(
    network: Network,
    node_lists: Iterable[Iterable[Hashable]],
    *,
    exact: bool | None = None,
    seed: int = 0,
    samples: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    max_memory: float | str | None = None,
) -> list[Plan]:
    """Scores each list of nodes. Sampled scores share one sample."""
    if exact is not None and not isinstance(exact, bool | np.bool_):
        raise InputError(f"exact must be True, False or None, not {exact!r}")
    if exact and samples is not None:
        raise InputError("an exact score takes no samples; give only one of exact and samples")
    plans = [picks_of(network, nodes) for nodes in node_lists]
    core = solver(model_of(network), seed, threads, progress, max_memory)
    exact = None if exact is None else bool(exact)
    scores = core.score(plans, exact, sample_size(samples), samples is not None)
    return [_plan(network, core, *scored, seed) for scored in zip(plans, scores, strict=True)]


def choose(
    network: Network,
    budget: float,
    method: str,
    *,
    samples: int | None = None,
    effort: str = "normal",
    time_limit: float | None = None,
    **limits: Any,
) -> Choice:
    """`minimize` without the scoring. `limits` are those of `solver`."""
    model = model_of(network)
    request = Request.checked(model, method, budget, samples, None, effort, time_limit)
    choice = Search(request, partial(solver, **limits)).unscored(model)
    nodes = network._labels_at(choice["picks"])
    return Choice(nodes, choice["route"], choice["optimal"], choice["cut_short"])


def too_slow(network: Network, budget: float, method: str) -> str | None:
    """Why `method` would take minutes on this network, if it would."""
    return too_slow_for(model_of(network), budget, method)


def _shortfall(model: Model, request: Request, picks: list[int], spent: float) -> tuple[str, ...]:
    """A note if the plan leaves budget that another upgrade could have used."""
    left = request.budget - spent
    if left <= 1e-9 * request.budget:
        return ()
    reason = "no further upgrade saves anything"
    is_plain = model.demand is None and model.zones is None and not model.links.directed
    if not is_plain and request.method not in ("greedy", "optimal"):
        reason = f"{request.method} found no further upgrade that saves anything"
    if model.costs is None:
        return (
            f"the plan has {len(picks):,} of the {request.budget:,} upgrades asked for: {reason}",
        )
    is_open = model.upgradable()
    if model.step is None:
        is_open[picks] = False
    if is_open.any() and (cheapest := model.costs[is_open].min()) > left:
        return (
            () if picks else (f"the budget buys nothing: the cheapest upgrade costs {cheapest:g}",)
        )
    return (f"{left:g} of the budget of {request.budget:g} is left: {reason} within it",)


def _plan(
    network: Network, core: _native.Solver, picks: Sequence[int], score: dict[str, Any], seed: int
) -> Plan:
    before, is_exact = score["before"], score["samples"] == 0
    shares = [min(1.0, saved / before) if before else 0.0 for saved in accumulate(score["gains"])]
    if shares and before and score["after"] == 0:
        shares[-1] = 1.0
    intervals = [(share, share) for share in shares] if is_exact else score["intervals"]
    nodes = network._labels_at(picks)
    rows = zip(nodes, core.changes(picks), score["gains"], shares, intervals, strict=True)
    steps = tuple(
        Step(node, delay, gain, share, (min(low, share), max(high, share)), left, cost)
        for node, (delay, left, cost), gain, share, (low, high) in rows
    )
    return Plan(
        nodes=nodes,
        before=before,
        after=score["after"],
        reduction=steps[-1].reduction if steps else 0.0,
        exact=is_exact,
        interval=steps[-1].interval if steps else (0.0, 0.0),
        steps=steps,
        optimal=False,
        bound=None,
        method=None,
        route=None,
        budget=None,
        spent=float(sum(step.cost for step in steps if step.remaining < step.delay)),
        cut_short=False,
        seed=int(seed),
        samples=score["samples"],
        trips=score["trips"],
        unreachable_pairs=round(score["unreachable_pairs"]),
        unreachable_demand=score["unreachable_demand"],
        notes=(),
    )

"""The result of choosing or scoring upgrades."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """One pick of a plan."""

    node: Hashable
    delay: float
    """The node's delay just before this pick."""
    gain: float
    """How far this pick lowers the total, given the picks before it."""
    reduction: float
    """The reduction of the plan up to and including this pick."""
    interval: tuple[float, float]
    """The 95% interval of `reduction`."""
    remaining: float
    """The node's delay just after this pick."""
    cost: float


@dataclass(frozen=True)
class Plan:
    """Nodes to upgrade, and what upgrading them saves."""

    nodes: tuple[Hashable, ...]
    """In pick order. With upgrades by steps, a node appears once for each step."""
    before: float
    after: float
    reduction: float
    """`1 - after / before`, and 0 when `before` is 0."""
    exact: bool
    """False when the figures are estimates from a sample."""
    interval: tuple[float, float]
    """The 95% interval of `reduction`. Both ends are equal when `exact`."""
    steps: tuple[Step, ...]
    optimal: bool
    """Whether no plan within the budget is better, by proof."""
    bound: float | None
    """A proved ceiling on the reduction of any plan within the budget."""
    method: str | None
    """The method that was asked for. `None` for a list of nodes that was only scored."""
    route: str | None
    """How the nodes were found, in a few words."""
    budget: float | None
    spent: float
    cut_short: bool
    """Whether the time limit ended the search."""
    seed: int
    samples: int
    """The number of nodes sampled to score the plan. 0 when `exact`."""
    trips: float
    """The demand that the totals cover, so `before / trips` is the average trip."""
    unreachable_pairs: int
    """Ordered pairs with demand and no path. They are left out of both totals."""
    unreachable_demand: float
    notes: tuple[str, ...]

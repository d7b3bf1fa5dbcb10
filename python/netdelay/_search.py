"""Runs a method, scores its picks, and weeds out those that save nothing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netdelay import _native
from netdelay._errors import InputError
from netdelay._model import Model
from netdelay._request import EXHAUSTIVE_METHODS, PAIR_METHODS, Request, too_slow_for

Fields = dict[str, Any]

_MOST_ATTEMPTS = 32


@dataclass(frozen=True)
class Search:
    request: Request
    solver: Callable[[Model], _native.Solver]

    def unscored(self, model: Model) -> Fields:
        # With two-way links and demand at every node, each pick saves on its own trips.
        if model.demand is None and not model.links.directed:
            return self._choose(self.solver(model), model)
        return self.scored(model)[1]

    def scored(self, model: Model) -> tuple[_native.Solver, Fields, Fields]:
        """The solver that was used, the choice, and its score."""
        # The methods that go by gains have no better node to put in the place of an idle one.
        attempts = 1 if self.request.method in ("auto", "optimal", "greedy") else _MOST_ATTEMPTS
        for attempt in range(attempts):
            core = self.solver(model)
            choice = self._choose(core, model)
            score = self._score(core, choice)
            if not (idle := _idle(core, choice["picks"], score)):
                return core, choice, score
            useless = _useless(core, model) if attempt == 0 and attempts > 1 else []
            model = model.without_candidates([*idle, *useless])
        choice["picks"] = [pick for pick in choice["picks"] if pick not in idle]
        return core, choice, core.score([choice["picks"]], True, None, False)[0]

    def _choose(self, core: _native.Solver, model: Model) -> Fields:
        request, pairs = self.request, self.request.pairs(model, core)
        return core.choose(
            request.method, request.budget, pairs, request.effort, request.time_limit
        )

    def _score(self, core: _native.Solver, choice: Fields) -> Fields:
        # A proved bound is a share of the exact total.
        is_proved = choice["optimal"] or np.isfinite(choice["ceiling"] or np.inf)
        is_exact = self.request.method in EXHAUSTIVE_METHODS or (is_proved and choice["picks"])
        samples, is_fixed = self.request.samples, self.request.samples is not None
        if self.request.method in PAIR_METHODS:
            # A few pairs to learn from should not spoil the score; many should sharpen it.
            samples, is_fixed = (min(samples, 8192) if samples and samples > 256 else None), False
        exact = True if is_exact else None
        return core.score([choice["picks"]], exact, samples, is_fixed or choice["cut_short"])[0]


def _idle(core: _native.Solver, picks: list[int], score: Fields) -> set[int]:
    """The picks without which the plan saves just as much. Only an exact score can tell."""
    if score["samples"]:
        return set()
    helping = {pick for pick, gain in zip(picks, score["gains"], strict=True) if gain > 0}
    suspects = [pick for pick in dict.fromkeys(picks) if pick not in helping]

    def is_needless(nodes: set[int]) -> bool:
        rest = [pick for pick in picks if pick not in nodes]
        order = rest + [pick for pick in picks if pick in nodes]
        return not any(core.score([order], True, None, False)[0]["gains"][len(rest) :])

    if not suspects or is_needless(set(suspects)):
        return set(suspects)
    idle: set[int] = set()
    for pick in suspects:
        if is_needless(idle | {pick}):
            idle.add(pick)
    return idle


def _useless(core: _native.Solver, model: Model) -> list[int]:
    """Every node that saves nothing by itself, where that is quick to find."""
    try:
        gains = None if too_slow_for(model, 100, "greedy") else core.gains()
    except InputError:
        gains = None
    return [] if gains is None else list(map(int, np.flatnonzero(gains == 0)))

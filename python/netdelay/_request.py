"""What the user asks a method for, checked."""

from __future__ import annotations

import difflib
from dataclasses import dataclass

from netdelay import _native
from netdelay._core import real, whole
from netdelay._errors import InputError
from netdelay._model import Model
from netdelay._theorems import check_pairs, default_pairs, pairs_for

METHODS = tuple(_native.METHODS)
EFFORTS = ("quick", "normal", "thorough")
PAIR_METHODS = ("gs", "pcs")
# These search from every origin anyway, so an exact score costs them little.
EXHAUSTIVE_METHODS = ("greedy", "path-cen", "it-path-cen")


@dataclass(frozen=True)
class Request:
    method: str
    budget: float
    samples: int | None
    epsilon: float | None
    effort: str
    time_limit: float | None

    @classmethod
    def checked(
        cls,
        model: Model,
        method: str,
        budget: float,
        samples: int | None,
        epsilon: float | None,
        effort: str,
        time_limit: float | None,
    ) -> Request:
        _check_name("method", method, METHODS)
        _check_name("effort", effort, EFFORTS)
        for name, is_given, methods in (
            ("epsilon", epsilon is not None, PAIR_METHODS),
            ("effort", effort != "normal", ("auto",)),
            ("time_limit", time_limit is not None, ("auto", "optimal")),
        ):
            if is_given and method not in methods:
                raise InputError(f"method {method} takes no {name}; use {' or '.join(methods)}")
        if samples is not None and epsilon is not None:
            raise InputError("samples and epsilon both set the number of pairs; give only one")
        money = real("the budget", budget)
        if model.costs is None and not money.is_integer():
            raise InputError(
                f"the budget must be a whole number of upgrades, not {budget!r}, "
                "unless the network has costs"
            )
        return cls(
            method,
            int(money) if model.costs is None else money,
            sample_size(samples),
            epsilon,
            effort,
            None if time_limit is None else real("time_limit", time_limit),
        )

    def pairs(self, model: Model, core: _native.Solver) -> int:
        """The number of pairs for `gs` and `pcs`."""
        if self.epsilon is not None:
            return pairs_for(self.epsilon, self.method, model, core)
        if self.samples is None or self.method not in PAIR_METHODS:
            return default_pairs(model.links.num_nodes)
        check_pairs(self.samples, model, "samples asks for", "lower it")
        return self.samples


def sample_size(samples: int | None) -> int | None:
    return None if samples is None else whole("samples", samples, 1, 10**15)


def too_slow_for(model: Model, budget: float, method: str) -> str | None:
    """Why `method` would take minutes, judging by size alone."""
    nodes, links = model.links.num_nodes, model.links.graph.num_links
    picks = max(1.0, min(budget, nodes) if model.costs is None else 10.0)
    origins = nodes if model.demand is None else len(model.origins())
    searches = origins * (nodes + 2.0 * links)
    work, limit, what = {
        "greedy": (picks * nodes * float(origins) ** 2, 2e13, "scores every node on every pair"),
        "path-cen": (searches, 6e9, "searches from every origin"),
        "it-path-cen": (picks * searches, 6e9, "searches from every origin for each pick"),
    }.get(method, (0.0, 1.0, ""))
    return f"it {what}, which takes minutes on {nodes:,} nodes" if work > limit else None


def _check_name(what: str, name: str, known: tuple[str, ...]) -> None:
    if not isinstance(name, str) or name not in known:
        close = difflib.get_close_matches(str(name).lower(), known, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise InputError(f"unknown {what} {name!r}{hint}; choose from {', '.join(known)}")

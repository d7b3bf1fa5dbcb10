"""A network's facts as checked, contiguous, read-only arrays over node positions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdelay import _native

Floats = NDArray[np.float64]
Positions = NDArray[np.uint32]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Links:
    """The links as given: repeats and self-loops go when the native graph is first needed."""

    num_nodes: int
    tails: Positions
    heads: Positions
    delays: Floats | None
    directed: bool

    @cached_property
    def graph(self) -> _native.Graph:
        return _native.Graph(self.num_nodes, self.tails, self.heads, self.delays, self.directed)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "graph"}


@dataclass(frozen=True, eq=False)
class PairDemand:
    """Distinct ordered pairs of different nodes, each with a positive weight."""

    origins: Positions
    destinations: Positions
    weights: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that the core is told. `None` means the paper's plain case."""

    links: Links
    delays: Floats
    zones: Flags | None = None
    demand: PairDemand | Floats | None = None  # An array holds one weight for each node.
    candidates: Flags | None = None
    costs: Floats | None = None
    remaining: Floats | None = None
    step: float | None = None

    def origins(self) -> NDArray[np.integer[Any]]:
        """The nodes where demand starts."""
        if isinstance(self.demand, PairDemand):
            return np.unique(self.demand.origins)
        return np.arange(len(self.delays)) if self.demand is None else np.flatnonzero(self.demand)

    def upgradable(self) -> Flags:
        """Which nodes are candidates with some delay to lose."""
        has_room: Flags = self.delays > (0 if self.remaining is None else self.remaining)
        return has_room if self.candidates is None else has_room & self.candidates

    def without_candidates(self, positions: Iterable[int]) -> Model:
        candidates = self.upgradable()
        candidates[list(positions)] = False
        return replace(self, candidates=candidates)

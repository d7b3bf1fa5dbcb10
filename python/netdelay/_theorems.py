"""The paper's sample sizes (Theorems 2, 3 and 6) and its total over long paths."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable

from netdelay import _native
from netdelay._core import real, solver
from netdelay._errors import InputError
from netdelay._measures import model_after
from netdelay._model import Model
from netdelay._network import Network

_MOST_PAIRS = 10_000_000
_MOST_WORK = 2e12  # Pairs times nodes and links: some hours of searching.


def long_path_total(
    network: Network,
    epsilon: float,
    upgraded: Iterable[Hashable] = (),
    *,
    threads: int | None = None,
) -> float:
    """Theorem 2's SPD^ε: the sum of d(s,t) over the ordered pairs with d(s,t) ≥ εn.

    Both the distances and which of them are long are taken after `upgraded`.

    >>> long_path_total(Network.from_edges([(0, 1), (1, 2), (2, 3)]), 0.5)
    14.0
    """
    model = model_after(network, upgraded)
    threshold = _share("epsilon", epsilon) * network.num_nodes
    return solver(model, threads=threads).long_path_total(threshold)


def random_set_size(epsilon: float, delta: float) -> int:
    """Theorem 2's kb = (2/ε) log₂(2/ε) + (1/ε) log₂(1/δ), rounded up.

    That many random nodes are meant to touch every shortest path of εn nodes or more, except
    with probability δ.

    >>> random_set_size(0.1, 0.05)
    130
    """
    epsilon, delta = _share("epsilon", epsilon), _share("delta", delta)
    size = (2 * math.log2(2 / epsilon) - math.log2(delta)) / epsilon
    if math.isinf(size):
        raise InputError(f"epsilon={epsilon:g} is too small: the size is beyond any number")
    return math.ceil(size)


def default_pairs(num_nodes: int) -> int:
    return max(1, round(10 * math.log2(num_nodes)))


def pairs_for(epsilon: float, method: str, model: Model, core: _native.Solver) -> int:
    """The pairs that put each pick within `epsilon` of greedy's, with probability 1 - 1/n²."""
    epsilon, spread = _share("epsilon", epsilon), 1.0
    if method == "gs" and (positive := model.delays[model.delays > 0]).size:
        spread = max(1.0, core.diameter_bound() / float(positive.min()))
    ratio = spread / epsilon
    pairs = 2 * ratio * ratio * math.log(2 * model.links.num_nodes**3)
    check_pairs(pairs, model, f"epsilon={epsilon:g} needs", "raise epsilon, or set samples instead")
    return math.ceil(pairs)


def check_pairs(pairs: float, model: Model, subject: str, advice: str) -> None:
    size = model.links.num_nodes + 2 * model.links.graph.num_links
    most = int(min(_MOST_PAIRS, _MOST_WORK / size))
    if pairs > most:
        count = f"{math.ceil(pairs):,}" if pairs < 1e18 else f"{pairs:.1e}"
        raise InputError(
            f"{subject} {count} pairs, and at most {most:,} can run on this network; {advice}"
        )


def _share(name: str, value: float) -> float:
    if not 0 < (share := real(name, value)) < 1:
        raise InputError(f"{name} must lie between 0 and 1, not {value!r}")
    return share

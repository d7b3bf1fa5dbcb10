"""Exact figures for each node. Arrays follow `network.nodes`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace

from netdelay._core import model_of, picks_of, solver
from netdelay._model import Floats, Model
from netdelay._network import Network


def gains(
    network: Network,
    upgraded: Iterable[Hashable] = (),
    *,
    threads: int | None = None,
    max_memory: float | str | None = None,
) -> Floats:
    """RS(v|S): how far one more upgrade of each node would lower the total, after `upgraded`.

    It is 0 for a node that is no candidate or has no delay left to lose. This takes O(n³) time
    and O(n²) memory, but far less on a forest or with few origins and destinations.

    >>> gains(Network.from_edges([("a", "b"), ("b", "c")])).tolist()
    [2.0, 4.0, 2.0]
    """
    return solver(model_after(network, upgraded), threads=threads, max_memory=max_memory).gains()


def distances(network: Network, source: Hashable, upgraded: Iterable[Hashable] = ()) -> Floats:
    """d(source, t) for each node t: the delays of the links and of every node but the last.

    It is 0 for the source itself, and infinite where there is no path.

    >>> net = Network.from_edges([("a", "b"), ("b", "c")], delays={"a": 1, "b": 5, "c": 2})
    >>> distances(net, "a").tolist()
    [0.0, 1.0, 6.0]
    """
    model = model_after(network, upgraded)
    return solver(model).distances(int(network._positions([source])[0]))


def path_counts(
    network: Network,
    upgraded: Iterable[Hashable] = (),
    *,
    threads: int | None = None,
    max_memory: float | str | None = None,
) -> Floats:
    """ζ: for each node v, the ordered pairs of other nodes with d(s,v) + d(v,t) = d(s,t).

    A pair counts once however many shortest paths it has, or by its weight if there is demand.
    This takes O(n³) time and O(n²) memory.

    >>> path_counts(Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 0)])).tolist()
    [2.0, 2.0, 2.0, 2.0]
    """
    model = model_after(network, upgraded)
    return solver(model, threads=threads, max_memory=max_memory).path_counts()


def betweenness(
    network: Network,
    upgraded: Iterable[Hashable] = (),
    *,
    threads: int | None = None,
    max_memory: float | str | None = None,
) -> Floats:
    """Brandes' betweenness: the sum over ordered pairs of the share of shortest paths through v.

    It is not normalised, and pairs are weighted by demand. Of the fastest paths, only those with
    the fewest hops of zero delay count. Paths within 1e-12 of each other, relatively, tie.

    >>> betweenness(Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 0)])).tolist()
    [1.0, 1.0, 1.0, 1.0]
    """
    model = model_after(network, upgraded)
    return solver(model, threads=threads, max_memory=max_memory).betweenness()


def runners_up(
    network: Network,
    nodes: Iterable[Hashable],
    count: int,
    *,
    seed: int = 0,
    threads: int | None = None,
    max_memory: float | str | None = None,
) -> list[tuple[Hashable, float]]:
    """The best next picks after `nodes`, with their gains, which are estimates if it is large."""
    core = solver(model_after(network, nodes), seed, threads, max_memory=max_memory)
    best = core.runners_up(count)
    labels = network._labels_at([node for node, _ in best])
    return [(label, gain) for label, (_, gain) in zip(labels, best, strict=True)]


def best_trips(
    network: Network,
    nodes: Iterable[Hashable],
    count: int,
    *,
    seed: int = 0,
    threads: int | None = None,
    max_memory: float | str | None = None,
) -> list[tuple[Hashable, Hashable, float, float, float]]:
    """The trips that gain most, as (origin, destination, before, after, weight).

    On a large network they come from a sample of the origins.
    """
    core = solver(model_of(network), seed, threads, max_memory=max_memory)
    trips = core.best_trips(picks_of(network, nodes), count)
    origins, destinations = (network._labels_at([trip[end] for trip in trips]) for end in (0, 1))
    return [(s, t, *trip[2:]) for s, t, trip in zip(origins, destinations, trips, strict=True)]


def model_after(network: Network, upgraded: Iterable[Hashable]) -> Model:
    """The network's model, with the delays that are left after `upgraded`."""
    model, picks = model_of(network), picks_of(network, upgraded)
    if not picks:
        return model
    delays = model.delays.copy()
    for pick, (_, left, _) in zip(picks, solver(model).changes(picks), strict=True):
        delays[pick] = left
    return replace(model, delays=delays)

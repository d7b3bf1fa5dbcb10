"""What a network knows about the nodes of a result, and where the network came from."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from netdelay._errors import InputError
from netdelay._output.words import printable

if TYPE_CHECKING:
    from netdelay._network import Network


def require_network(network: object) -> None:
    from netdelay._network import Network

    if not isinstance(network, Network):
        raise InputError(f"expected the plan's Network, not {type(network).__name__}")


def names(network: Network, nodes: Sequence[Hashable]) -> list[str | None]:
    """Each node's name, where it has one that says more than its label."""
    positions, known = network._positions(nodes), network._places.names
    found = [None] * len(nodes) if known is None else known[positions].tolist()
    return [
        name if name and name != str(node) else None
        for node, name in zip(nodes, found, strict=True)
    ]


def titles(network: Network, nodes: Sequence[Hashable]) -> list[str]:
    """How to call each node in a sentence or on a map. A bare number gives way to a name."""
    return [
        printable(node if name is None else name if str(node).isdigit() else f"{node} ({name})")
        for node, name in zip(nodes, names(network, nodes), strict=True)
    ]


def source_files(network: Network | None) -> list[str]:
    return [] if network is None else [source for source, _ in network._reading]

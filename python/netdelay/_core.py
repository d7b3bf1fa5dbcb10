"""Checks the arguments that every call shares, and hands a network to the native core."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

from netdelay import _native
from netdelay._errors import InputError
from netdelay._memory import memory_limit
from netdelay._model import Model
from netdelay._network import Network

Progress = Callable[[str, int, int], object]

_MOST_THREADS = 1024
_FORCED: ContextVar[dict[str, str] | None] = ContextVar("forced", default=None)


@contextmanager
def forced(**choices: str) -> Iterator[None]:
    """Overrules the core's `kernel`, `folding`, `width`, `simd` or `size`, to test them."""
    token = _FORCED.set(choices)
    try:
        yield
    finally:
        _FORCED.reset(token)


def model_of(network: Network) -> Model:
    if not isinstance(network, Network):
        raise InputError(
            f"expected a Network, not {type(network).__name__}; "
            "make one with netdelay.read or a Network.from_* method"
        )
    return network._model


def solver(
    model: Model,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    max_memory: float | str | None = None,
) -> _native.Solver:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of (stage, done, total), not {progress!r}")
    return _native.Solver(
        model,
        whole("seed", seed, 0, 2**64 - 1),
        0 if threads is None else whole("threads", threads, 1, _MOST_THREADS),
        memory_limit(max_memory),
        progress,
        _FORCED.get() or {},
    )


def picks_of(network: Network, nodes: Iterable[Hashable]) -> list[int]:
    """The positions of nodes to upgrade, which must be candidates."""
    candidates = model_of(network).candidates
    positions = network._positions(nodes)
    if candidates is not None and not candidates[positions].all():
        (label,) = network._labels_at(positions[~candidates[positions]][:1])
        raise InputError(f"node {label!r} is not one of the network's candidates for an upgrade")
    picks: list[int] = positions.tolist()
    return picks


def real(name: str, value: Any) -> float:
    """`value` as a finite number that is not negative."""
    is_number = isinstance(value, Real) or type(value).__name__ == "Decimal"
    try:
        number = float(value) if is_number and not isinstance(value, bool) else math.nan
    except (OverflowError, ValueError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"{name} must be a finite number that is not negative, not {value!r}")
    return number


def whole(name: str, value: Any, least: int, most: int) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)

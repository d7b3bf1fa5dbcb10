"""What a worker's process keeps for one call, and how it carries out a task."""

from __future__ import annotations

import importlib
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from netdelay._data.model import Model
from netdelay._engine.workers.parcels import Packed, Passing, keep, unpack
from netdelay._native import Solver

# A caller that was killed cannot say so. One that is only busy sends the network again.
_IDLE_SECONDS = 300.0
_WATCH_SECONDS = 0.2


class Recipe(NamedTuple):
    """Those arguments of a `Solver` that are the same on every machine."""

    scenarios: Sequence[tuple[Model, float]]
    objective: tuple[str, float | None]
    seed: int
    style: dict[str, str]


class Means(NamedTuple):
    """What a worker gives to one task."""

    threads: int
    memory: Callable[[], int]
    is_wanted: Callable[[], bool]


class Reply(NamedTuple):
    value: Any = None
    seconds: float = 0.0
    missing: tuple[str, ...] = ()  # The task did not run, for want of these parcels.
    error: Exception | None = None


class Unwanted(Exception):
    """The caller no longer waits for this task."""


class Resident:
    """The parcels of one call, and the solver that was last made from them."""

    def __init__(self, contents: dict[str, object], lifeline: str | None = None) -> None:
        self._contents = contents
        self._lifeline = lifeline  # A path that the caller removes when it is done.
        self._lock = threading.Lock()
        self._solver: tuple[object, Solver] | None = None
        self._tasks = 0
        self._last_used = time.monotonic()
        self.is_released = False

    def serve(self, task: Packed, fetch: Callable[[str], bytes | None], means: Means) -> Reply:
        """Runs `task`, which packs a function and the arguments that follow this resident.

        `fetch` gives a parcel's data, if that has come.
        """
        _running.task = self, means
        with self._lock:
            self._tasks += 1
        try:
            with self._lock:
                if missing := self._take_in(task.needs, fetch):
                    return Reply(missing=missing)
                function, *arguments = unpack(task.data, self._contents)
            stop_if_unwanted()
            value, seconds = function(self, means, *arguments)
            return Reply(value, seconds)
        except Exception as error:
            # Its traceback would keep the network alive.
            return Reply(error=error.with_traceback(None))
        finally:
            del _running.task
            with self._lock:
                self._tasks -= 1
                self._last_used = time.monotonic()

    def solver(self, recipe: Recipe, means: Means) -> Solver:
        scenarios, objective, seed, style = recipe
        # Models are parcels, which last as long as this resident, and they compare by identity.
        key = (list(scenarios), objective, seed, style, means.threads)
        with self._lock:
            if self._solver is None or self._solver[0] != key:
                self._solver = None
                for model, _ in scenarios:
                    model.links.built(means.threads)
                limits = means.threads, means.memory()
                solver = Solver(scenarios, objective, seed, *limits, stop_if_unwanted, style)
                self._solver = key, solver
            return self._solver[1]

    def is_over(self) -> bool:
        return self.is_released or not (self._lifeline is None or os.path.exists(self._lifeline))

    def is_idle(self) -> bool:
        return not self._tasks and time.monotonic() - self._last_used > _IDLE_SECONDS

    def _take_in(
        self, names: Sequence[str], fetch: Callable[[str], bytes | None]
    ) -> tuple[str, ...]:
        for name in names:
            if name not in self._contents:
                if (data := fetch(name)) is None:
                    break
                keep(name, data, self._contents)
        return tuple(name for name in names if name not in self._contents)


_residents: dict[str, Resident] = {}
_ended: deque[str] = deque(maxlen=100)  # A cancelled task can still start after its call ended.
_running = threading.local()
if hasattr(os, "register_at_fork"):
    # A pool may fork in mid-call, and the child must not keep the caller's network for ever.
    os.register_at_fork(after_in_child=_residents.clear)


def work(
    resident: Resident,
    means: Means,
    recipe: Recipe,
    brief: Passing,
    table: Passing,
    start: int,
    stop: int,
) -> tuple[bytes, float]:
    """One piece of a job, and the seconds that it took."""
    solver = resident.solver(recipe, means)
    began = time.perf_counter()
    return solver.work(brief.data, table.data, start, stop), time.perf_counter() - began


def stop_if_unwanted(*_: object) -> None:
    """The `progress` of every task, since raising there is what stops the core."""
    resident, means = _running.task
    if resident.is_over() or not means.is_wanted():
        raise Unwanted


def host(call: str, contents: dict[str, object]) -> None:
    """Lets workers in the caller's own process use its network as it is."""
    _residents[call] = Resident(contents)


def resident_for(call: str, lifeline: str | None = None) -> Resident:
    new = Resident({}, lifeline)
    resident = _residents.setdefault(call, new)
    if call in _ended:
        release(call)
    elif resident is new:
        threading.Thread(target=_watch, args=(call,), name="netdelay-watch", daemon=True).start()
    return resident


def release(call: str) -> None:
    """Stops the call's tasks in this process, and frees what it kept."""
    if call not in _ended:
        _ended.append(call)
    if resident := _residents.pop(call, None):
        resident.is_released = True


def version() -> str:
    return str(importlib.import_module("netdelay").__version__)


def _watch(call: str) -> None:
    def is_needed() -> bool:
        resident = _residents.get(call)
        return resident is not None and not resident.is_over() and not resident.is_idle()

    while is_needed():
        time.sleep(_WATCH_SECONDS)
    _residents.pop(call, None)

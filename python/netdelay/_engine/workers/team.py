"""The workers of one call: hands each a task at a time, and sends again what is lost."""

from __future__ import annotations

import math
import time
import uuid
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, nullcontext
from typing import Any, NamedTuple

from netdelay._base.errors import InputError
from netdelay._base.notes import warn
from netdelay._engine.options import Options, Progress
from netdelay._engine.workers import resident
from netdelay._engine.workers.cluster import ClusterPool, as_client
from netdelay._engine.workers.executors import ExecutorPool
from netdelay._engine.workers.parcels import Packed, Parcels
from netdelay._engine.workers.pieces import Backlog, GuidedBacklog
from netdelay._engine.workers.pool import Lost, Pool
from netdelay._engine.workers.progress import WholeStage
from netdelay._engine.workers.resident import Recipe, Reply, Unwanted

_POLL_SECONDS = 0.1
_MOST_LOSSES = 5  # A piece that keeps killing its worker must not go round for ever.


class _Worker(NamedTuple):
    pool: Pool
    name: str
    threads: int


class _Sent(NamedTuple):
    worker: _Worker
    piece: range
    task: Packed


class Team:
    def __init__(self, executor: object, options: Options, stack: ExitStack) -> None:
        """`stack` gets all that must be undone when the call ends."""
        self._call, self._parcels = uuid.uuid4().hex, Parcels()
        self._options, self._stack = options, stack
        self.progress = None if options.progress is None else WholeStage(options.progress)
        self._pool: Pool
        if (client := as_client(executor)) is not None:
            self._pool = ClusterPool(client, self._call, self._parcels)
        elif isinstance(executor, Executor):
            self._pool = ExecutorPool(executor, self._call, self._parcels, options)
        else:
            raise InputError(
                "executor must be a Dask Client or a concurrent.futures.Executor, not "
                f"{type(executor).__name__}; pass an address to distributed.Client first"
            )
        stack.callback(self._pool.close)
        resident.host(self._call, self._parcels.contents)
        stack.callback(resident.release, self._call)
        self._stand_in: Pool | None = None
        self._deserted_at: float | None = None
        self._unfit: set[_Worker] = set()

    def add_up(
        self,
        recipe: Recipe,
        progress: Progress | None,
        stage: str,
        brief: bytes,
        table: bytes,
        count: int,
        seconds: float,
        time_left: float | None,
    ) -> list[bytes] | None:
        """With its first two arguments bound, the `crew` of a solver built from `recipe`."""
        order = self._parcels.passing("brief", brief), self._parcels.passing("table", table)
        with self.progress.in_sum() if self.progress else nullcontext():
            return self.work_through(
                GuidedBacklog(count, seconds),
                lambda piece: (resident.work, recipe, *order, piece.start, piece.stop),
                lambda done: progress and progress(stage, done, count),
                time_left,
            )

    def work_through(
        self,
        backlog: Backlog,
        task_for: Callable[[range], tuple[object, ...]],
        report: Callable[[int], object],
        time_left: float | None = None,
    ) -> list[Any] | None:
        """Each piece's result, in order, or None if the time ran out.

        `task_for` gives what `Resident.serve` runs, and `report` is told the items done.
        """
        deadline = time.monotonic() + (math.inf if time_left is None else time_left)
        running: dict[Future[Reply], _Sent] = {}
        results: dict[int, Any] = {}
        refusals: list[str] = []
        done = 0
        try:
            while done < backlog.count:
                if time.monotonic() >= deadline:
                    return None
                self._hand_out(backlog, task_for, running)
                report(done)
                for future in _finished(running):
                    sent = running.pop(future)
                    if reply := self._settle(future, sent, backlog, running, refusals):
                        results[sent.piece.start] = reply.value
                        done += len(sent.piece)
        finally:
            for future, sent in running.items():
                sent.worker.pool.cancel(future)
        report(done)
        for refusal in refusals:
            warn(f"went on without {refusal}")
        return [results[start] for start in sorted(results)]

    def _hand_out(
        self,
        backlog: Backlog,
        task_for: Callable[[range], tuple[object, ...]],
        running: dict[Future[Reply], _Sent],
    ) -> None:
        workers, busy = self._workers(), {sent.worker for sent in running.values()}
        all_threads = sum(worker.threads for worker in workers)
        for worker in workers:
            if backlog.waiting and worker not in busy:
                piece = backlog.take(worker.threads, all_threads)
                task = self._parcels.pack(task_for(piece))
                running[worker.pool.submit(worker.name, task, ())] = _Sent(worker, piece, task)

    def _settle(
        self,
        future: Future[Reply],
        sent: _Sent,
        backlog: Backlog,
        running: dict[Future[Reply], _Sent],
        refusals: list[str],
    ) -> Reply | None:
        """The reply, if it holds a result. Otherwise the piece is sent again or put back."""
        worker, piece, task = sent
        try:
            reply = future.result()
            if isinstance(reply.error, Unwanted):
                raise Lost("it was cancelled")
        except Lost as loss:
            if backlog.lose(piece) >= _MOST_LOSSES:
                raise InputError(
                    f"the workers lost the same task {_MOST_LOSSES} times ({loss}); each must have "
                    "the memory for the whole network, and their logs may say more"
                ) from None
            return None
        if reply.missing:
            running[worker.pool.submit(worker.name, task, reply.missing)] = sent
        elif isinstance(reply.error, InputError | MemoryError):
            # The input was checked before it was sent, so this is about the worker's own limits.
            cause = str(reply.error) or "out of memory"
            refusals.append(f"{worker.name}, which is too small: {cause}")
            self._unfit.add(worker)
            if not self._fit(worker.pool):
                self._unfit.clear()
                raise InputError(f"no worker can do the work; the last was {refusals[-1]}")
            backlog.put_back(piece)
        elif reply.error is not None:
            raise reply.error
        else:
            backlog.finish(piece, reply.seconds * worker.threads)
            return reply
        return None

    def _fit(self, pool: Pool) -> list[_Worker]:
        workers = (_Worker(pool, name, threads) for name, threads in pool.workers().items())
        return [worker for worker in workers if worker not in self._unfit]

    def _workers(self) -> list[_Worker]:
        """The pool's workers, or this machine for as long as they are all gone."""
        if workers := self._fit(self._pool):
            self._deserted_at = None
            return workers
        self._deserted_at = self._deserted_at or time.monotonic()
        if time.monotonic() - self._deserted_at < self._pool.patience:
            return []
        if self._stand_in is None:
            warn("every worker is gone, so this machine carries on with the work")
            thread = self._stack.enter_context(ThreadPoolExecutor(1))
            self._stand_in = ExecutorPool(thread, self._call, self._parcels, self._options)
            self._stack.callback(self._stand_in.close)
        return self._fit(self._stand_in)


def _finished(running: dict[Future[Reply], _Sent]) -> set[Future[Reply]]:
    if not running:
        time.sleep(_POLL_SECONDS)
    return wait(running, _POLL_SECONDS, FIRST_COMPLETED).done

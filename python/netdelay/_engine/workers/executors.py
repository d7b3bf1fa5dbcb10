"""Workers behind a `concurrent.futures.Executor`.

An executor cannot address a worker, nor stop a running task. So workers on this machine share a
temporary folder with the caller: it holds the parcels, and a file for each task that is still
wanted. Workers elsewhere get the parcels with a task, when they report that they lack them.
"""

from __future__ import annotations

import os
import shutil
import socket
import tempfile
import threading
import time
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from netdelay._base.errors import InputError
from netdelay._engine.memory import memory_limit
from netdelay._engine.options import Options
from netdelay._engine.workers.parcels import Packed, Parcels, replaced_by
from netdelay._engine.workers.pool import Lost, not_installed, other_version
from netdelay._engine.workers.resident import Means, Reply, release, resident_for, version

_RELEASE_SECONDS = 0.1  # Keeps a worker busy, so that the next release goes to another.


class _Terms(NamedTuple):
    call: str
    version: str
    machine: str
    folder: str | None
    threads: int
    max_memory: float | str | None
    sharers: int | None  # How many tasks share the memory. None is one for each core.


class _Seen(NamedTuple):
    """The worker that answered."""

    machine: str
    process: int
    thread: int
    shares_folder: bool


class ExecutorPool:
    patience = 0.0  # A broken executor stays broken.

    def __init__(self, executor: Executor, call: str, parcels: Parcels, options: Options) -> None:
        self._executor, self._parcels = executor, parcels
        self._size: int | None = getattr(executor, "_max_workers", None)
        self._terms = _Terms(call, version(), socket.gethostname(), None, 1, None, None)
        if self._size and isinstance(executor, ThreadPoolExecutor | ProcessPoolExecutor):
            if isinstance(executor, ThreadPoolExecutor):
                self._size = min(self._size, _cores())
            self._terms = self._terms._replace(
                threads=max(1, (options.threads or _cores()) // self._size),
                max_memory=options.max_memory,
                sharers=self._size,
            )
        self._seen: set[_Seen] = set()
        self._tasks: dict[Future[Reply], tuple[Future[tuple[Reply, _Seen]], str | None]] = {}
        self._numbers = count()
        self._is_used = self._is_broken = self._is_remote = False

    def workers(self) -> dict[str, int]:
        # An executor of unknown size is offered more tasks for as long as new workers answer.
        size = 0 if self._is_broken else self._size or max(_cores(), 2 * len(self._seen))
        return {f"worker {number + 1}": self._terms.threads for number in range(size)}

    def submit(self, worker: str, task: Packed, missing: tuple[str, ...]) -> Future[Reply]:
        if not self._is_used:
            with suppress(OSError):
                self._terms = self._terms._replace(folder=tempfile.mkdtemp(prefix="netdelay-"))
        sent = {name: self._parcels.data(name) for name in missing if not self._is_shared(name)}
        flag = self._write(f"task-{next(self._numbers)}", b"")
        future: Future[Reply] = Future()
        try:
            inner = self._executor.submit(_serve, self._terms, task, sent, flag)
        except RuntimeError as error:
            if not self._is_used:
                raise InputError(f"the executor takes no tasks: {error}") from None
            self._is_broken = True
            future.set_exception(Lost(error))
            return future
        self._is_used = True
        self._tasks[future] = inner, flag
        inner.add_done_callback(partial(self._finish, future))
        return future

    def cancel(self, future: Future[Reply]) -> None:
        if task := self._tasks.pop(future, None):
            inner, flag = task
            inner.cancel()
            if flag:
                with suppress(OSError):
                    os.unlink(flag)

    def close(self) -> None:
        if self._terms.folder:
            shutil.rmtree(self._terms.folder, ignore_errors=True)
        if self._is_remote:
            with suppress(RuntimeError):
                for _ in range(len(self._seen)):
                    self._executor.submit(_release, self._terms.call)

    def _finish(self, future: Future[Reply], inner: Future[tuple[Reply, _Seen]]) -> None:
        self.cancel(future)
        try:
            reply, seen = inner.result()
        except (BrokenExecutor, CancelledError) as error:
            self._is_broken |= isinstance(error, BrokenExecutor)
            future.set_exception(Lost(error))
        except ImportError as error:
            future.set_exception(InputError(not_installed("a worker", error, version())))
        except BaseException as error:
            future.set_exception(error)
        else:
            self._seen.add(seen)
            self._is_remote |= not seen.shares_folder
            future.set_result(reply)

    def _is_shared(self, name: str) -> bool:
        """Puts a parcel in the folder, if the workers can read it there."""
        if self._is_remote or self._terms.folder is None:
            return False
        folder = Path(self._terms.folder)
        if (folder / name).exists():
            return True
        for older in replaced_by(name, (file.name for file in folder.glob("*-*"))):
            with suppress(OSError):
                (folder / older).unlink()
        return self._write(name, self._parcels.data(name)) is not None

    def _write(self, name: str, data: bytes) -> str | None:
        if self._terms.folder is None:
            return None
        draft = Path(self._terms.folder, "draft")
        try:
            draft.write_bytes(data)
            return str(draft.replace(draft.with_name(name)))
        except OSError:
            with suppress(OSError):
                draft.unlink()
            return None


def _serve(
    terms: _Terms, task: Packed, sent: dict[str, bytes], flag: str | None
) -> tuple[Reply, _Seen]:
    if version() != terms.version:
        raise InputError(other_version("a worker", version(), terms.version))
    machine, folder = socket.gethostname(), terms.folder
    if folder is not None and not (machine == terms.machine and os.path.isdir(folder)):
        folder = None

    def fetch(name: str) -> bytes | None:
        if folder is not None and name not in sent:
            with suppress(OSError):
                return Path(folder, name).read_bytes()
        return sent.get(name)

    means = Means(
        terms.threads,
        lambda: max(1, memory_limit(terms.max_memory) // (terms.sharers or _cores())),
        lambda: folder is None or flag is None or os.path.exists(flag),
    )
    reply = resident_for(terms.call, folder).serve(task, fetch, means)
    return reply, _Seen(machine, os.getpid(), threading.get_ident(), folder is not None)


def _release(call: str) -> None:
    release(call)
    time.sleep(_RELEASE_SECONDS)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

"""Pickles that name the network's parts and do not hold them, so that each part travels once."""

from __future__ import annotations

import io
import pickle
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from netdelay._data.model import Links, Model, ProjectTable

_LARGE_BYTES = 2**16
_PART = "part"


@dataclass(frozen=True)
class Passing:
    """Bytes from the core that serve one sum or a few, and not the whole call."""

    data: bytes


class Packed(NamedTuple):
    data: bytes
    needs: tuple[str, ...]  # The parcels that it names, each after those that it names in turn.


class Parcels:
    """The parts that one call has named so far. Scenarios share whatever arrays they can."""

    def __init__(self) -> None:
        self.contents: dict[str, object] = {}
        self._names: dict[int, str] = {}
        self._needs: dict[str, tuple[str, ...]] = {}
        self._numbers = count()

    def pack(self, value: object) -> Packed:
        file, needs = io.BytesIO(), dict[str, None]()
        _Packer(file, self, value, needs).dump(value)
        return Packed(file.getvalue(), tuple(needs))

    def data(self, name: str) -> bytes:
        return self.pack(self.contents[name]).data

    def passing(self, kind: str, data: bytes) -> Passing:
        """Large data becomes a parcel in place of the last of its `kind`, unless they are equal."""
        passing = Passing(data)
        if len(data) < _LARGE_BYTES:
            return passing
        for name in replaced_by(f"{kind}-", self._needs):
            last = self.contents.get(name)
            if isinstance(last, Passing) and last == passing:
                return last
            del self._needs[name], self._names[id(self.contents.pop(name))]
        self._add(passing, kind, ())
        return passing

    def names_for(self, value: object) -> tuple[str, ...]:
        """The parcels that `value` needs, with its own last. Empty if it is no parcel."""
        if id(value) not in self._names:
            if not isinstance(value, Model | Links | np.ndarray):
                return ()
            self._add(value, _PART, () if isinstance(value, np.ndarray) else self.pack(value).needs)
        name = self._names[id(value)]
        return (*self._needs[name], name)

    def _add(self, value: object, kind: str, needs: tuple[str, ...]) -> None:
        name = f"{kind}-{next(self._numbers)}"
        self.contents[name], self._names[id(value)], self._needs[name] = value, name, needs


class _Packer(pickle.Pickler):
    def __init__(
        self, file: io.BytesIO, parcels: Parcels, root: object, needs: dict[str, None]
    ) -> None:
        super().__init__(file, protocol=5)
        self._parcels, self._root, self._needs = parcels, root, needs

    def persistent_id(self, value: object) -> str | None:
        names = () if value is self._root else self._parcels.names_for(value)
        self._needs.update(dict.fromkeys(names))
        return names[-1] if names else None

    def reducer_override(self, value: object) -> Any:
        if not isinstance(value, ProjectTable):
            return NotImplemented
        # Names are the user's objects, whose classes a worker may lack, and it only counts them.
        plain = replace(value, names=tuple(range(len(value.names))))
        return ProjectTable, tuple(getattr(plain, field.name) for field in fields(plain))


class _Unpacker(pickle.Unpickler):
    def __init__(self, data: bytes, contents: Mapping[str, object]) -> None:
        super().__init__(io.BytesIO(data))
        self._contents = contents

    def persistent_load(self, name: str) -> object:
        return self._contents[name]


def unpack(data: bytes, contents: Mapping[str, object]) -> Any:
    return _Unpacker(data, contents).load()


def replaced_by(name: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that are of no more use once the parcel `name` has come."""
    kind = name.partition("-")[0]
    return [other for other in names if kind != _PART and other.startswith(f"{kind}-")]


def keep(name: str, data: bytes, contents: dict[str, object]) -> None:
    """Adds a parcel to a worker's `contents`."""
    for older in replaced_by(name, contents):
        del contents[older]
    contents[name] = unpack(data, contents)

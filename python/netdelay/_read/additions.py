"""Files and data frames given to the `with_*` methods of a network that is already built."""

from __future__ import annotations

from typing import Any

import numpy as np

from netdelay._labels import Labels
from netdelay._notes import Notes
from netdelay._read.context import Context
from netdelay._read.demand import demand_in
from netdelay._read.facts import Facts
from netdelay._read.parsed import Parsed
from netdelay._read.source import locate
from netdelay._read.tables import is_table


class Additions:
    """Reads a table as `netdelay.read` would. Anything else passes through."""

    def __init__(self, labels: Labels, notes: Notes) -> None:
        no_links = np.empty(0, np.uint32)
        self._facts = Facts(Parsed(labels, no_links, no_links), Context(notes=notes), None)

    @property
    def reading(self) -> tuple[tuple[str, str], ...]:
        return self._facts.context.reading

    def numbers(self, given: Any, role: str, noun: str) -> Any:
        return self._facts.numbers(given, role, noun) if is_table(given) else given

    def node_set(self, given: Any, role: str) -> Any:
        is_label = isinstance(given, str) and locate(given) is None
        return self._facts.node_set(given, role) if is_table(given) and not is_label else given

    def demand(self, given: Any) -> Any:
        return demand_in(given, self._facts.labels, self._facts.context)

from collections.abc import Callable, Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

__all__ = [
    "METHODS",
    "Graph",
    "Solver",
    "__version__",
    "number_integers",
    "parse_number",
    "read_file",
    "read_labels",
    "read_lines",
    "read_numbers",
    "read_rows",
]

__version__: str
METHODS: list[str]

@final
class Graph:
    def __new__(
        cls,
        num_nodes: int,
        tails: NDArray[np.uint32],
        heads: NDArray[np.uint32],
        link_delays: NDArray[np.float64] | None,
        directed: bool,
        threads: int,
    ) -> Self: ...
    @property
    def num_links(self) -> int: ...
    def links(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]]: ...
    def components(self) -> NDArray[np.uint32]: ...

_Survey = tuple[int, tuple[int, int], tuple[int, int], int]
_Cell = tuple[int, int, str]

def read_rows(
    span: object, skip: int, count: int, most_bytes: int
) -> list[tuple[int, int, list[str]]]: ...
def read_labels(
    span: object, columns: list[int]
) -> tuple[NDArray[Any], list[NDArray[np.uint32]], _Survey]: ...
def read_numbers(
    span: object, columns: list[int], decimal: str
) -> tuple[NDArray[np.float64], _Cell | None, _Cell | None, _Survey]: ...
def read_lines(
    span: object,
) -> tuple[NDArray[np.float64], NDArray[np.uint32], NDArray[np.uint64]]: ...
def parse_number(text: str, decimal: str) -> float | None: ...
def number_integers(
    columns: list[NDArray[np.int64]],
) -> tuple[NDArray[np.int64], list[NDArray[np.uint32]]]: ...

_Fields = dict[str, Any]

@final
class Solver:
    def __new__(
        cls,
        scenarios: Sequence[tuple[Any, float]],
        objective: tuple[str, float | None],
        seed: int,
        threads: int,
        max_memory: int,
        progress: Callable[[str, int, int], object] | None,
        search_style: dict[str, str],
    ) -> Self: ...
    def share(
        self,
        crew: Callable[[str, bytes, bytes, int, float, float | None], list[bytes] | None],
        least_seconds: float,
    ) -> None: ...
    def work(self, brief: bytes, table: bytes, start: int, stop: int) -> bytes: ...
    def choose(self, request: dict[str, object]) -> _Fields: ...
    def plan(self, request: dict[str, object]) -> tuple[_Fields, list[_Fields]]: ...
    def score(
        self,
        plans: Sequence[Sequence[int]],
        exact: bool | None,
        samples: int | None,
        is_fixed: bool,
    ) -> list[list[_Fields]]: ...
    def changes(self, picks: Sequence[int]) -> list[list[tuple[Any, float]]]: ...
    def gains(self, picks: Sequence[int]) -> NDArray[np.float64]: ...
    def runners_up(self, picks: Sequence[int], count: int) -> list[tuple[int, float]]: ...
    def has_exact_runners_up(self) -> bool: ...
    def score_closely(
        self, plans: Sequence[Sequence[int]], origins: int
    ) -> list[list[_Fields]]: ...
    def spread(self, picks: Sequence[int]) -> list[tuple[list[float], bool]]: ...
    def sample_pairs(self, count: int) -> list[tuple[int, int]]: ...
    def path_counts(self, picks: Sequence[int]) -> NDArray[np.float64]: ...
    def betweenness(self, picks: Sequence[int]) -> NDArray[np.float64]: ...
    def link_flows(
        self, picks: Sequence[int], work: int = 300_000_000
    ) -> tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64], bool]: ...
    def distances(self, picks: Sequence[int], source: int) -> NDArray[np.float64]: ...
    def long_path_total(self, picks: Sequence[int], threshold: float) -> float: ...
    def diameter_bound(self) -> float: ...
    def best_trips(
        self, picks: Sequence[int], count: int
    ) -> list[tuple[int, int, float, float, float]]: ...

def read_file(path: str, size: int) -> tuple[bytes, bool]: ...

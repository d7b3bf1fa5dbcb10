from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

__version__: str

@final
class Graph:
    def __new__(
        cls,
        num_nodes: int,
        tails: NDArray[np.uint32],
        heads: NDArray[np.uint32],
        link_delays: NDArray[np.float64] | None,
        directed: bool,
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
) -> tuple[NDArray[np.int64] | list[str], list[NDArray[np.uint32]], _Survey]: ...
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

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

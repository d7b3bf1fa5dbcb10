"""Workers never change a result."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from spread import WORK, alone, bits

# Every kind runs on Dask. The pools differ only in how a task travels, so the slow kinds skip them.
SLOW = {"auto with annealing", "auto on roads", "scenarios"}
CASES = [
    (kind, executor)
    for executor in ("dask", "processes", "threads")
    for kind in WORK
    if executor == "dask" or kind not in SLOW
]


@pytest.fixture
def executor(request):
    if request.param == "threads":
        with ThreadPoolExecutor(2) as threads:
            yield threads
    elif request.param == "dask":
        yield request.getfixturevalue("cluster").client
    else:
        yield request.getfixturevalue("processes")


@pytest.mark.parametrize(("kind", "executor"), CASES, indirect=["executor"])
def test_spread_work_has_the_bits_of_a_local_run(kind, executor, everything_leaves, stages):
    call, expected = WORK[kind]
    assert bits(call(executor=executor)) == alone(kind)
    assert stages >= expected


@pytest.mark.parametrize("kind", ["exact score", "sampled score", "betweenness"])
def test_the_size_of_the_pieces_changes_nothing(kind, processes, small_pieces):
    assert bits(WORK[kind][0](executor=processes)) == alone(kind)

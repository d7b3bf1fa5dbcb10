"""Timing, the SciPy yardstick, and the printing of tables."""

import argparse
import statistics
import time
from dataclasses import replace

import networks
import numpy as np
from scipy.sparse.csgraph import dijkstra

import netdelay as nd

THREADS = 2


def timed(work, repeats=1):
    """The least time of `repeats` runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def unused(network):
    """A copy of the network that has not built its graph yet, so that a timing includes that."""
    return replace(network, _model=replace(network._model, links=replace(network._model.links)))


def search_time(network, sources=5):
    """One single-source SciPy Dijkstra, as the median of a few, checked against our distances."""
    matrix, times = networks.scipy_matrix(network), []
    for source in np.random.default_rng(0).choice(network._model.origins(), sources):
        seconds, row = timed(lambda source=source: dijkstra(matrix, indices=source))
        times.append(seconds)
    if network._model.zones is None:
        (label,) = network._labels_at([source])
        np.testing.assert_allclose(nd.distances(network, label), row, rtol=1e-12)
    return statistics.median(times)


def heading(*columns):
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(is_met):
    return "" if is_met else " **missed**"


def run_parts(description, parts):
    """Runs the parts that the command line names, or all."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in names:
        parts[name]()

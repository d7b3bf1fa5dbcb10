import dataclasses
import itertools
import os
from pathlib import Path

import numpy as np
import pytest

import netdelay as nd
from netdelay._cli.main import main

os.environ["MPLBACKEND"] = "agg"

DEMO = Path(nd.__file__).parent / "_demo"


@dataclasses.dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with the demo's files in it."""
    monkeypatch.chdir(tmp_path)
    for name in ("links.csv", "delays.csv"):
        (tmp_path / name).write_bytes((DEMO / name).read_bytes())
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    def run(line, *more):
        try:
            code = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def cities():
    return nd.read(DEMO / "links.csv", delays=DEMO / "delays.csv")


@pytest.fixture(scope="session")
def plan(cities):
    return nd.minimize(cities, 5)


@pytest.fixture(scope="session")
def hubs():
    """Large enough to be sampled, and a small world."""
    random = np.random.default_rng(0)
    tails = np.repeat(np.arange(1, 40_000), 3)
    heads = (tails * random.random(len(tails)) ** 3).astype(int)
    return nd.Network.from_edges(np.column_stack([tails, heads]), random.integers(1, 10, 40_000))


@pytest.fixture(scope="session")
def sampled_plan(hubs):
    return nd.evaluate(hubs, [0, 1, 2], exact=False)


@pytest.fixture(scope="session")
def awkward():
    """A path whose inner nodes have labels that some program would take for instructions."""
    labels = [
        "</script><img src=x onerror='window.ran=1'>",
        "[/bold]",
        "\x1b[31mred\nline\u202e",
        "$x_$",
        "=1+1",
        '@"a", {{ b }}',
        "Zürich",
    ]
    chain = ["start", *labels, "end"]
    network = nd.Network.from_edges(itertools.pairwise(chain))
    return network, nd.evaluate(network, labels)

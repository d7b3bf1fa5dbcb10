"""Networks, and a call for every kind of work that is spread."""

from dataclasses import asdict, replace
from functools import cache

import numpy as np

import netdelay as nd


def small_world(nodes, seed=0):
    random, later = np.random.default_rng(seed), np.arange(1, nodes)
    tree = np.c_[later, (later * random.random(nodes - 1) ** 2).astype(int)]
    extra = (nodes * random.random((2 * nodes, 2)) ** 2).astype(int)
    return nd.Network.from_edges(np.r_[tree, extra], random.uniform(10, 100, nodes))


def without_hubs(nodes):
    random = np.random.default_rng(4)
    ends = np.tile(np.arange(nodes), 3)
    links = np.c_[ends, (ends + random.integers(1, nodes, len(ends))) % nodes]
    return nd.Network.from_edges(links, random.uniform(10, 100, nodes))


def one_way_grid(side):
    random, cells = np.random.default_rng(1), np.arange(side * side).reshape(side, side)
    across = np.c_[cells[:, :-1].ravel(), cells[:, 1:].ravel()]
    links = np.r_[across, np.c_[cells[:-1].ravel(), cells[1:].ravel()]]
    arcs = np.r_[links, links[:, ::-1]]
    arcs = arcs[random.random(len(arcs)) < 0.95]
    delays, times = random.uniform(5, 60, side * side), random.uniform(5, 120, len(arcs))
    network = nd.Network.from_edges(arcs, delays, True, times)
    return network.with_demand(random.lognormal(0, 1, side * side))


def with_periods(base):
    random = np.random.default_rng(2)
    periods = {name: base.with_delays(random.uniform(5, 100, base.num_nodes)) for name in "abc"}
    return base.with_scenarios(periods, weights={"a": 2})


def with_projects(base):
    class Name(str):
        """No worker can import it."""

    projects = {
        Name("junction"): nd.Project(nodes={3: 1, 4: 1}),
        Name("bypass"): nd.Project(links={(0, 500): 1, (500, 899): 2}),
    }
    return base.with_projects(projects).with_upgrades(links=0.5)


@cache
def network(name):
    return {
        "small": lambda: small_world(300),
        "social": lambda: small_world(1_500),
        "large": lambda: small_world(30_000),
        "vast": lambda: small_world(80_000),
        "level": lambda: without_hubs(2_500),
        "roads": lambda: one_way_grid(30),
        "city": lambda: one_way_grid(110),
        "periods": lambda: with_periods(small_world(250)),
        "projects": lambda: with_projects(one_way_grid(30)),
    }[name]()


def bits(result):
    """All that a result says, but the times. A float's `repr` keeps every bit."""
    if isinstance(result, np.ndarray):
        return result.tobytes()
    if isinstance(result, nd.Comparison):
        result = replace(result, rows=tuple(replace(row, seconds=None) for row in result.rows))
        return repr(asdict(result))
    within = [*result.scenarios.values(), *filter(None, [result.own_best])]
    return repr((vars(result) | {"scenarios": None, "_own_best": None}, list(map(bits, within))))


def exact_score(name="social", **options):
    return nd.evaluate(network(name), [0, 3, 7], exact=True, **options)


# For each kind of work: its call, and the stages that must reach the workers.
WORK = {
    "exact score": (exact_score, {"scoring"}),
    "exact score on roads": (lambda **options: exact_score("roads", **options), {"scoring"}),
    "sampled score": (
        lambda **options: nd.evaluate(
            network("large"), [900, 5000], exact=False, seed=3, **options
        ),
        {"scoring on a sample"},
    ),
    "betweenness": (
        lambda **options: nd.betweenness(network("roads"), [5], **options),
        {"counting paths"},
    ),
    "auto on a small world": (
        lambda **options: nd.minimize(network("large"), 3, seed=5, effort="quick", **options),
        {"searching pairs", "choosing upgrades"},
    ),
    "auto with annealing": (
        lambda **options: nd.minimize(network("level"), 8, effort="quick", **options),
        {"choosing upgrades"},
    ),
    "auto on roads": (
        lambda **options: nd.minimize(network("city"), 2, effort="quick", **options),
        {"measuring trips", "choosing upgrades"},
    ),
    "comparison": (
        lambda **options: nd.compare(
            network("small"), [1, 3], ["auto", "gs", "it-path-cen", "random"], seeds=2, **options
        ),
        {"counting paths", "runs"},
    ),
    "comparison with a refusal": (
        lambda **options: nd.compare(
            network("projects"), [1], ["degree", "gs", "random", ("mine", ["bypass"])], **options
        ),
        {"runs"},
    ),
    "exact score of scenarios": (lambda **options: exact_score("periods", **options), {"scoring"}),
    "scenarios": (
        lambda **options: nd.minimize(network("periods"), 2, objective="worst", **options),
        {"runs"},
    ),
    "noticeable gains of projects": (
        lambda **options: nd.evaluate(
            network("projects"), ["bypass", "junction"], objective="noticeable", **options
        ),
        {"scoring every trip"},
    ),
}


@cache
def alone(kind):
    return bits(WORK[kind][0]())


def edge_list(folder, name):
    links, path = network(name)._model.links, folder / "links.csv"
    np.savetxt(path, np.c_[links.tails, links.heads], "%d", ",", header="from,to", comments="")
    return str(path)

"""Times netdelay beside SciPy and other libraries in one run, and checks that the answers agree."""

import json
import math
import pickle
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import networks
import numpy as np
from common import THREADS, choose, heading, row, run_parts, search_time, timed, unused
from scipy.sparse.csgraph import dijkstra

import netdelay as nd
from netdelay._engine.native import search_style, solver
from netdelay._engine.options import Options
from netdelay._engine.theorems import default_pairs

BUDGET, PAPER_BUDGET = 10, 5
minimize = partial(nd.minimize, threads=THREADS)

AUTO_CASES = [
    *(
        (name, kind)
        for name in ("power-law", "flat-power-law")
        for kind in ("tens", "real", "heavy")
    ),
    *((name, kind) for name in ("dblp", "twitter") for kind in ("equal", "tens", "real", "heavy")),
    *((name, kind) for name in ("ny", "fla") for kind in ("tens", "real")),
    ("ny", "trips"),
    ("uniform-random-60k", "tens"),
]


def auto():
    """Whole calls, with the building of the graph and the score."""
    heading(
        "Network", "Case", "One search", "auto", "In searches", "quick", "Its share of the time"
    )
    for name, kind in AUTO_CASES:
        network = networks.case(name, kind)
        search = search_time(network, 3)
        normal, quick = (
            timed(lambda n=network, e=effort: minimize(unused(n), BUDGET, effort=e))[0]
            for effort in ("normal", "quick")
        )
        cells = (
            f"{normal:.1f} s",
            f"{normal / search:.1f}",
            f"{quick:.1f} s",
            f"{quick / normal:.0%}",
        )
        row(name, kind, f"{search * 1e3:.0f} ms", *cells)


def sampled():
    """gs and pcs against the searches that Algorithm 2 spends as printed."""
    heading("Method", "Network", "Delays", "One search", "Our time", "Faster than the floor")
    kinds = ("gs", "tens"), ("gs", "real"), ("pcs", "equal")
    cases = [(name, *kind) for name in ("dblp", "twitter", "power-law") for kind in kinds]
    cases += [(name, "pcs", "equal") for name in ("power-law-500k", "flat-power-law-500k")]
    cases += [(name, *kind) for name in ("ny", "fla") for kind in kinds[1:]]
    for name, method, delays in cases:
        network = networks.load(name, delays)
        search = search_time(network, 3)
        run = partial(minimize, network, PAPER_BUDGET, method)
        seconds, plan = timed(run, 3 if search < 0.15 else 1)
        if name == "twitter":
            check_first_pick(network, method, plan)
        ratio = 2 * default_pairs(network.num_nodes) * PAPER_BUDGET * search / seconds
        row(method, name, delays, f"{search * 1e3:.0f} ms", f"{seconds:.2f} s", f"{ratio:.0f}x")


def check_first_pick(network, method, plan):
    """Algorithm 2's first round in SciPy, on the same pairs."""
    matrix, delays = networks.scipy_matrix(network), network.delays
    savings = np.zeros(network.num_nodes)
    core = solver(network._model, Options())
    for source, target in core.sample_pairs(default_pairs(network.num_nodes)):
        there, back = dijkstra(matrix, indices=[source, target])
        saved = np.maximum(0, there[target] - (there + back - delays[target]))
        saved[[source, target]] = delays[source] * (method == "gs"), 0
        savings += saved
    assert savings[network._positions(plan.nodes[:1])[0]] >= savings.max() * (1 - 1e-9)


def exact():
    heading("Work", "SciPy", "Our time", "Ratio")
    network = networks.load("la-traffic", "measured")
    theirs, distances = timed(partial(dijkstra, networks.scipy_matrix(network)), 3)
    for method in ("greedy", "auto"):
        ours, plan = timed(lambda method=method: minimize(unused(network), BUDGET, method), 3)
        assert math.isclose(plan.before, distances.sum(), rel_tol=1e-9)
        cells = f"{theirs:.2f} s for all pairs", f"{ours:.2f} s", f"{ours / theirs:.1f} runs"
        row(f"{method}, LA traffic", *cells)

    network = networks.load("enron")
    answers = json.loads((networks.DATA / "known-answers.json").read_text())
    known = next(answer for answer in answers if answer["name"] == "enron")
    after = np.where(np.isin(network.nodes, known["greedy"]), 0, network.delays)
    evaluate = partial(nd.evaluate, nodes=known["greedy"], exact=True, threads=THREADS)
    ours, plan = timed(lambda: evaluate(unused(network)))
    assert plan.before == known["total_before"]
    assert math.isclose(plan.reduction, known["reduction"], rel_tol=1e-9)
    # SciPy would take many minutes, so it runs from every 32nd source, and its time is scaled up.
    matrices = [networks.scipy_matrix(network, delays) for delays in (network.delays, after)]
    sources = np.arange(0, network.num_nodes, 32)
    theirs = 32 * timed(lambda: [dijkstra(matrix, indices=sources) for matrix in matrices])[0]
    row(
        "exact evaluate, Enron",
        f"{theirs:.0f} s, projected",
        f"{ours:.2f} s",
        f"{theirs / ours:.0f}x faster",
    )


def betweenness():
    import igraph
    import networkit
    import rustworkx

    networkit.setNumberOfThreads(THREADS)
    heading("Network", "Delays", "Our time", "NetworKit", "igraph", "rustworkx")
    for name, delays in (
        (name, delays) for name in ("grqc", "lastfm") for delays in ("equal", "tens")
    ):
        network = networks.load(name, delays)
        count, (tails, heads, _) = network.num_nodes, network._model.links.graph.links()
        ends = np.c_[tails, heads].tolist()
        # Half of each end's delay on a link gives the same shortest paths, on two-way links.
        weights = (
            None
            if delays == "equal"
            else ((network.delays[tails] + network.delays[heads]) / 2).tolist()
        )
        kit = networkit.Graph(count, weighted=weights is not None)
        for index, (tail, head) in enumerate(ends):
            kit.addEdge(tail, head, weights[index] if weights else 1)
        worx = rustworkx.PyGraph()
        worx.add_nodes_from(range(count))
        worx.add_edges_from_no_data(list(map(tuple, ends)))
        graph = igraph.Graph(count, ends)
        rivals = [
            lambda kit=kit: np.array(networkit.centrality.Betweenness(kit).run().scores()),
            lambda graph=graph, w=weights: 2 * np.array(graph.betweenness(weights=w)),
            lambda worx=worx: (
                2
                * np.array(list(rustworkx.betweenness_centrality(worx, normalized=False).values()))
            ),
        ]
        ours, scores = timed(
            lambda network=network: nd.betweenness(unused(network), threads=THREADS)
        )
        cells = []
        for rival in rivals[: 2 if weights else 3]:
            theirs, their_scores = timed(rival)
            np.testing.assert_allclose(scores, their_scores, rtol=1e-9, atol=1e-6)
            cells.append(f"{theirs / ours:.1f}x slower")
        row(name, delays, f"{ours:.2f} s", *cells, *["takes no weights"] * bool(weights))


def threads():
    """Two threads, beside what the machine gets done in two separate one-thread runs."""
    heading("Method", "Network", "One thread", "Two", "Two separate runs", "Share of their rate")
    for method, name in (
        ("auto", "flat-power-law"),
        ("auto", "dblp"),
        ("auto", "ny"),
        ("gs", "dblp"),
    ):
        network = networks.load(name)

        def run(count, network=network, method=method):
            return nd.minimize(unused(network), BUDGET, method, threads=count)

        one = two = both = math.inf
        with ThreadPoolExecutor(2) as pool:
            # In turns, so that a slow spell of the machine falls on all three.
            for _ in range(5):
                (alone, first), (shared, second) = (timed(partial(run, count)) for count in (1, 2))
                assert first == second
                apart, _ = timed(lambda pool=pool, run=run: list(pool.map(run, (1, 1))))
                one, two, both = min(one, alone), min(two, shared), min(both, apart)
        row(method, name, f"{one:.2f} s", f"{two:.2f} s", f"{both:.2f} s", f"{both / 2 / two:.0%}")


CHILD = """
import json, pickle, re, sys, time
import netdelay as nd
network, options = pickle.load(open(sys.argv[1], "rb"))
start = time.perf_counter()
plan = nd.minimize(network, **options)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([time.perf_counter() - start, int(peak) * 1024 / 1e9, plan.nodes]))
"""


def alone(network, **options):
    """Seconds, peak gigabytes and nodes of a plan made in a process of its own."""
    with tempfile.NamedTemporaryFile() as file:
        pickle.dump((network, {"threads": THREADS, **options}), file)
        file.flush()
        return json.loads(subprocess.check_output([sys.executable, "-c", CHILD, file.name]))


def growth():
    in_processes(
        ("grqc", "real", "auto", BUDGET, None),
        ("dblp-piece", "heavy", "auto", BUDGET, None),
        ("ny-piece", "real", "auto", BUDGET, None),
        ("power-law-100k", "tens", "auto", BUDGET, None),
        ("flat-power-law", "tens", "auto", BUDGET, None),
        ("flat-power-law", "tens", "auto", BUDGET, "500MB"),
        ("power-law", "real", "gs", PAPER_BUDGET, None),
        *(("dblp", "tens", "auto", budget, None) for budget in (50, 500)),
        ("dblp", "tens", "gs", 50, None),
    )


def largest():
    in_processes(("flat-power-law-11m", "tens", "auto", BUDGET, None))


def in_processes(*cases):
    heading(
        "Network", "Delays", "Method", "Budget", "max_memory", "Time", "In searches", "Peak memory"
    )
    plans = {}
    for name, delays, method, budget, limit in cases:
        network = networks.load(name, delays)
        search = search_time(network, 1 if network.num_nodes > 5e6 else 3)
        seconds, peak, nodes = alone(network, method=method, budget=budget, max_memory=limit)
        assert plans.setdefault((name, delays, method, budget), nodes) == nodes
        cells = f"{seconds:.1f} s", f"{seconds / search:.0f}", f"{peak:.2f} GB"
        row(name, delays, method, budget, limit or "", *cells)


def shapes():
    """gs on awkward networks: the kernel that is chosen, against every other and against SciPy."""
    heading("Network", "Delays", "Our time", "Against the best kernel", "Against SciPy's searches")
    cases = [
        (name, "tens")
        for name in ("path", "grid", "star", "tree", "clique", "small-components", "hub-with-tail")
    ]
    odd_delays = ("half-zero", "1e-6-to-1e9", "past-16-bits", "past-32-bits")
    cases += [(name, delays) for name in ("power-law-100k", "ny") for delays in odd_delays]
    pairs = 64
    for name, delays in cases:
        network = networks.load(name, delays)
        pick = partial(choose, network, 1, "gs", samples=pairs)
        theirs = 2 * pairs * search_time(network, 3)
        ours, picks = timed(pick, 2)
        best = ours
        for kernel in ("sweep", "dijkstra"):
            for contraction in ("none", "light", "deep"):
                with search_style(kernel=kernel, contraction=contraction):
                    best = min(best, time_within(best, pick, picks))
        cells = f"{ours:.2f} s", f"{ours / best:.1f}x the time", f"{theirs / ours:.1f}x faster"
        row(name, delays, *cells)


def time_within(limit, pick, expected):
    """The time of `pick`, or infinity once it has taken longer than `limit`."""
    start = time.perf_counter()

    def give_up(*_):
        if time.perf_counter() - start > limit:
            raise TimeoutError

    try:
        seconds, picks = timed(partial(pick, progress=give_up))
    except TimeoutError:
        return math.inf
    assert picks == expected
    return seconds


def demand():
    """auto with budget 10 on directed roads with link delays and zones of demand."""
    heading(
        "Network",
        "Origins",
        "auto",
        "In searches",
        "Faster than a search from each origin for each pick",
    )
    for name, network in (
        ("Chicago Regional", networks.chicago_regional()),
        ("NY", networks.with_traffic("ny", 1000)),
    ):
        search, origins = search_time(network), len(network._model.origins())
        seconds, plan = timed(lambda network=network: minimize(unused(network), 10))
        assert plan.exact
        ratio = 10 * origins * search / seconds
        row(
            name,
            origins,
            f"{seconds:.1f} s",
            f"{seconds / search:.0f}",
            f"{ratio:.0f}x",
        )


def imports():
    heading("Command", "Heavy modules imported")
    for command in (["-c", "import netdelay"], ["-m", "netdelay", "--help"]):
        log = subprocess.run(
            [sys.executable, "-X", "importtime", *command],
            capture_output=True,
            text=True,
            check=True,
        ).stderr
        heavy = [name for name in ("scipy", "pandas", "networkx", "matplotlib") if name in log]
        row(" ".join(command[1:]), ", ".join(heavy) or "none")


if __name__ == "__main__":
    parts = (auto, sampled, exact, betweenness, threads, growth, largest, shapes, demand, imports)
    run_parts(__doc__, {part.__name__: part for part in parts})

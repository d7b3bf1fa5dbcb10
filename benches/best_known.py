"""The best plan that any method, seed or long run has found for each case. It only improves."""

import json
from pathlib import Path

import numpy as np

from netdelay._engine.native import picks_of, solver
from netdelay._engine.options import Options

FILE = Path(__file__).with_name("best-known.json")
EXACT_NODES = 12_000
# Larger networks are judged on one sample, whose seed no search uses.
JUDGE, ORIGINS = Options(seed=99), 4_096
# The best of many noisy scores is too high, so the sample is larger where that is affordable.
MIDDLING_NODES, MIDDLING_ORIGINS = 100_000, 32_768


def reductions(network, plans):
    """Each plan's reduction, all on the same trips."""
    distinct = list(dict.fromkeys(map(frozenset, plans)))
    picks = [sorted(picks_of(network, plan)) for plan in distinct]
    core = solver(network._model, JUDGE)
    if network.num_nodes <= EXACT_NODES:
        scores = core.score(picks, True, None, False)
    else:
        is_middling = network.num_nodes <= MIDDLING_NODES
        scores = core.score_closely(picks, MIDDLING_ORIGINS if is_middling else ORIGINS)
    shares = [sum(score["gains"]) / score["before"] for (score,) in scores]
    return np.array([shares[distinct.index(frozenset(plan))] for plan in plans])


def shares(case, network, plans):
    """Each plan's share of the best reduction known. A plan that beats it takes its place."""
    known = json.loads(FILE.read_text()) if FILE.exists() else {}
    rivals = [*([known[case]["nodes"]] if case in known else []), *plans]
    found = reductions(network, rivals)
    best = int(found.argmax())
    known[case] = {"reduction": round(float(found[best]), 6), "nodes": sorted(rivals[best])}
    lines = (f" {json.dumps(name)}: {json.dumps(known[name])}" for name in sorted(known))
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return found[-len(plans) :] / found[best]

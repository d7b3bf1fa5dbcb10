"""Prints plans that run the vector code, so that two processors can be compared."""

import random
import sys

from numpy._core._multiarray_umath import __cpu_features__

import netdelay as nd

if "--without-avx" in sys.argv and (__cpu_features__["AVX"] or __cpu_features__["AVX2"]):
    sys.exit("this processor has AVX, so the check would prove nothing")

SIZE, SIDE = 400, 20
draw = random.Random(0)
hubs = [(node, int(node * draw.random() ** 2)) for node in range(1, SIZE) for _ in range(3)]
grid = [(node, node + step) for node in range(SIZE - SIDE) for step in (1, SIDE)]
delays = {
    "equal": [1] * SIZE,
    "whole": [draw.randint(1, 10) for _ in range(SIZE)],
    "real": [draw.uniform(1, 10) for _ in range(SIZE)],
}
for shape, edges in {"hubs": hubs, "grid": grid}.items():
    for kind, values in delays.items():
        network = nd.Network.from_edges(edges, values)
        for method in ("greedy", "path-cen", "pcs" if kind == "equal" else "gs"):
            plan = nd.minimize(network, 2, method)
            print(shape, kind, method, plan.nodes, f"{plan.reduction:.9f}")

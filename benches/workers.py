"""Measures Dask workers on this machine, and projects to a cluster. Needs Linux.

python benches/workers.py [speed] [projection] [memory]

Each part prints its Markdown for docs/performance.md.
`memory` writes a file of 1.6 GB and needs 16 GB. NETDELAY_SMALL=1 tries every part in seconds.
NETDELAY_EFFORT=normal makes `memory` plan at the default effort, which takes longer.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import textwrap
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

import networks
import numpy as np
from common import THREADS, heading, row, run_parts, timed, unused

import netdelay as nd
from netdelay._engine.workers.cluster import ClusterPool
from netdelay._engine.workers.parcels import Parcels
from netdelay._engine.workers.team import Team

IS_SMALL = bool(os.environ.get("NETDELAY_SMALL"))
SCORED, SEARCHED = ("dblp-piece", "dblp-piece") if IS_SMALL else ("enron", "dblp")
LINKS = 500_000 if IS_SMALL else 101_000_000  # A few are repeats, which reading merges.
BUDGET = 10
EFFORT = os.environ.get("NETDELAY_EFFORT", "quick")

MACHINES = (8, 64)
BYTES_A_SECOND = 1.25e9  # The projection's link to the caller: 10 Gbit/s.


def paragraph(text):
    print("\n" + textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False))


@contextmanager
def cluster(workers, threads):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=threads,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as running,
        Client(running) as client,
    ):
        yield client


def exact_score(network, **options):
    hubs = np.argsort(-np.bincount(networks.links(network)[0]), kind="stable")[:BUDGET]
    picks = network._labels_at(hubs)
    return lambda: nd.evaluate(unused(network), picks, exact=True, **options)


def thorough_search(network, **options):
    return lambda: nd.minimize(unused(network), BUDGET, effort="thorough", **options)


def speed():
    network = networks.load(SCORED, "real")
    local = spread = math.inf
    with cluster(THREADS, 1) as client:
        # In turns, so that a slow spell of the machine falls on both.
        for _ in range(5):
            seconds, expected = timed(exact_score(network, threads=THREADS))
            local = min(local, seconds)
            seconds, plan = timed(exact_score(network, executor=client))
            spread = min(spread, seconds)
            assert plan == expected
    share = local / spread
    paragraph(f"""An exact score of {BUDGET} hubs with real-valued delays, on local threads and on
        one-thread Dask workers on loopback: the best of five runs, in turns. Each run on workers
        sends the network and prepares it there.""")
    heading("Exact score", f"{THREADS} threads", f"{THREADS} workers", "Speed")
    reached = f"{share:.0%}"
    row(SCORED, f"{local:.2f} s", f"{spread:.2f} s", reached)


@dataclass
class Job:
    """One sum that went to the worker."""

    items: int
    wall: float = 0.0
    busy: list[float] = field(default_factory=list)  # The seconds of each piece.
    shared: int = 0  # The bytes that every worker needs.
    returned: int = 0

    def projected(self, machines):
        """Only the work itself shrinks, and no further than to one item for each thread.

        Every worker prepares the network and receives the shared bytes, which the workers pass on,
        doubling their copies in each round. The waits between pieces stay as measured.
        """
        used = min(machines, math.ceil(self.items / THREADS))
        work = sum(self.busy)
        sent = self.shared * (1 + math.log2(used)) + self.returned
        return self.wall - work + work / used + sent / BYTES_A_SECOND


@contextmanager
def recording():
    """Gives the jobs of the calls within, and the bytes that they send, by kind."""
    jobs, sent = [], {"part": 0, "brief": 0, "table": 0, "task": 0}
    add_up, submit, data = Team.add_up, ClusterPool.submit, Parcels.data

    def timed_job(team, recipe, progress, stage, brief, table, count, *rest):
        jobs.append(job := Job(count))
        job.wall, replies = timed(
            lambda: add_up(team, recipe, progress, stage, brief, table, count, *rest)
        )
        job.returned = sum(map(len, replies))
        return replies

    def counted_task(pool, worker, task, missing):
        sent["task"] += len(task.data)
        future, job = submit(pool, worker, task, missing), jobs[-1]
        future.add_done_callback(lambda done: job.busy.append(done.result().seconds))
        return future

    def counted_parcel(parcels, name):
        parcel = data(parcels, name)
        sent[name.partition("-")[0]] += len(parcel)
        jobs[-1].shared += len(parcel)
        return parcel

    with (
        patch.object(Team, "add_up", timed_job),
        patch.object(ClusterPool, "submit", counted_task),
        patch.object(Parcels, "data", counted_parcel),
    ):
        yield jobs, sent


def projection():
    cases = {
        f"exact score, {SCORED}": (exact_score, networks.load(SCORED, "real")),
        f"thorough search, {SEARCHED}": (thorough_search, networks.load(SEARCHED, "real")),
    }
    measured, projected = [], []
    with cluster(1, THREADS) as client:
        for name, (call, network) in cases.items():
            local, expected = timed(call(network, threads=THREADS))
            with recording() as (jobs, sent):
                wall, plan = timed(call(network, threads=THREADS, executor=client))
            assert plan == expected
            serial = 1 - sum(sum(job.busy) for job in jobs) / wall
            sizes = (*sent.values(), sum(job.returned for job in jobs))
            figures = (f"{local:.1f} s", f"{wall:.1f} s", len(jobs), f"{serial:.1%}")
            measured.append((name, *figures, *(f"{size / 1e6:,.3f} MB" for size in sizes)))
            on_caller = wall - sum(job.wall for job in jobs)
            times = [on_caller + sum(job.projected(each) for job in jobs) for each in MACHINES]
            projected.append((name, *(f"{each:.1f} s, {local / each:.1f}x" for each in times)))
    sizes = ("Network", "Trips and plans", "Tables", "Tasks", "Replies")
    paragraph(f"""Here one Dask worker has {THREADS} threads while the caller waits, so each is
        timed undisturbed. The **serial share** is all of that run but the worker's time on its
        pieces. The first three sizes go to every worker; tasks and replies are totals.""")
    heading("Measured", "Local", "One worker", "Sums sent", "Serial share", *sizes)
    for cells in measured:
        row(*cells)
    paragraph(f"""The next table is a **projection** from those figures: no cluster was measured.
        The serial share stays, and each sum is divided among the machines, down to one item a
        thread. Bytes move at {BYTES_A_SECOND * 8 / 1e9:g} Gbit/s, and workers pass the network on
        to each other. Each cell is the time, and the gain over one machine. **Each worker must hold
        the whole network**, so more machines buy time, not room.""")
    heading("Projection, not measured", *(f"{each} machines like this" for each in MACHINES))
    for cells in projected:
        row(*cells)


def write_power_law(path, links):
    """The model of `networks.power_law`, with five links a node, a block at a time."""
    random, nodes, block = np.random.default_rng(0), links // 5, 1_000_000
    labels = random.permutation(nodes)
    with path.open("w") as file:
        file.write("source,target\n")
        for start in range(0, links, block):
            numbers = np.arange(start, min(start + block, links)) + 1
            tails = np.where(numbers < nodes, numbers, nodes * random.random(len(numbers)) ** 3)
            heads = np.minimum(numbers, nodes) * random.random(len(numbers)) ** 3
            ends = labels[np.c_[tails, heads].astype(np.int64)].ravel().tolist()
            file.write("%d,%d\n" * len(numbers) % tuple(ends))


def peak_bytes():
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def file_to_plan(path):
    """Runs in a process of its own, so that the peak is its own. It sets no `max_memory`."""
    reading, network = timed(lambda: nd.read(path))
    network = network.with_delays(networks.make_delays(network, "real"))
    read_peak, began = peak_bytes(), time.perf_counter()
    plan = nd.minimize(network, BUDGET, effort=EFFORT, threads=THREADS)
    sizes = network.num_nodes, network.num_edges
    times = reading, time.perf_counter() - began
    print(json.dumps([*sizes, *times, read_peak, peak_bytes(), plan.reduction]))


def memory():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "links.csv"
        write_power_law(path, LINKS)
        output = subprocess.check_output([sys.executable, __file__, "--plan", str(path)])
    nodes, links, reading, planning, read_peak, peak, reduction = json.loads(output)
    paragraph(f"""On one machine, from a CSV file of a generated power law to a plan of {BUDGET},
        with real-valued delays, `effort="{EFFORT}"` and no `max_memory`. The peak is the process's
        largest resident size.""")
    heading("Nodes", "Links", "Reading", "Planning", "Reduction", "Peak once read", "Peak")
    row(
        f"{nodes:,}",
        f"{links:,}",
        f"{reading:.0f} s",
        f"{planning:.0f} s",
        f"{reduction:.1%}",
        f"{read_peak / 1e9:.2f} GB",
        f"{peak / 1e9:.2f} GB",
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--plan"]:
        file_to_plan(sys.argv[2])
    else:
        run_parts(__doc__, {"speed": speed, "projection": projection, "memory": memory})

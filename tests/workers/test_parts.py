"""Pieces, parcels and progress, by themselves."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from spread import network

from netdelay._engine.workers.parcels import Parcels, keep, unpack
from netdelay._engine.workers.pieces import GuidedBacklog
from netdelay._engine.workers.progress import WholeStage


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(
    st.integers(1, 3_000),
    st.floats(0, 1e6),
    st.lists(st.integers(1, 64), min_size=1, max_size=5),
    st.randoms(use_true_random=True),
)
def test_the_pieces_cover_every_item_once_whatever_is_lost(count, seconds, threads, random):
    backlog, out, done = GuidedBacklog(count, seconds), [], []
    while backlog.waiting or out:
        while backlog.waiting and len(out) < len(threads):
            out.append(backlog.take(random.choice(threads), sum(threads)))
        piece = out.pop(random.randrange(len(out)))
        assert len(piece) > 0
        if random.random() < 0.2:
            backlog.lose(piece)
        else:
            backlog.finish(piece, random.random())
            done += piece
    assert sorted(done) == list(range(count))


def test_pieces_shrink_to_the_end_and_fill_a_workers_threads():
    backlog, sizes = GuidedBacklog(10_000, 1_000.0), []
    while backlog.waiting:
        sizes.append(len(backlog.take(4, 8)))
    assert sizes == sorted(sizes, reverse=True)
    assert (sizes[0], sizes[-2]) == (400, 20)
    assert not any(size % 4 for size in sizes)


def delivered(parcels, packed, contents):
    for name in packed.needs:
        if name not in contents:
            keep(name, parcels.data(name), contents)
    return unpack(packed.data, contents)


def test_models_share_their_arrays_on_a_worker_too():
    model, parcels, contents = network("roads")._model, Parcels(), {}
    other = replace(model, links=replace(model.links, delays=2 * model.links.delays))
    packed = parcels.pack([model, other, model])
    first, second, third = delivered(parcels, packed, contents)
    assert len(packed.data) < 100
    assert first is third
    assert first.links.tails is second.links.tails
    np.testing.assert_array_equal(second.links.delays, other.links.delays)
    assert delivered(parcels, parcels.pack((other,)), contents)[0] is second


def test_a_large_brief_travels_once_and_gives_way_to_the_next():
    parcels, contents = Parcels(), {}
    briefs = [bytes([fill]) * 100_000 for fill in (1, 1, 2)] + [b"small"]
    needs = []
    for data in briefs:
        packed = parcels.pack([parcels.passing("brief", data)])
        assert delivered(parcels, packed, contents)[0].data == data
        assert len(contents) == len(parcels.contents) == 1
        needs.append(packed.needs)
    assert needs[0] == needs[1] != needs[2]
    assert needs[3] == ()


def test_a_table_stays_while_briefs_come_and_go():
    parcels, contents, table = Parcels(), {}, bytes(100_000)
    needs = []
    for fill in (1, 2):
        order = parcels.passing("brief", bytes([fill]) * 100_000), parcels.passing("table", table)
        packed = parcels.pack(order)
        assert delivered(parcels, packed, contents)[1].data == table
        assert len(contents) == 2
        needs.append(set(packed.needs))
    assert len(needs[0] & needs[1]) == 1


def test_a_sum_counts_on_from_the_report_of_its_own_stage():
    shown = []
    progress = WholeStage(lambda *report: shown.append(report))
    progress("scoring", 0, 20)
    for stage in ("scoring", "scoring", "scoring", "searching pairs"):
        with progress.in_sum():
            progress(stage, 4, 10)
            progress(stage, 10, 10)
    shares = [done / total for _, done, total in shown]
    assert shares == [0, 0.2, 0.5, 0.7, 1, 0.4, 1, 0.4, 1]

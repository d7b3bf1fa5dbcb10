import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from network_facts import by_node, link_delays, links, marked, noted, trips, two_way

import netdelay as nd
from netdelay import InputError, Network

PATH = Network.from_edges([("a", "b"), ("b", "c"), ("c", "d")], {"a": 1, "b": 4, "c": 2, "d": 8})


def test_integers_ascend_and_other_labels_keep_their_order():
    assert Network.from_edges([(9, 2), (2, -4)]).nodes == (-4, 2, 9)
    assert Network.from_edges([("z", (0, 1)), ((0, 1), 5)]).nodes == ("z", (0, 1), 5)
    assert Network.from_edges([(2**70, 1)]).nodes == (2**70, 1)


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i4", "u8", "f2", "f4", "f8", object])
def test_arrays_of_any_type_stride_and_protection(dtype):
    edges = np.array([[0, 9, 1], [1, 9, 2]], dtype)[:, ::2]
    delays = np.array([3, 0, 2, 0, 1], dtype)[::-2]
    edges.flags.writeable = delays.flags.writeable = False
    network = Network.from_edges(edges, delays)
    assert links(network) == two_way((0, 1), (1, 2))
    assert by_node(network) == {0: 1, 1: 2, 2: 3}
    assert {type(node) for node in network.nodes} == {int}


def test_huge_ids_stay_distinct():
    ids = [2**53, 2**53 + 1, 2**63 - 1, 2**64 - 1]
    assert Network.from_edges(np.array([ids[:2], ids[2:]], np.uint64)).nodes == tuple(ids)
    assert Network.from_edges([ids[:2], (0, ids[2])]).nodes == (0, *ids[:3])


def test_it_keeps_copies_that_cannot_change():
    edges, delays = np.array([[0, 1]], np.uint32), np.array([1.0, 2.0])
    network = pickle.loads(pickle.dumps(Network.from_edges(edges, delays), protocol=4))
    edges[0, 1], delays[0] = 0, 7
    assert (network.num_edges, network.delays.tolist()) == (1, [1, 2])
    assert not network.delays.flags.writeable
    with pytest.raises(AttributeError):
        network.nodes = ()


def test_nodes_without_links():
    assert Network.from_edges([], [5]).nodes == (0,)
    assert Network.from_edges(np.empty((0, 2)), {"a": 1, "b": 2}).nodes == ("a", "b")
    assert Network.from_edges([(0, 2)], [1, 1, 1, 1]).nodes == (0, 1, 2, 3)
    assert Network.from_edges([("a", "a")]).num_edges == 0


def test_the_fastest_parallel_link_counts():
    network = Network.from_edges([(0, 1), (1, 0), (1, 1)], link_delays=[5, 3, 1])
    assert link_delays(network) == {(0, 1): 3}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([],), "empty"),
        (([(1, 2, 3)],), "not a pair"),
        ((["ab"],), "not a pair"),
        ((np.zeros((2, 3)),), r"\(m, 2\)"),
        (([(1, None)],), "None for a node"),
        ((np.array([[1, np.nan]]),), "nan for a node"),
        ((np.array([[1, np.inf]]),), "inf for a node"),
        (([([1], 2)],), "hashable"),
        (([("a", "b")], {"a": 1, "b": -1}), "node 'b' is negative"),
        (([("a", "b")], {"a": 1, "b": np.nan}), "node 'b' is NaN"),
        (([("a", "b")], {"a": 1, "b": "slow"}), "node 'b' is 'slow'"),
        (([(0, 1)], [1, np.inf]), "node 1 is infinite"),
        (([(0, 5)], [1, 1]), "no delay for node 5"),
        (([("a", "b")], {"a": 1, "B ": 1}), "'b' and 'B '.*default_delay"),
        (([(0, 1)], None, False, [1, 2]), "2 values for 1 edge"),
        (([(0, 1)], None, False, [-1]), "link from 0 to 1 is negative"),
    ],
)
def test_bad_input_names_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Network.from_edges(*arguments)


def test_delays_for_strangers_are_counted():
    with pytest.warns(nd.NetdelayWarning, match=r"2 nodes .* lacks") as caught:
        PATH.with_delays(dict.fromkeys("abcdxy", 1))
    assert caught[0].filename == __file__


def test_default_delay():
    assert PATH.with_delays({"a": 1, "b": 3}, default_delay="mean").delays.tolist() == [1, 3, 2, 2]
    assert noted(PATH.with_delays({"a": 1}, default_delay=0), "given to 3 nodes")


@pytest.mark.parametrize(
    "demand",
    [
        {("a", "c"): 2, ("d", "b"): 3, ("a", "a"): 9, ("b", "c"): 0},
        {"a": {"c": 2}, "d": {"b": 3}},
        [("a", "c", 1.5), ("d", "b", 3), ("a", "c", 0.5)],
        [[0, 0, 2, 0], [0, 0, 0, 0], [0, 0, 7, 0], [0, 3, 0, 0]],
        scipy.sparse.csr_array(([2, 3], ([0, 3], [2, 1])), shape=(4, 4)),
    ],
)
def test_forms_of_demand(demand):
    assert trips(PATH.with_demand(demand)) == {("a", "c"): 2, ("d", "b"): 3}


def test_sparse_demand_on_a_million_nodes():
    size = 10**6
    matrix = scipy.sparse.coo_array(([4.0], ([size - 1], [7])), shape=(size, size))
    assert trips(Network.from_edges([], np.ones(size)).with_demand(matrix)) == {(size - 1, 7): 4}


def test_weights_for_nodes_even_when_labels_are_pairs():
    assert by_node(PATH.with_demand({"a": 2, "d": 3}), "demand") == {"a": 2, "b": 0, "c": 0, "d": 3}
    grid = Network.from_edges([((0, 0), (0, 1))])
    assert grid.with_demand({(0, 1): 5})._model.demand.tolist() == [0, 5]
    assert trips(grid.with_demand({((0, 1), (0, 0)): 5})) == {((0, 1), (0, 0)): 5}


def test_upgrade_terms_add_up_and_follow_new_delays():
    network = PATH.with_upgrades(["b", "c"], {"b": 5, "c": 7}).with_upgrades(delays=0.25, step=2)
    network = network.with_delays(8)
    assert marked(network, "candidates") == {"b", "c"}
    assert by_node(network, "costs")["c"] == 7
    assert (network._model.remaining.tolist(), network._model.step) == ([2] * 4, 2)
    assert network._model.links is PATH._model.links


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda: PATH.with_demand({("a", "b"): -1}), "from 'a' to 'b' is negative"),
        (lambda: PATH.with_demand({("a", "B"): 1}), "unknown node 'B'; did you mean 'b'"),
        (lambda: PATH.with_demand(np.ones((2, 2))), "each of the 4 nodes"),
        (lambda: PATH.with_upgrades(["z"]), "candidates: unknown node 'z'"),
        (lambda: PATH.with_upgrades("a"), "list of nodes"),
        (lambda: PATH.with_upgrades(costs=[1, -2, 1, 1]), "cost of node 'b' is negative"),
        (lambda: PATH.with_upgrades(["a"], {"a": 1}).with_upgrades(["b"]), "no cost .*'b'"),
        (lambda: PATH.with_upgrades(delays={"c": 3}), "node 'c', 3, is above"),
        (lambda: PATH.with_upgrades(delays={"d": 3}).with_delays(1), "node 'd', 3, is above"),
        (lambda: PATH.with_upgrades(delays=5), "share"),
        (lambda: PATH.with_upgrades(step=0), "step"),
        (lambda: PATH.with_zones(["q"]), "zones: unknown node 'q'"),
        (lambda: PATH.with_places([1, 2]), "coordinates"),
    ],
)
def test_bad_facts_name_the_node(change, cause):
    with pytest.raises(InputError, match=cause):
        change()


def test_the_largest_component_carries_every_fact():
    network = (
        Network.from_edges([(0, 1), (3, 2), (3, 4)], [1, 2, 3, 4, 5], True, [7, 8, 9])
        .with_demand({(3, 4): 2, (0, 4): 1})
        .with_upgrades([0, 3], [5, 6, 7, 8, 9], 0.5, 1)
        .with_zones([2])
        .with_places({4: (1, 2)}, {3: "hub"})
        .largest_component()
    )
    assert link_delays(network) == {(3, 2): 8, (3, 4): 9}
    assert (by_node(network), trips(network)) == ({2: 3, 3: 4, 4: 5}, {(3, 4): 2})
    assert (marked(network, "candidates"), marked(network, "zones")) == ({3}, {2})
    assert by_node(network, "costs")[3] == 8
    assert by_node(network, "remaining")[4] == 2.5
    assert network._names == ("2", "hub", "4")
    assert network._coordinates[2].tolist() == [1, 2]
    assert network._position_of_text("hub") == network._position_of_text("3") == 1


def test_a_frame_of_edges_keeps_large_ids_and_refuses_gaps():
    edges = pd.DataFrame({"a": [2**60, 2**60 + 1], "b": [2.0, 2.0]})
    assert Network.from_edges(edges).nodes == (2, 2**60, 2**60 + 1)
    with pytest.raises(InputError, match="edge 1 has"):
        Network.from_edges(pd.DataFrame({"a": ["x", None], "b": ["y", "z"]}, dtype="string"))


def test_ones_and_zeros_choose_candidates():
    assert marked(PATH.with_upgrades({"a": 1, "b": 0}), "candidates") == {"a"}


def test_a_share_of_one_is_warned_of():
    with pytest.warns(nd.NetdelayWarning, match="leaves every delay whole"):
        PATH.with_upgrades(delays=1)


def test_equal_prices_of_the_candidates_are_equal_prices():
    network = PATH.with_upgrades(["b", "c"], {"b": 5, "c": 5})
    assert set(network._model.costs) == {5}


def test_later_facts_come_from_files_and_frames_too(save):
    path = save("node,delay,cost,remaining\na,2,5,1\nb,3,6,0\nc,4,7,2\nd,5,8,0\n", "nodes.csv")
    chosen = pd.DataFrame({"node": ["b", "c"]})
    network = PATH.with_delays(path).with_upgrades(chosen, pd.read_csv(path), path)
    assert by_node(network) == {"a": 2, "b": 3, "c": 4, "d": 5}
    assert marked(network, "candidates") == marked(PATH.with_zones(chosen), "zones") == {"b", "c"}
    plan = nd.evaluate(network, ["c"])
    assert (plan.spent, plan.steps[0].remaining) == (7, 2)
    with pytest.raises(InputError, match="over the input"):
        plan.save(path, network)

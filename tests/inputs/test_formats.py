import io
import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx
import scipy.io
import scipy.sparse
from network_facts import by_node, link_delays, links, marked, trips, two_way

import netdelay as nd
from netdelay import InputError, Network

DELAYS = {"Köln": 1.5, "a & b": 0, "C#": 7, "alone": 2}
TIMES = {("Köln", "a & b"): 2.5, ("C#", "a & b"): 4}


def sample(kind):
    graph = kind()
    graph.add_nodes_from((node, {"delay": float(delay)}) for node, delay in DELAYS.items())
    graph.add_edges_from((*ends, {"time": float(time)}) for ends, time in TIMES.items())
    return graph


def write_json(graph, file):
    file.write(json.dumps(nx.node_link_data(graph, edges="links")).encode())


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, write_json])
def test_what_networkx_writes(kind, write):
    file = io.BytesIO()
    write(sample(kind), file)
    network = nd.read(io.BytesIO(file.getvalue()), link_delays="time")
    assert (by_node(network), link_delays(network)) == (DELAYS, TIMES)
    assert network.directed == (kind is nx.DiGraph)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
def test_other_libraries_graphs_and_back(kind):
    graph = sample(kind)
    others = [igraph.Graph.from_networkx(graph), rx.networkx_converter(graph, keep_attributes=True)]
    for given in (graph, *others):
        network = Network.from_networkx(given, link_delays="time")
        again = Network.from_networkx(network.to_networkx(), link_delays="delay")
        assert (by_node(again), link_delays(again)) == (DELAYS, TIMES)
        assert again.directed == graph.is_directed()


def test_networkx_labels_and_attributes():
    graph = nx.MultiGraph([((0, 0), "1"), ("1", 1), (1, frozenset("x")), ("1", 1)])
    network = Network.from_networkx(graph)
    assert (network.nodes, network.num_edges) == (tuple(graph), 3)
    assert network.delays.tolist() == [1] * 4
    graph.nodes[1]["delay"] = 3
    with pytest.raises(InputError, match="no delay for 3 nodes"):
        Network.from_networkx(graph)
    with pytest.raises(InputError, match="no such attribute"):
        Network.from_networkx(graph, delays="wait")
    assert Network.from_networkx(graph, default_delay=0).delays.tolist() == [0, 0, 3, 0]
    assert Network.from_networkx(graph, delays=None).delays.tolist() == [1] * 4


def test_rustworkx_with_a_removed_node():
    graph = rx.generators.path_graph(4)
    graph.remove_node(1)
    assert (nd.read(graph).nodes, links(nd.read(graph))) == ((0, 2, 3), two_way((2, 3)))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
def test_data_frames(make):
    edges = make({"w": [2.0, 3.0], "p": ["NA", "007"], "q": ["007", "7"]})
    delays = make({"node": ["7", "NA", "007"], "delay": [1, 2, 3]})
    network = Network.from_dataframe(edges, "p", "q", delays=delays, link_delays="w")
    assert by_node(network) == {"NA": 2, "007": 3, "7": 1}
    assert link_delays(network) == {("007", "NA"): 2, ("007", "7"): 3}
    demand = make({"from": ["7"], "to": ["NA"], "trips": [4]})
    assert trips(network.with_demand(demand)) == {("7", "NA"): 4}
    with pytest.raises(InputError, match="row 2: column 'to' names no node"):
        Network.from_dataframe(make({"from": [1, 2], "to": [2, None]}))


def test_pandas_indexes():
    network = Network.from_dataframe(pd.DataFrame([[5, 6], [6, 7]]), 1, 0, directed=True)
    assert links(network) == {(6, 5), (7, 6)}
    assert by_node(network.with_delays(pd.Series({7: 1, 5: 2, 6: 3}))) == {5: 2, 6: 3, 7: 1}
    square = pd.DataFrame([[0, 1], [2, 0]], index=[7, 5], columns=[7, 5])
    assert trips(network.with_demand(square)) == {(7, 5): 1, (5, 7): 2}
    assert trips(network.with_demand(square.stack())) == {(7, 5): 1, (5, 7): 2}
    table = pd.DataFrame({"delay": [1, 2, 3], "cost": [4, 5, 6]}, index=[7, 5, 6])
    assert by_node(nd.read(pd.DataFrame([[5, 6], [6, 7]]), nodes=table), "costs")[7] == 4
    filtered = pd.DataFrame({0: [5, 6], 1: [6, 7]}, index=["x", "y"])
    assert links(Network.from_dataframe(filtered)) == two_way((5, 6), (6, 7))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok"])
def test_a_stored_zero_is_a_link(layout):
    matrix = scipy.sparse.coo_array(([0.0, 5.0], ([0, 1], [1, 2])), shape=(4, 4)).asformat(layout)
    network = Network.from_scipy(matrix, [1, 2, 3, 4], link_delays=True)
    assert (link_delays(network), network.num_nodes) == ({(0, 1): 0, (1, 2): 5}, 4)


def test_symmetric_matrices_are_two_way():
    assert links(Network.from_scipy(np.array([[0, 1], [1, 0]]))) == two_way((0, 1))
    with pytest.raises(InputError, match="square"):
        Network.from_scipy(np.ones((2, 3)))


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("make", [scipy.sparse.coo_array, np.array])
def test_what_scipy_writes(make, symmetry):
    values = np.array([[0, 2.5, 0, 0], [2.5, 0, 4, 0], [0, 4, 0, 0], [0, 0, 0, 0]])
    file = io.BytesIO()
    scipy.io.mmwrite(file, make(values), symmetry=symmetry)
    network = nd.read(io.BytesIO(file.getvalue()), link_delays="weight", directed=True)
    assert link_delays(network) == {(1, 2): 2.5, (2, 1): 2.5, (2, 3): 4, (3, 2): 4}
    assert network.nodes == (1, 2, 3, 4)


PATH, ARCS = two_way((1, 2), (2, 3)), {(1, 2), (2, 3)}
TNTP = "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ a b\n"
SAMPLES = {
    "metis": ("% c\n4 2\n2\n1 3\n% c\n2\n\n", PATH),
    "metis weighted": ("4 2 011 2\n1 1 2 9\n1 1 1 9 3 8\n1 1 2 8\n1 1\n", PATH),
    "metis cycle": ("4 4\n2 4\n1 3\n2 4\n1 3\n", PATH | two_way((3, 4), (4, 1))),
    "pace one-way": ("4 2 0\n2\n3\n\n\n", ARCS),
    "pace": ("c x\np tw 4 2\n1 2\nc y\n2 3\n", PATH),
    "dimacs": ("c x\np sp 4 2\na 1 2 7\na 2 3 8\n", ARCS),
    "dimacs edges": ("p edge 4 2\ne 1 2\ne 2 3\n", PATH),
    "dimacs flow": ("p max 4 2\nn 1 s\nn 3 t\na 1 2 7\na 2 3 8\n", ARCS),
    "stp": ("SECTION Graph\nNodes 4\nEdges 2\nE 1 2 5\nE 2 3 4\nEND\n\nEOF\n", PATH),
    "mtx": ("%%MatrixMarket matrix coordinate pattern symmetric\n%\n4 4 2\n2 1\n3 2\n", PATH),
    "konect": ("% asym positive\n% 2 4 4\n1 2 1 100\n2 3 1 200\n", ARCS),
    "tntp": (TNTP + "\t1\t2\t9\t1\t0\t;\n\t2\t3\t9\t1\t6;\n", ARCS),
    "pajek": ('*Network n\n*Vertices 4\n1 "a b" 0.1 0.2\n*Arcs\n*Edges\n1 2 1 c Red\n2 3\n', PATH),
    "pajek lists": ("*vertices 4\n*arcslist\n1 2\n2 3\n4\n", ARCS),
    "pajek mixed": ("*Vertices 4\r*Arcs\r1 2\r*Edgeslist\r2 3\r", ARCS | {(3, 2)}),
    "pajek matrix": ("*Vertices 4\n*Matrix\n0 1 0 0\n0 0 1 0\n0 0 0 0\n0 0 0 0\n", ARCS),
    "matrix": (",1,2,3,4\n2,1,0,1,0\n1,0,1,,\n3,0,1,0,0\n4,0,0,0,0\n", PATH),
    "matrix, header only": ("1 2 3 4\n0 1 0 0\n0 0 1 0\n0 0 0 0\n0 0 0 0\n", ARCS),
    "self-loop": ("1 2\n2 3\n4 4\n", PATH),
    "gml": (
        'graph [ node [id 1 label "é"] node [id 2 label "é"] node [id 3] node [id 4]\n'
        "edge [source 1 target 2] edge [source 2 target 1] edge [source 2 target 3] ]",
        PATH,
    ),
    "graphml mixed": (
        '<graphml><graph edgedefault="directed"><node id="1"/><node id="2"/><node id="3"/>'
        '<node id="4"/><edge source="1" target="2"/>'
        '<edge source="2" target="3" directed="false"/></graph></graphml>',
        ARCS | {(3, 2)},
    ),
    "gexf": (
        '<gexf><graph defaultedgetype="directed"><nodes><node id="1"/><node id="2"/><node id="3"/>'
        '<node id="4"/></nodes><edges><edge source="1" target="2"/><edge source="2" target="3"/>'
        "</edges></graph></gexf>",
        ARCS,
    ),
    "node-link": (
        '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}],\n'
        '"edges": [{"source": 1, "target": 2}, {"source": 2, "target": 3}]}',
        PATH,
    ),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_formats_keep_numbers_direction_and_lone_nodes(save, name, ending):
    text, expected = SAMPLES[name]
    network = nd.read(save(text.replace("\n", ending)))
    assert (network.nodes, links(network)) == ((1, 2, 3, 4), expected)


@pytest.mark.parametrize(
    "name", ["metis weighted", "pace", "dimacs", "mtx", "konect", "tntp", "pajek matrix", "matrix"]
)
def test_a_file_without_its_last_line_is_an_error(save, name):
    lines = SAMPLES[name][0].splitlines(keepends=True)
    with pytest.raises(InputError, match="cut off"):
        nd.read(save("".join(lines[:-1])))


@pytest.mark.parametrize("name", ["gml", "graphml mixed", "gexf", "node-link"])
def test_a_document_cut_anywhere_is_an_error(save, name):
    text = SAMPLES[name][0]
    for size in range(20, len(text), 7):
        with pytest.raises(InputError, match=r"cut off|damaged"):
            nd.read(save(text[:size]))


def test_format_overrules_the_content(save):
    path = save(SAMPLES["metis cycle"][0])
    assert links(nd.read(path, format="edgelist")) == two_way((2, 4), (1, 3))
    assert links(nd.read(save("0 1\n0 0\n"), format="matrix")) == {(0, 1)}
    with pytest.raises(InputError, match="unknown format 'dot'; the formats are graphml"):
        nd.read(path, format="dot")


def test_matrices_without_labels_or_corner(save):
    assert links(nd.read(save("0 1 0\n1 0 1\n0 1 0\n"))) == two_way((0, 1), (1, 2))
    from_r = '"a" "b" "c"\n"a" 0 1 0\n"b" 0 0 1\n"c" 0 0 0\n'
    for text in (from_r, "a,b,c\n0,1,0\n0,0,1\n0,0,0\n"):
        assert links(nd.read(save(text))) == {("a", "b"), ("b", "c")}


def test_tntp_zones_and_link_times(save):
    network = nd.read(save(SAMPLES["tntp"][0]), 2, link_delays="Free Flow Time")
    assert (marked(network, "zones"), link_delays(network)) == ({1}, {(1, 2): 0, (2, 3): 6})
    short = "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 9\n<END OF METADATA>\nOrigin 1\n 3 : 5.0;\n"
    with pytest.raises(InputError, match="cut off"):
        network.with_demand(save(short))
    with pytest.warns(nd.NetdelayWarning, match="is the file whole"):
        network.with_demand(save(short.replace("5.0", "8.999")))


def test_graphml_defaults_and_numbers_as_strings(save):
    text = """<graphml><key id="d" for="node" attr.name="wait" attr.type="string">
    <default>2.5</default></key><graph edgedefault="undirected"><node id="a"/>
    <node id="b"><data key="d"> 4 </data></node><edge source="a" target="b"/></graph></graphml>"""
    assert by_node(nd.read(save(text), "wait")) == {"a": 2.5, "b": 4}


def test_a_delay_table_may_use_the_names_in_the_file(save):
    path = save('*Vertices 2\n1 "Ann"\n2 "Bo"\n*Edges\n1 2\n')
    assert by_node(nd.read(path, save("Bo,1\nAnn,2\n"))) == {1: 2, 2: 1}


def test_renumbered_integer_nodes_get_their_own_numbers_back(save):
    graph = nx.Graph([(2, 1), (1, 3)])
    for lines in (nx.generate_pajek(graph), nx.generate_gml(graph)):
        assert links(nd.read(save("\n".join(lines)))) == two_way((2, 1), (1, 3))


def test_the_sides_of_a_bipartite_konect_file_stay_apart(save):
    for counts in ("", "% 2 1 2\n"):
        network = nd.read(save(f"% bip unweighted\n{counts}1 1\n1 2\n"))
        assert links(network) == two_way(("L1", "R1"), ("L1", "R2"))


def test_d3_names_ends_by_position(save):
    text = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}'
    assert links(nd.read(save(text))) == two_way(("a", "b"))


def test_dimacs_coordinates(save):
    places = save("c x\np aux sp co 4\nv 2 -73 41\nv 1 -74 40\n")
    network = nd.read(save(SAMPLES["dimacs"][0]), coordinates=places)
    assert network._coordinates[:2].tolist() == [[-74, 40], [-73, 41]]

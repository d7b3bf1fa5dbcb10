"""The command line's input options, and `netdelay info`."""

import argparse
import gzip
import json
import os
import subprocess
import sys

import pytest
from network_facts import by_node, link_delays, marked

from netdelay._cli import info, inputs


def parsed(*arguments):
    parser = argparse.ArgumentParser()
    info.add_arguments(parser)
    return parser.parse_args([str(argument) for argument in arguments])


def test_flags_reach_the_network(save):
    edges, delays = save("p,q,t\n1,2,7\n2,3,8\n"), save("n,a,b\n1,4,0\n2,8,0\n")
    args = parsed(
        *(edges, "--delays", f"{delays}:a", "--default-delay", 2, "--directed", "--link-delays", 3),
        *("--column", "source=q", "--column", "target=p", "--candidates", "1,2", "--zones", 3),
        *("--costs", 5, "--remaining", "25%", "--step", 1),
    )
    network = inputs.load(args)
    assert link_delays(network) == {(2, 1): 7, (3, 2): 8}
    assert by_node(network, "remaining") == {1: 1, 2: 2, 3: 0.5}
    assert (marked(network, "candidates"), marked(network, "zones")) == ({1, 2}, {3})
    assert (by_node(network, "costs")[1], network._model.step) == (5, 1)
    assert inputs.input_paths(args) == [edges, delays]


def test_info_shows_how_the_files_were_understood(save, capsys):
    files = save("Von;Nach;km\n1;2;5\n2;1;5\n3;3;0\n"), "--delays", save("1;0,5\n2;1\n3;1,5\n")
    assert info.run(parsed(*files)) == 0
    printed = capsys.readouterr().out
    assert "semicolon-separated; edge list; a header; links from column 'Von'" in printed
    assert "decimal commas" in printed
    assert "1, two-way, after dropping 1 self-loop and 1 repeat" in printed
    info.run(parsed(*files, "--json"))
    facts = json.loads(capsys.readouterr().out)
    assert (facts["num_nodes"], facts["num_edges"], facts["components"]) == (3, 1, 2)
    assert facts["delays"] == {"min": 0.5, "mean": 1, "max": 1.5}
    assert "left out the links' column 'km'" in facts["notes"][0]


def test_packed_standard_input_and_no_heavy_imports():
    program = (
        "import sys, netdelay as nd; print(nd.read('-', posts='-', default_delay=0)"
        ".delays.tolist(),"
        "{'scipy', 'pandas', 'networkx', 'matplotlib', 'pyarrow'} & set(sys.modules))"
    )
    log = gzip.compress(b"1 2 100\n1 3 160\n")
    result = subprocess.run([sys.executable, "-c", program], input=log, capture_output=True)
    assert result.stdout.split(b"] ") == [b"[60.0, 0.0, 0.0", b"set()" + os.linesep.encode()]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_the_native_pass():
    # The alarm stands in for Ctrl-C. The last line would fail, were the pass to get that far.
    program = """
import signal
from netdelay import _native
from netdelay._read.span import Span
span = Span.whole("x", b"1.5,2.5\\n" * 30_000_000 + b'"', "", ",")
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.01)
try:
    _native.read_numbers(span, [0, 1], ".")
except KeyboardInterrupt as error:
    print("interrupted", error.__context__)
"""
    assert subprocess.check_output([sys.executable, "-c", program]) == b"interrupted None\n"

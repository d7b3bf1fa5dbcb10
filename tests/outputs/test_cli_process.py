"""What only a real process shows: its imports, its terminal, its pipes and its signals."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

NETDELAY = [sys.executable, "-m", "netdelay"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and terminals")


@pytest.mark.parametrize("arguments", [["--help"], ["plan", "--help"], ["demo"]])
def test_no_heavy_library_is_imported(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "netdelay", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "netdelay" in imported
    assert not imported & {"scipy", "pandas", "networkx", "matplotlib", "jinja2"}


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_any_terminal_encoding_will_do(encoding, folder):
    (folder / "tokyo.csv").write_text("from,to\na,東京\n東京,b\n", "utf-8")
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    command = [*NETDELAY, "plan", "tokyo.csv", "-k", "1"]
    assert rb"\u6771\u4eac" in subprocess.check_output(command, env=environment)


@posix_only
def test_a_closed_pipe_is_quiet_and_the_files_are_still_written(folder):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*NETDELAY, "plan", "links.csv", "--delays", "delays.csv", "--output", "plan.csv"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"wrote plan.csv\n")


@posix_only
def test_a_file_on_standard_input_is_not_written_over(folder):
    with open("links.csv") as links:
        command = [*NETDELAY, "plan", "-", "--output", "links.csv"]
        result = subprocess.run(command, stdin=links, capture_output=True)
    assert result.returncode == 2
    assert b"over the input" in result.stderr


@posix_only
def test_long_work_shows_a_bar_on_a_terminal_and_ctrl_c_is_quiet(folder):
    links = "".join(f"{node} {node // 2}\n{node} {node - 1}\n" for node in range(1, 300_000))
    (folder / "large.txt").write_text(links)
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*NETDELAY, "plan", "large.txt", "--method", "it-path-cen", "--output", "plan.csv"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        # A test run in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
        os.close(screen)
        assert (process.wait(), process.stdout.read()) == (130, b"")
    assert b"Traceback" not in shown
    assert not (folder / "plan.csv").exists()

"""What the tests of whole sessions share."""
import contextlib
import os
import re
import signal
import socket
import subprocess
import time

import support

TOO_SPARSE = "the seeding is too sparse"  # what Meshless Pressure says of few_tracks


def few_tracks(folder):
    """Writes a part of the example recording, which solves quickly, and returns its path."""
    header, *rows = (support.ROOT / "Data/vortex-tracks.csv").read_text().splitlines(True)
    path = folder / "tracks.csv"
    path.write_text(header + "".join(row for row in rows if int(row.split(",")[0]) < 300))
    return path


@contextlib.contextmanager
def started(command, log, environment):
    """Runs a program during the block, and kills what is left of it: ParaView outlives SIGTERM."""
    with open(log, "w") as file:
        process = subprocess.Popen(list(map(str, command)), stdout=file, stderr=subprocess.STDOUT,
                                   env=environment, start_new_session=True)
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def free_port():
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def server(folder, environment, expected=()):
    """Gives the port of a pvserver for one client. It must end without a complaint."""
    port, log = free_port(), folder / "server.txt"
    with started(["pvserver", "--dr", f"--server-port={port}"], log, environment) as process:
        deadline = time.monotonic() + 120
        while "Accepting connection" not in log.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield port
        process.wait(60)
    assert not complaints(log, expected), log.read_text()


def complaints(log, expected=()):
    """`expected` are phrases of the warnings that the data deserve."""
    lines = re.findall(r".*(?:ERR\||WARN\||critical:|Traceback).*", log.read_text(errors="replace"))
    return [line for line in lines if not any(phrase in line for phrase in expected)]

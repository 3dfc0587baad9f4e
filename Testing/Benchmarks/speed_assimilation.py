"""Assimilate Tracks beside Qhull's triangulation of 10⁵ points (through SciPy).

Name sections as arguments to run only those: frame recording volume memory. Each prints the time
that passed and the processor time, since only the second means much on a busy machine. A number
among the arguments is the Effort.
"""
import resource
import sys
import time
import unittest
from typing import Any, Callable

import numpy as np
from scipy.spatial import Delaunay

from track_cases import TUNNEL, pv, reader_of_paths, support, tunnel_paths

INTERVAL, GAP = 0.03, 0.9
CHOICES = ("AssimilatedShare", "WindowFrames", "ModelSpacing", "ModelSteps")
EFFORT = next((float(word) for word in sys.argv[1:] if not word.isalpha()), 1)


def seconds(action: Callable[[], Any]) -> np.ndarray:
    start = np.array([time.perf_counter(), time.process_time()])
    action()
    return np.array([time.perf_counter(), time.process_time()]) - start


def update(paths: np.ndarray, frames: range) -> np.ndarray:
    tracks = reader_of_paths(paths, INTERVAL, 1)
    assimilated = pv.AssimilateTracks(Input=tracks, Effort=EFFORT, **TUNNEL)
    spent = seconds(lambda: [assimilated.UpdatePipeline(tracks.TimestepValues[i]) for i in frames])
    last = support.output(assimilated, time=tracks.TimestepValues[frames[-1]])
    print(f"{last.GetNumberOfPoints()} particles", *(
        f"{name} {support.field(last, name):.3g}" for name in CHOICES
        if last.GetFieldData().HasArray(name)), sep=", ")
    pv.Delete(assimilated)
    return spent / len(frames)


def report(name: str, spent: np.ndarray, baseline: np.ndarray) -> None:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{name}: {spent[0]:.1f} s, processor {spent[1]:.1f} s; {spent[0] / baseline[0]:.1f} and "
          f"{spent[1] / baseline[1]:.1f} times the baseline; peak so far {peak:.2f} GB", flush=True)


def tiled(paths: np.ndarray, copies: tuple[int, int]) -> np.ndarray:
    """Copies across the stream, as far apart as the model pads one. Closer ones would obey no
    equation, and the check would end the work early. One large flow needs less padding."""
    return np.concatenate([paths + [0, y * (2.6 + GAP), z * (2 + GAP)]
                           for y, z in np.ndindex(copies)], axis=1)


def main() -> None:
    chosen = list(filter(str.isalpha, sys.argv[1:])) or ["frame", "recording", "volume", "memory"]
    qhull = seconds(lambda: Delaunay(np.random.default_rng(1).random((100000, 3))))
    report("Qhull", qhull, qhull)
    paths, middle = tunnel_paths(5000), range(20, 21)
    if "frame" in chosen or "volume" in chosen:
        first = update(paths, middle)
        report("First frame, 5,000 particles", first, qhull)
    if "recording" in chosen:
        report("Each of 41 frames", update(paths, range(41)), qhull)
    if "volume" in chosen:
        report("Ten times the volume, against the first frame",
               update(tiled(paths, (2, 5)), middle), first)
    if "memory" in chosen:
        report("100,000 particles", update(tiled(paths, (4, 5)), middle), qhull)


if __name__ == "__main__":
    try:
        with support.Messages():
            sys.stdout = sys.__stdout__
            main()
    except unittest.SkipTest as reason:
        print(f"Skipped: {reason}")

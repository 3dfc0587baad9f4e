"""Noisy tracks drawn from the simulations of the reference data, through a file and Fit Tracks.

Each flow gives one frame's tracks, with their ExactPressure, and the fluid's properties. The seed
chooses the tracks and their noise.
"""
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import support
from support import array, output, pv

POSITION_NOISE = 0.001


def fit_noisy(paths: np.ndarray, interval: float, frame: int, truth: np.ndarray,
              random: np.random.Generator) -> Any:
    """`paths` [frame, track, 3] are exact, and NaN where a track is not seen."""
    frames, tracks = np.nonzero(np.isfinite(paths[..., 0]))
    positions = paths[frames, tracks] + random.normal(0, POSITION_NOISE, (len(frames), 3))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tracks.csv")
        np.savetxt(path, np.column_stack([tracks, interval * frames, positions]), fmt="%.8g",
                   delimiter=",", header="track,time [s],x [m],y [m],z [m]", comments="")
        fitted = output(pv.FitTracks(Input=pv.ParticleTrackReader(FileName=str(path))),
                        time=interval * frame)
    copy = fitted.NewInstance()
    copy.ShallowCopy(fitted)
    support.add_arrays(copy.GetPointData(), ExactPressure=truth[array(fitted, "TrackId")])
    return support.source(copy)


def turbulence(count: int, seed: int) -> tuple[Any, dict[str, float]]:
    folder, interval = support.reference("turbulence"), 0.03
    rows = np.loadtxt(folder / "tracks-exact.csv", delimiter=",", skiprows=1)
    truth = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1)[:, 10]
    paths = np.full((21, len(truth), 3), np.nan)
    paths[np.rint(rows[:, 1] / interval).astype(int), rows[:, 0].astype(int)] = rows[:, 2:]
    random = np.random.default_rng(seed)
    chosen = random.permutation(len(truth))[:count]
    return (fit_noisy(paths[:, chosen], interval, 10, truth[chosen], random),
            {"Density": 1, "KinematicViscosity": 0.011})


def tunnel(count: int, seed: int) -> tuple[Any, dict[str, float]]:
    """`count` tracks are in the volume at the scored frame."""
    data = np.load(support.reference("tunnel/tunnel.npz"))
    paths, frame, truth = data["x"], int(data["truth_frames"][1]), data["p"][1]
    random = np.random.default_rng(seed)
    order = random.permutation(len(truth))
    chosen = order[np.cumsum(np.isfinite(paths[frame, order, 0])) <= count]
    return (fit_noisy(paths[:, chosen], float(data["dt"]), frame, truth[chosen], random),
            {"Density": 1, "KinematicViscosity": float(data["nu"])})

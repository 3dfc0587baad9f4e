"""Reference tracks as pipeline sources, for the studies of Assimilate Tracks."""
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import support  # noqa: E402
from support import pv  # noqa: E402

NOISE = 0.001
TUNNEL: dict[str, Any] = dict(Density=1, KinematicViscosity=0.0045)
FOLDER = tempfile.TemporaryDirectory()


def reader_of(ids: np.ndarray, times: np.ndarray, positions: np.ndarray, seed: int) -> Any:
    """One row for each sighting; noise is added."""
    noisy = positions + NOISE * np.random.default_rng(seed).normal(size=positions.shape)
    path = Path(FOLDER.name, f"tracks{len(list(Path(FOLDER.name).iterdir()))}.csv")
    names = ["track_id", "time [s]", "x [m]", "y [m]", "z [m]"][:2 + positions.shape[1]]
    np.savetxt(path, np.column_stack([ids, times, noisy]), "%.9g", ",", header=",".join(names),
               comments="")
    return pv.ParticleTrackReader(FileName=str(path))


def tunnel_paths(count: int) -> np.ndarray:
    """[frame, track, 3]: the first tracks, up to `count` in the middle frame."""
    paths = np.load(support.reference("tunnel/tunnel.npz"))["x"].astype(float)
    return np.asarray(paths[:, :np.flatnonzero(np.isfinite(paths[20, :, 0]))[count - 1] + 1])


def reader_of_paths(paths: np.ndarray, interval: float, seed: int) -> Any:
    frames, ids = np.nonzero(np.isfinite(paths[:, :, 0]))
    return reader_of(ids, interval * frames, paths[frames, ids], seed)

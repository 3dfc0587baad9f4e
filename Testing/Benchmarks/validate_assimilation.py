"""The accuracy of Assimilate Tracks beside Pressure From Tracks, with default settings.

Name sections as arguments to run only those: sparse dense ghosts slow wake flows challenge.
A number among them is the seed of the noise.
"""
import sys
import unittest
from typing import Any

import numpy as np

from track_cases import TUNNEL, pv, reader_of, reader_of_paths, support, tunnel_paths

array, field, output = support.array, support.field, support.output
SEED = next((int(word) for word in sys.argv[1:] if word.isdigit()), 1)


def percent(values: np.ndarray, exact: np.ndarray) -> float:
    """The RMS error over the RMS fluctuation; a pressure's level does not count."""
    errors = values - exact
    errors = errors - np.nanmean(errors) if errors.ndim == 1 else errors
    return float(100 * np.sqrt(np.nanmean(errors**2) / np.nanmean(np.nanvar(exact, axis=0))))


def checks(result: Any) -> str:
    if not result.GetFieldData().HasArray("HeldOutError"):
        return "not tried"
    velocity, acceleration = (field(result, f"{name}SingleInstant") / field(result, name)
                              for name in ("HeldOutError", "HeldOutAccelerationError"))
    return (f"share {field(result, 'AssimilatedShare'):g}, held-out gains {velocity:.2f} and "
            f"{acceleration:.2f}, uncertainty {100 * field(result, 'RelativeUncertainty'):.1f} %")


def both(tracks: Any, time: float, probe: Any = None, **settings: Any) -> tuple[Any, Any, Any]:
    """The single-instant result, and the assimilation's two outputs."""
    single = output(pv.PressureFromTracks(Input=pv.FitTracks(Input=tracks), **settings), time=time)
    assimilated = pv.AssimilateTracks(Input=tracks, Probe=probe, **settings)
    results = single, output(assimilated, time=time), output(assimilated, 1, time)
    pv.Delete(assimilated)
    return results


def tunnel(count: int, ghost_share: float = 0, stride: int = 1) -> None:
    truth = np.load(support.reference("tunnel/tunnel.npz"))
    paths = tunnel_paths(count)[20 % stride::stride]
    real = paths.shape[1]
    # A ghost moves as a particle does somewhere else.
    chosen = np.random.default_rng(SEED).choice(real, int(ghost_share * real), replace=False)
    paths = np.concatenate([paths, paths[:, chosen] * [1, -1, -1] + [0, 2.6, 2]], axis=1)
    nodes = np.stack(np.indices(truth["grid_p"].shape), -1).reshape(-1, 3)
    tracks = reader_of_paths(paths, stride * float(truth["dt"]), SEED)
    single, result, grid = both(tracks, tracks.TimestepValues[20 // stride],
                                support.cloud(truth["grid_origin"] + truth["grid_h"] * nodes),
                                **TUNNEL)
    ids = array(result, "TrackId")
    before, after = (percent(array(data, "Pressure")[ids < real], truth["p"][1, ids[ids < real]])
                     for data in (single, result))
    velocity, vorticity = (percent(array(grid, name), truth[key].reshape(-1, 3)) for name, key in
                           (("Velocity", "grid_u"), ("Vorticity", "grid_vorticity")))
    print(f"Tunnel, {count} per frame, {100 * ghost_share:g} % ghosts, frame step {stride}: "
          f"pressure {before:.2f} -> {after:.2f} %; on the grid velocity {velocity:.2f} %, "
          f"vorticity {vorticity:.1f} %; {checks(result)}", flush=True)


def wake() -> None:
    data = dict(np.load(support.reference("wake/tracks100.npz")))
    wall = pv.PolyLineSource(Closed=1, Points=np.pad(
        np.load(support.reference("wake/wall.npz"))["x"], ((0, 0), (0, 1))).ravel().tolist())
    exact = np.full(data["id"].max() + 1, np.nan)
    exact[data["mid_id"]] = data["mid_p"]
    for density in (25, 100):
        kept = (np.random.default_rng(SEED).random(len(exact)) < density / 100)[data["id"]]
        tracks = reader_of(data["id"][kept], data["times"][data["frame"][kept]], data["x"][kept],
                           SEED)
        single, result, _ = both(tracks, tracks.TimestepValues[20], Walls=wall, Density=1,
                                 KinematicViscosity=float(data["nu"]))
        before, after = (percent(array(found, "Pressure"), exact[array(found, "TrackId")])
                         for found in (single, result))
        print(f"Wake, {density} per D²: pressure {before:.2f} -> {after:.2f} %; {checks(result)}",
              flush=True)


def flows() -> None:
    for name in pv.BenchmarkFlow().Flow.Available:
        flow = pv.BenchmarkFlow(Flow=name, Sampling="Tracks", NumberOfParticles=500, Noise=0.01,
                                Seed=SEED)
        steps = flow.TimestepValues
        single, result, _ = both(flow, steps[len(steps) // 2], Walls=flow[1])
        before, after = (percent(array(found, "Pressure"), array(found, "ExactPressure"))
                         for found in (single, result))
        print(f"{name}: pressure {before:.2f} -> {after:.2f} %; {checks(result)}", flush=True)


def challenge() -> None:
    files = sorted(map(str, support.reference("formats/homer_da_challenge").glob("*.dat")))
    tracks = pv.ParticleTrackReader(FileName=files, LengthUnit="mm", FrameInterval=6e-4)
    floor = pv.Plane(Origin=[-0.06, -0.035, 0], Point1=[0.06, -0.035, 0], Point2=[-0.06, 0.035, 0])
    for name, walls in (("with", floor), ("without", None)):
        result = output(pv.AssimilateTracks(Input=tracks, Walls=walls),
                        time=tracks.TimestepValues[12])
        print(f"Data Assimilation Challenge, {name} Walls: {checks(result)}", flush=True)


def main() -> None:
    sections = dict(sparse=lambda: tunnel(1500), dense=lambda: tunnel(5000),
                    ghosts=lambda: tunnel(1500, 0.02), slow=lambda: tunnel(1500, stride=5),
                    wake=wake, flows=flows, challenge=challenge)
    with support.Messages():
        for name in [word for word in sys.argv[1:] if word in sections] or sections:
            try:
                sections[name]()
            except unittest.SkipTest as reason:
                print(f"Skipped: {reason}")


if __name__ == "__main__":
    sys.stdout = sys.__stdout__
    main()

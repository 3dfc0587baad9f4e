"""The README's table: each filter's default beside the published method, on the same noisy data.

Name rows as arguments to run only those: turbulence tunnel wake piv hill sphere.
"""
import sys
import tempfile
import unittest
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import meshless_cases  # noqa: E402
import simulated_tracks  # noqa: E402
from seeds import spread  # noqa: E402
from support import array, output, pv, source  # noqa: E402
from validate_surfaces import PAPER_BINS, noisy_hill  # noqa: E402
from wall_cases import WAKE_FLUID, Wake, relative_error  # noqa: E402

SEEDS = 5
VORONOI = {"Method": "Voronoi Poisson"}


def percent(result: Any, exact: np.ndarray) -> float:
    """NaN if a scored point has no pressure, so that no method gains by leaving points out."""
    return 100 * relative_error(array(result, "Pressure"), exact)


def turbulent(flow: Callable[[int, int], tuple[Any, dict[str, float]]], seed: int) -> list[float]:
    tracks, fluid = flow(5000, seed)
    results = (output(pv.PressureFromTracks(Input=tracks, **fluid, **settings))
               for settings in ({}, VORONOI))
    return [percent(result, array(result, "ExactPressure")) for result in results]


def wake(name: str, solver: Any, published: dict[str, str], seed: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        case = Wake(name, seed, folder)
        results = (output(solver(Input=case.source, Walls=case.wall, **WAKE_FLUID, **settings),
                          time=case.time) for settings in ({}, published))
        return [percent(result, case.exact(result)) for result in results]


def hill(seed: int) -> list[float]:
    flow = noisy_hill(0.3)
    flow.Seed = seed + 1
    fit = pv.FitTracks(Input=flow, Method="Polynomial", PolynomialOrder=2, WindowLength=7)
    walls = (output(pv.SurfacePressure(Input=fit, Surface=source(output(flow, 1, 0.5)),
                                       KinematicViscosity=0, **settings), time=0.5)
             for settings in ({}, {"Method": "Boundary Fitted", **PAPER_BINS}))
    return [percent(wall, array(wall, "ExactPressure")) for wall in walls]


def sphere(seed: int) -> list[float]:
    return [meshless_cases.stokes(18300, 0.05, seed, gaussian=gaussian).errors()[1]
            for gaussian in (False, True)]


def main() -> None:
    rows: dict[str, Callable[[int], list[float]]] = {
        "turbulence": partial(turbulent, simulated_tracks.turbulence),
        "tunnel": partial(turbulent, simulated_tracks.tunnel),
        "wake": partial(wake, "tracks400", pv.PressureFromTracks, VORONOI),
        "piv": partial(wake, "piv32", pv.PressureFromGrid, {"NoiseFilter": "Off"}),
        "hill": hill, "sphere": sphere}
    for name in sys.argv[1:] or rows:
        labels = ("uniform noise", "Gaussian") if name == "sphere" else ("default", "published")
        try:
            columns = np.transpose([rows[name](seed) for seed in range(SEEDS)])
        except unittest.SkipTest as reason:
            print(f"{name}: skipped, {reason}")
            continue
        print(f"{name:11}", "; ".join(f"{label} {spread(column)}"
                                      for label, column in zip(labels, columns)), flush=True)


if __name__ == "__main__":
    main()

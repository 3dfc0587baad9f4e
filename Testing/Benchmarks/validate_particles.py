"""The accuracy of Pressure From Tracks, with Neeteson and Rival's study of Hill's vortex.

Name sections as arguments to run only those: hill sparse noise outliers uncertainty velocity.
"""
import sys
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import simulated_tracks  # noqa: E402
import support  # noqa: E402
from seeds import spread  # noqa: E402
from support import array, level_free, output, points, pv, rms  # noqa: E402

METHODS = ("Voronoi Poisson", "Omnidirectional", "Gaussian Process")
FLOWS = ("Hill's Vortex", "Ethier-Steinman", "Lamb-Oseen", "Taylor-Green", "Gaussian Vortex",
         "Potential Sphere", "Accelerating Sphere", "Surface Hill", "Oscillating Membrane",
         "Stokes Sphere")
HILL_COUNT = 20238
DYNAMIC_PRESSURE = 998.2 / 2
TURBULENCE: dict[str, Any] = dict(Density=1, KinematicViscosity=0.011)


def solve(source: Any, **settings: Any) -> Any:
    pressure = pv.PressureFromTracks(Input=source, **settings)
    result = output(pressure)
    pv.Delete(pressure)
    return result


def solve_flow(name: str, count: int, noise: float, **settings: Any) -> Any:
    flow = pv.BenchmarkFlow(Flow=name, NumberOfParticles=count, Noise=noise)
    return solve(flow, Walls=pv.OutputPort(flow, 1), **settings)


def errors(result: Any) -> np.ndarray:
    return np.asarray(level_free(array(result, "Pressure") - array(result, "ExactPressure")))


def percent(result: Any) -> float:
    return float(100 * rms(errors(result)) / np.std(array(result, "ExactPressure")))


def mean_cp(differences: np.ndarray) -> float:
    return float(np.mean(np.abs(differences)) / DYNAMIC_PRESSURE)


def coverage(result: Any) -> float:
    return float(100 * np.mean(np.abs(errors(result)) < 2 * array(result, "PressureUncertainty")))


def copy_of(data: Any, **replaced: np.ndarray) -> Any:
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    support.add_arrays(copy.GetPointData(), **replaced)
    return support.source(copy)


def fitted_turbulence(count: int, name: str = "tracks.csv") -> Any:
    """The first `count` tracks, from the file to the middle frame's accelerations."""
    folder = support.reference("turbulence")
    tracks = pv.ParticleTrackReader(FileName=str(folder / name))
    if count < 5000:
        tracks = pv.Threshold(Input=pv.ConvertToPointCloud(Input=tracks, CellGenerationMode=2),
                              Scalars="TrackId", LowerThreshold=0, UpperThreshold=count - 1)
    fitted = output(pv.FitTracks(Input=tracks), time=0.3)
    truth = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1)
    return copy_of(fitted, ExactPressure=truth[array(fitted, "TrackId"), 10])


def hill() -> None:
    counts = [1000, 3000, 7000, HILL_COUNT, 60000]
    figure = Figure(figsize=(5.5, 3.6), layout="constrained")
    axes = figure.subplots()
    print(f"Hill's vortex: mean |ΔCp| at {counts} particles, and the power of N")
    for method in METHODS:
        means = [mean_cp(errors(solve_flow("Hill's Vortex", count, 0, Method=method)))
                 for count in counts]
        power = np.polyfit(np.log(counts), np.log(means), 1)[0]
        print(f"  {method:18}", *(f"{mean:.2e}" for mean in means), f"{power:.2f}")
        axes.loglog(counts, means, "o-", label=f"{method}, $N^{{{power:.2f}}}$")
    axes.set(xlabel="particles in the (4a)³ box", ylabel="mean |ΔCp|", title="Hill's vortex")
    axes.legend(frameon=False)
    figure.savefig(support.ROOT / "docs/images/particles.png", dpi=90)
    network = output(pv.ParticleNetwork(Input=pv.BenchmarkFlow(NumberOfParticles=HILL_COUNT)))
    exact = array(network, "ExactPressure")
    held = solve(copy_of(network, Known=np.where(array(network, "Bounded"), np.nan, exact)),
                 Method=METHODS[0], Reference="Known Pressure", KnownPressureArray="Known")
    print(f"  {METHODS[0]} with known boundary pressure: "
          f"{mean_cp(array(held, 'Pressure') - exact):.2e}")
    default, relaxed = (
        array(solve_flow("Hill's Vortex", HILL_COUNT, 0, Method=METHODS[0], Solver=solver),
              "Pressure") for solver in ("Automatic", "SOR"))
    print(f"  SOR against the default solver: {mean_cp(default - relaxed):.1e}")


def sparse() -> None:
    """Both methods get the same fitted tracks and the same viscosity."""
    for flow in (simulated_tracks.turbulence, simulated_tracks.tunnel):
        cases = [flow(1500, seed) for seed in range(5)]
        for method in METHODS[::2]:
            print(f"{flow.__name__}, 1,500 tracks, {method:17}", spread(
                percent(solve(source, Method=method, **fluid)) for source, fluid in cases))


def noise() -> None:
    levels = (0, 0.01, 0.1, 0.3)
    print(f"RMS error in percent, Voronoi Poisson / default, 2,000 particles, noise {levels}")
    for name in FLOWS:
        pairs = [[percent(solve_flow(name, 2000, level, Method=method)) for method in METHODS[::2]]
                 for level in levels]
        print(f"  {name:21}", *(f"{first:8.3g} /{second:8.3g}" for first, second in pairs))


def spoil(name: str, source: Any, **settings: Any) -> None:
    data = output(source)
    accelerations = array(data, "Acceleration").copy()
    random = np.random.default_rng(1)
    chosen = random.permutation(len(accelerations))[:len(accelerations) // 50]
    directions = random.normal(size=(len(chosen), 3))
    size = 10 * rms(np.linalg.norm(accelerations, axis=1))
    accelerations[chosen] = size * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    clean = solve(source, **settings)
    spoilt = solve(copy_of(data, Acceleration=accelerations), **settings)
    print(f"  {name:24} error {100 * (percent(spoilt) / percent(clean) - 1):+.1f} %; found "
          f"{array(spoilt, 'Outlier')[chosen].sum()} of {len(chosen)}; flagged in the clean data "
          f"{array(clean, 'Outlier').sum()}")


def outliers() -> None:
    print("2 % of the accelerations replaced by ten times the RMS")
    spoil("Hill's vortex", pv.BenchmarkFlow(NumberOfParticles=HILL_COUNT))
    for count in (1500, 5000):
        spoil(f"turbulence, {count} tracks", fitted_turbulence(count), **TURBULENCE)


def uncertainty() -> None:
    cases = [(count, level) for count in (1500, 10000) for level in (0, 0.1)]
    print(f"Percent of errors within two deviations, for (particles, noise) {cases}")
    for name in FLOWS[:6]:
        print(f"  {name:21}", *(f"{coverage(solve_flow(name, *case, EstimateUncertainty=1)):5.1f}"
                                for case in cases), flush=True)
    for name in ("tracks-exact.csv", "tracks.csv"):
        results = [solve(fitted_turbulence(count, name), EstimateUncertainty=1, **TURBULENCE)
                   for count in (1500, 5000)]
        print(f"  {name}, 1,500 and 5,000 tracks:", *(f"{coverage(r):.1f}" for r in results))


def velocity() -> None:
    print("Steady Velocity, 5,000 particles: RMS error in percent at 0, 1 and 5 % noise")
    for name in FLOWS[:4]:
        results = [solve_flow(name, 5000, level, GradientFrom="Steady Velocity",
                              EstimateUncertainty=1) for level in (0, 0.01, 0.05)]
        print(f"  {name:21}", *(f"{percent(r):8.3g} ({coverage(r):.0f} % covered)"
                                for r in results))
    print("Mean Velocity, Taylor-Green with fluctuations of variance 0.3 + 0.25 sin x")
    for count in (10000, 100000):
        mean = output(pv.BenchmarkFlow(Flow="Taylor-Green", NumberOfParticles=count))
        variance = 0.3 + 0.25 * np.sin(points(mean)[:, 0])
        fluctuations = np.random.default_rng(1).normal(size=(count, 3)) * np.sqrt(variance)[:, None]
        pooled = copy_of(mean, Velocity=array(mean, "Velocity") + fluctuations,
                         ExactPressure=array(mean, "ExactPressure") - 998.2 * variance)
        result = solve(pooled, GradientFrom="Mean Velocity", EstimateUncertainty=1)
        print(f"  {count} samples: {percent(result):.1f} % ({coverage(result):.0f} % covered)")


def main() -> None:
    for section in (hill, sparse, noise, outliers, uncertainty, velocity):
        try:
            if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                section()
        except unittest.SkipTest as reason:
            print(f"Skipped: {reason}")


if __name__ == "__main__":
    main()

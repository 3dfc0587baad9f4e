"""The hill study of Cakir et al. (2024), loads on spheres, and an oscillating membrane.

Usage: pvpython validate_surfaces.py [Monte Carlo samples per hill height; default 100]
"""
import sys
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import support  # noqa: E402
from support import array, level_free, output, points, pv, rms  # noqa: E402
from trackpressure.proxies import set_properties  # noqa: E402

matplotlib.use("Agg")
from matplotlib import pyplot  # noqa: E402

HEIGHTS = (0.0, 0.1, 0.2, 0.3)
CONCENTRATION = 80 / 0.3**3
FRAME_INTERVAL = 1e-3
GRADIENT_NOISE = 0.05
AUTOMATIC_BINS = {"GridSpacing": 0, "BinSize": 0, "BinFit": "Linear"}
PAPER_BINS = {"GridSpacing": 0.1, "BinSize": 0.2, "BinFit": "Mean"}
METHODS: dict[str, dict[str, Any]] = {
    "Nearest Neighbor": {"Method": "Nearest Neighbor", **AUTOMATIC_BINS},
    "Linear Extrapolation": {"Method": "Linear Extrapolation", **AUTOMATIC_BINS},
    "Kernel Integration": {"Method": "Kernel Integration", **AUTOMATIC_BINS},
    "Boundary Fitted, paper's bins": {"Method": "Boundary Fitted", **PAPER_BINS},
    "Boundary Fitted": {"Method": "Boundary Fitted", **AUTOMATIC_BINS},
    "Automatic": {"Method": "Automatic"},
}


def wall_error(wall: Any) -> np.ndarray:
    """At each point, without its mean, in per cent of the exact pressure's range."""
    exact = array(wall, "ExactPressure")
    return np.asarray(100 * level_free(array(wall, "Pressure") - exact) / np.ptp(exact))


def noisy_hill(height: float) -> Any:
    """Seven-point tracks whose quadratic fits have the wanted error in acceleration."""
    volume = 4 - np.pi * 0.4**2 * height
    flow = pv.BenchmarkFlow(Flow="Surface Hill", Sampling="Tracks", HillHeight=height,
                            NumberOfParticles=round(CONCENTRATION * volume), NumberOfFrames=7,
                            FrameInterval=FRAME_INTERVAL, StartTime=0.5 - 3 * FRAME_INTERVAL,
                            WallResolution=40)
    # The fit's second derivative has 1/√21 of the position noise, over the interval squared.
    component = rms(array(output(flow, time=0.5), "ExactAcceleration"))
    flow.Noise = GRADIENT_NOISE * component * np.sqrt(21) * FRAME_INTERVAL
    return flow


def hill_study(samples: int) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """Each method's errors [height, sample], and its last wall on the highest hill."""
    errors = {name: np.zeros((len(HEIGHTS), samples)) for name in METHODS}
    walls, noises = {}, []
    for row, height in enumerate(HEIGHTS):
        flow = noisy_hill(height)
        fit = pv.FitTracks(Input=flow, Method="Polynomial", PolynomialOrder=2, WindowLength=7)
        hill = support.source(output(flow, 1, 0.5))
        surface = pv.SurfacePressure(Input=fit, Surface=hill, KinematicViscosity=0)
        for sample in range(samples):
            flow.Seed = sample + 1
            for name, settings in METHODS.items():
                set_properties(surface, **settings)
                walls[name] = output(surface, time=0.5)
                errors[name][row, sample] = rms(wall_error(walls[name]))
            fitted = output(fit, time=0.5)
            exact = array(fitted, "ExactAcceleration")
            noises.append(rms(array(fitted, "Acceleration") - exact) / rms(exact))
    print(f"Hill, {samples} samples, gradient noise {100 * np.mean(noises):.2f} %: "
          "RMS error over the surface pressure range, %")
    print(f"{'height':30}" + "".join(f"{height:8.1f}" for height in HEIGHTS))
    for name, values in errors.items():
        print(f"{name:30}" + "".join(f"{rms(row):8.3f}" for row in values))
    return errors, walls


def spheres() -> None:
    flow = pv.BenchmarkFlow(Flow="Accelerating Sphere", NumberOfParticles=21000, Noise=0.03)
    surface = pv.SurfacePressure(Input=flow, Surface=pv.OutputPort(flow, 1))
    added_mass = -2 / 3 * np.pi * surface.Density
    for method in ("Automatic", "Kernel Integration", "Nearest Neighbor"):
        surface.Method = method
        force = array(output(surface, 2), "Fz")[0]
        print(f"Accelerating sphere, {method}: surface error {rms(wall_error(output(surface))):.2f}"
              f" %, force error {100 * (force / added_mass - 1):+.2f} %")
    speed = 1e-10
    set_properties(flow, Flow="Stokes Sphere", Noise=0, Speed=speed)
    set_properties(surface, Method="Automatic", GradientFrom="Steady Velocity")
    drag = 2 * np.pi * surface.Density * surface.KinematicViscosity * speed
    print(f"Stokes sphere from velocities: surface error {rms(wall_error(output(surface))):.2f} %, "
          f"pressure drag error {100 * (array(output(surface, 2), 'Fz')[0] / drag - 1):+.2f} %")


def membrane() -> tuple[list[float], dict[str, list[float]]]:
    """The centre's pressure over a cycle. One particle far from the wall sets the level."""
    flow = pv.BenchmarkFlow(Flow="Oscillating Membrane", Sampling="Tracks",
                            NumberOfParticles=5000, Noise=0.02, NumberOfFrames=77, TrackLength=77)
    markers = pv.FitTracks(Input=pv.OutputPort(flow, 2))
    surface = pv.SurfacePressure(Input=pv.FitTracks(Input=flow), Surface=markers, Reference="Point",
                                 KinematicViscosity=0)
    # One period, clear of the recording's ends, where fitted accelerations are poor.
    times = list(flow.TimestepValues)[8:69:2]
    traces: dict[str, list[float]] = {"Exact": [], "Boundary Fitted": [], "Automatic": []}
    for time in times:
        particles, wall = output(flow, 0, time), output(flow, 2, time)
        far = np.argmin(np.linalg.norm(points(particles) - (0, 0, 0.9), axis=1))
        surface.ReferencePoint = list(points(particles)[far])
        surface.ReferencePressure = array(particles, "ExactPressure")[far]
        centre = np.argmin(np.linalg.norm(points(wall)[:, :2], axis=1))
        traces["Exact"].append(array(wall, "ExactPressure")[centre])
        for method in ("Boundary Fitted", "Automatic"):
            surface.Method = method
            result = output(surface, time=time)
            centre = np.argmin(np.linalg.norm(points(result)[:, :2], axis=1))
            traces[method].append(array(result, "Pressure")[centre])
    for method in ("Boundary Fitted", "Automatic"):
        error = 100 * np.subtract(traces[method], traces["Exact"]) / np.ptp(traces["Exact"])
        print(f"Membrane centre, {method}: largest error {np.abs(error).max():.2f} % of the range, "
              f"RMS {rms(error):.2f} %")
    return times, traces


def draw(errors: dict[str, np.ndarray], walls: dict[str, Any], times: list[float],
         traces: dict[str, list[float]]) -> None:
    maps = ["Nearest Neighbor", "Kernel Integration", "Boundary Fitted", "Automatic"]
    figure = pyplot.figure(figsize=(10, 6.2), layout="constrained")
    upper, lower = figure.subfigures(2, 1, height_ratios=(3, 2))
    study, cycle = upper.subplots(1, 2, width_ratios=(3, 2))
    for name, values in errors.items():
        line, = study.semilogy(HEIGHTS, [rms(row) for row in values], "o-", label=name)
        study.fill_between(HEIGHTS, *np.percentile(values, (5, 95), axis=1),
                           color=line.get_color(), alpha=0.15, linewidth=0)
        if name in traces:
            cycle.plot(times, traces[name], ".", color=line.get_color())
    study.set(xlabel="Hill height (m)", ylabel="RMS error (% of range)", xticks=HEIGHTS,
              title="Hill: 5th to 95th percentile shaded")
    study.legend(fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    cycle.plot(times, traces["Exact"], "k", linewidth=0.8, label="Exact")
    cycle.set(xlabel="Time (s)", ylabel="Pressure (Pa)", title="Membrane centre")
    cycle.legend(fontsize=8, frameon=False)
    panels = lower.subplots(1, len(maps), sharey=True)
    for panel, name in zip(panels, maps):
        x, y, _ = points(walls[name]).T
        image = panel.tripcolor(x, y, wall_error(walls[name]), cmap="RdBu_r", vmin=-2, vmax=2)
        panel.set(title=name, aspect="equal", xlabel="x (m)")
    panels[0].set_ylabel("y (m)")
    lower.colorbar(image, ax=panels, label="Error at height 0.3 (%)", shrink=0.8)
    figure.savefig(support.ROOT / "docs/images/surfaces.png", dpi=80)


def main() -> None:
    spheres()
    # The membrane's rim leaves the measured volume, and the paper's bins leave some empty.
    with support.Messages() as messages:
        sys.stdout = sys.__stdout__
        times, traces = membrane()
        errors, walls = hill_study(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
        if failures := messages.take()[0]:
            sys.exit(failures[0])
    draw(errors, walls, times, traces)


if __name__ == "__main__":
    main()

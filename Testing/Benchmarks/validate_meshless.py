"""Meshless Pressure on the three studies of Sperotto et al. (2022) and on a turbulent snapshot.

Name sections as arguments to run only those: vortex cylinder sphere turbulence dense published.
The figure needs the first three.
"""
import sys
import time
import unittest
from functools import partial
from typing import Any, Callable

import numpy as np
from matplotlib.figure import Figure

import meshless_cases as cases
from meshless_cases import Case, circle, cylinder, snapshot, stokes, vortex
from seeds import spread
from support import ROOT, array, cloud, output, points, pv


def report(name: str, make: Callable[[int], Case], seeds: int = 1) -> float:
    """Prints the errors, and returns the processor time of one case."""
    errors, start = [], time.process_time()
    for seed in range(seeds):
        case = make(seed)
        errors.append(case.errors())
        pv.Delete(case.solver)
    seconds = (time.process_time() - start) / seeds
    velocity, pressure = np.transpose(errors)
    print(f"{name:58} velocity {velocity.mean():.2f} %, pressure {spread(pressure)}; "
          f"{seconds:.1f} s", flush=True)
    return seconds


def report_noises(name: str, make: Callable[..., Case], seeds: int) -> None:
    report(f"{name}, uniform", make, seeds)
    report(f"{name}, Gaussian", lambda seed: make(seed, gaussian=True), seeds)


def study_vortex(axes: Any) -> None:
    report_noises("Vortex, 5,242 points, 30 % noise", partial(vortex, 5242, 0.3), 10)
    noises = np.linspace(0, 0.3, 4)
    for count in (3145, 5242):
        errors = [np.mean([vortex(count, noise, seed).errors()[1] for seed in range(3)])
                  for noise in noises]
        axes.plot(100 * noises, errors, "o-", label=f"{count:,} points")
    axes.set(title="Gaussian vortex", xlabel="noise, %", ylabel="pressure error, %")


def study_cylinder(axes: Any) -> None:
    wall = circle(120)
    for noise in (0, 0.05):
        case = cylinder(None, noise, 0, Probe=cloud(wall))
        axes.plot(3 * np.arange(120), array(output(case.solver, 1), "Pressure"),
                  label=f"{100 * noise:.0f} % noise")
    arms = points(output(case.solver))[:, :2] - 0.2
    on_wall = np.hypot(*arms.T) < 0.051
    axes.plot(np.degrees(np.arctan2(arms[on_wall, 1], arms[on_wall, 0])) % 360,
              case.pressure[on_wall], "k.", markersize=3, label="reference")
    axes.set(title="Cylinder wall", xlabel="angle from the rear, degrees", ylabel="pressure, Pa")
    report("Cylinder, no noise", partial(cylinder, None, 0))
    report_noises("Cylinder, 5 % noise", partial(cylinder, None, 0.05), 5)
    report_noises("Cylinder, 6,000 points, 10 % noise", partial(cylinder, 6000, 0.1), 10)


def study_sphere(axes: Any) -> None:
    angle = np.linspace(0, np.pi, 60)
    meridian = 0.5 * np.column_stack([0.6 * np.sin(angle), 0.8 * np.sin(angle), np.cos(angle)])
    for noise in (0, 0.05):
        case = stokes(18300, noise, 0, Probe=cloud(meridian))
        axes.plot(np.degrees(angle), array(output(case.solver, 1), "Pressure"),
                  label=f"{100 * noise:.0f} % noise")
    axes.plot(np.degrees(angle), -3 * np.cos(angle), "k.", markersize=3, label="exact")
    axes.set(title="Stokes sphere wall", xlabel="angle from the rear, degrees", ylabel="pD / μU")
    report("Stokes sphere, no noise", partial(stokes, 18300, 0))


def study_turbulence() -> None:
    report("Turbulent snapshot, 30,000 points, interior", lambda _: snapshot(30000))


def study_dense() -> None:
    report("Dense, vortex, 30 % noise", partial(vortex, 5242, 0.3, Method="Dense"), 5)
    usual = report("Default, cylinder, 5 % noise", partial(cylinder, None, 0.05), 3)
    dense = report("Dense, cylinder, 5 % noise", partial(cylinder, None, 0.05, Method="Dense"), 3)
    print(f"  which takes {dense / usual:.0f} times as long")
    report("The same by collocation",
           partial(cylinder, None, 0.05, Method="Dense", PressureForm="Collocation"))


def study_published() -> None:
    """The paper's set-ups. The sphere takes several minutes of one core."""
    for name, make, seeds in (("vortex, 30 % noise", partial(cases.published_vortex, 0.3), 10),
                              ("cylinder, no noise", partial(cases.published_cylinder, 0), 1),
                              ("sphere, no noise", partial(cases.published_stokes, 0), 1)):
        report(f"As published, {name}", make, seeds)
    report("The vortex with a tolerance of 5e-11",
           partial(cases.published_vortex, 0.3, VelocityTolerance=5e-11), 10)
    report("The vortex with the printed shape factor",
           partial(cases.published_vortex, 0.3, largest_shape=0.7))


def main() -> None:
    figure = Figure(figsize=(11, 3.3), dpi=80, layout="constrained")
    panels = figure.subplots(1, 3)
    sections: dict[str, Callable[[], None]] = {
        "vortex": partial(study_vortex, panels[0]), "cylinder": partial(study_cylinder, panels[1]),
        "sphere": partial(study_sphere, panels[2]), "turbulence": study_turbulence,
        "dense": study_dense, "published": study_published}
    for name in sys.argv[1:] or sections:
        try:
            sections[name]()
        except unittest.SkipTest as reason:
            print(f"Skipped: {reason}")
    if all(axes.lines for axes in panels):
        for axes in panels:
            axes.legend()
        figure.savefig(ROOT / "docs/images/meshless.png")


if __name__ == "__main__":
    main()

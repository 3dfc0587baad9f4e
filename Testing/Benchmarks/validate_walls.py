"""Pressure, friction and loads beside walls, with default settings, as means over noise seeds.

Arguments: the number of seeds, and then the studies to run."""
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent))
import wall_cases  # noqa: E402
from wall_cases import pv, relative_error, support  # noqa: E402

SEEDS = range(1, 1 + int((sys.argv[1:] or [5])[0]))


def summarise(title, runs):
    """A friction's error counts only in the runs that have a friction."""
    parts = []
    for name in runs[0]:
        values = [run[name] for run in runs if run[name] is not None] or [np.nan]
        spread = f" ± {np.std(values):.2g}" if len(values) > 1 else ""
        parts.append(f"{name} {np.mean(values):.3g}{spread}")
    print(f"{title:34}", ", ".join(parts), flush=True)


def load(loads, name):
    return float(support.array(loads, name)[0])


def friction_error(wall, exact):
    """In per cent of the exact shear, as RMS values over the part that is covered."""
    misses = np.sum((support.array(wall, "WallShearStress") - exact) ** 2, axis=1)
    covered = np.isfinite(misses)
    size = np.sum(exact[covered] ** 2)
    return 100 * np.sqrt(misses[covered].sum() / size) if size > 0 else None


def wake_loads(case):
    surface = pv.SurfacePressure(Input=case.source, Surface=case.wall, **wall_cases.WAKE_FLUID)
    wall, volume, loads = (support.output(surface, port, case.time) for port in range(3))
    pressure, friction = case.truth["force_pressure"][20], case.truth["force_viscous"][20]
    total = pressure + friction
    return {"field %": 100 * relative_error(support.array(volume, "Pressure"), case.exact(volume)),
            "stated %": 100 * support.field(wall, "RelativeUncertainty"),
            "wall %": 100 * relative_error(support.array(wall, "Pressure"), case.truth["p"]),
            "pressure drag %": 100 * (load(loads, "Fx") / pressure[0] - 1),
            "total drag %": 100 * (load(loads, "TotalFx") / total[0] - 1),
            "|ΔCl|": 2 * abs(load(loads, "TotalFy") - total[1]),
            "friction %": friction_error(wall, wall_cases.spatial(case.truth["shear"][:, :2])),
            "friction coverage": load(loads, "FrictionCoverage")}


def wake_field(case, solver, **settings):
    result = support.output(solver(Input=case.source, **wall_cases.WAKE_FLUID, **settings), 0,
                            case.time)
    return {"field %": 100 * relative_error(support.array(result, "Pressure"), case.exact(result))}


def wake(names=("tracks100", "tracks400", "piv16", "piv32"), meshless=True):
    for name in names:
        runs = {}
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as folder:
                case = wall_cases.Wake(name, seed, folder)
                results = {"Surface Pressure": wake_loads(case)}
                if not case.tracked:
                    results["From Grid"] = wake_field(case, pv.PressureFromGrid, Walls=case.wall)
                    results["From Grid, mask only"] = wake_field(case, pv.PressureFromGrid)
                if meshless:
                    results["Meshless"] = wake_field(case, pv.MeshlessPressure, Walls=case.wall)
                for route, result in results.items():
                    runs.setdefault(route, []).append(result)
        for route, results in runs.items():
            summarise(f"{name}, {route}", results)


def wall_errors(case, meshless):
    if meshless:
        wall = support.output(pv.MeshlessPressure(Input=case.source, Walls=case.wall,
                                                  Probe=case.wall, **case.fluid), 1)
    else:
        wall = support.output(pv.SurfacePressure(Input=case.source, Surface=case.wall,
                                                 **case.fluid))
    cp = 2 * support.array(wall, "Pressure")
    lengths = np.linalg.norm(np.gradient(case.outline, axis=0), axis=1)
    errors = {"RMS ΔCp": np.std(cp - case.wall_cp),
              "by length": np.sqrt(np.cov(cp - case.wall_cp, aweights=lengths, bias=True))}
    if hasattr(case, "lift"):
        errors["lift %"] = 100 * (case.lift(cp) / case.lift(case.wall_cp) - 1)
    return errors


def mean_flows(kinds=(wall_cases.Airfoil, wall_cases.Hump), methods=(False, True)):
    for kind in kinds:
        for seeds in ([None], SEEDS):
            cases = [kind(seed) for seed in seeds]
            for meshless in methods:
                summarise(f"{kind.__name__}{'' if seeds == [None] else ', degraded'}, "
                          f"{'Meshless' if meshless else 'Surface'}",
                          [wall_errors(case, meshless) for case in cases])


def stokes():
    runs = []
    for seed in SEEDS:
        flow = pv.BenchmarkFlow(Flow="Stokes Sphere", NumberOfParticles=21000, Noise=0.01,
                                Seed=seed, Density=1, KinematicViscosity=1)
        loads = support.output(pv.SurfacePressure(
            Input=flow, Surface=flow[1], AccelerationArray="None", GradientFrom="Steady Velocity",
            Density=1, KinematicViscosity=1), 2)
        drag = 6 * np.pi * 1e-4
        runs.append({"pressure drag %": 100 * (3 * load(loads, "Fz") / drag - 1),
                     "friction %": 100 * (1.5 * load(loads, "FrictionFz") / drag - 1),
                     "total drag %": 100 * (load(loads, "TotalFz") / drag - 1)})
    summarise("Stokes sphere, 1 % noise", runs)


def layer_errors(name, thickness, seed, count, noise):
    """`thickness` is in particle spacings."""
    planar = name == "Hiemenz"
    spacing = (2 / count) ** (1 / 2) if planar else (4 / count) ** (1 / 3)
    unit = thickness * spacing / (2.4 if planar else 2.0)
    fluid = {"Density": 1, "KinematicViscosity": unit ** 2}
    flow = pv.BenchmarkFlow(Flow=name, NumberOfParticles=count, Noise=noise, Seed=seed,
                            WallResolution=24, **fluid)
    wall = support.output(pv.SurfacePressure(Input=flow, Surface=flow[1], **fluid))
    exact = support.array(wall, "ExactPressure")
    shear = unit * (1.232588 if planar else 1.311938) * support.points(wall)
    return {"wall pressure %": 100 * np.nanstd(support.array(wall, "Pressure") - exact)
            / np.ptp(exact),
            "friction %": friction_error(wall, shear),
            "covered": np.isfinite(support.array(wall, "WallShearStress")[:, 0]).mean(),
            "no slip": support.field(wall, "NoSlipPoints") / support.field(wall, "WallPoints")}


def layers(flows=(("Homann", 4000), ("Hiemenz", 1000)), noise=0.01):
    for name, count in flows:
        for thickness in (10, 3, 1.5, 1, 0.6, 0.3, 0.1):
            summarise(f"{name}, {thickness} spacings thick",
                      [layer_errors(name, thickness, seed, count, noise) for seed in SEEDS])


if __name__ == "__main__":
    with support.Messages():
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        for study in (wake, mean_flows, stokes, layers):
            try:
                if study.__name__ in (sys.argv[2:] or [study.__name__]):
                    study()
            except unittest.SkipTest as reason:
                print(f"{study.__name__}: skipped, {reason}")

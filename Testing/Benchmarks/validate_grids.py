"""The study of Zigunov and Charonko (2024) on exact flows: equations 11 and 25, error against
spacing and against noise, time against mesh size, and the classical Poisson solver. Saves
docs/images/grids.png. Then turbulence, and a compressible flow.

Name sections as arguments to run only those: convergence boundaries turbulence gas.
"""
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import Delaunay

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import gases  # noqa: E402
import grids  # noqa: E402
import support  # noqa: E402
from seeds import spread  # noqa: E402
from support import pv  # noqa: E402

DRIFT, INTERVAL = np.array([1.0, 0, 0]), 0.002
SIZES = {"Masked grid": (16, 32, 64), "Triangles": (26, 52, 104, 208), "Tetrahedra": (8, 14, 24)}
NOISES = (0.005, 0.01, 0.02, 0.04)
METHODS = ("Omnidirectional", "Poisson", "Classical Poisson")
SEEDS = 10


class Eddies:
    """Random waves of one wavenumber, drifting past: an exact inviscid flow of unit RMS speed."""

    def __init__(self, dimension: int) -> None:
        random = np.random.default_rng(4)
        self.planar, self.wavenumber = dimension == 2, 14 if dimension == 2 else 5
        self.directions = random.normal(size=(12, 3)) * [1, 1, dimension - 2]
        self.directions /= np.linalg.norm(self.directions, axis=1, keepdims=True)
        self.across = np.cross(self.directions, [0, 0, 1])
        self.across /= np.linalg.norm(self.across, axis=1, keepdims=True)
        self.phases = random.uniform(0, 2 * np.pi, 12)

    def at(self, positions: Any, time: float) -> tuple[Any, Any]:
        angles = self.wavenumber * (positions - DRIFT * time) @ self.directions.T + self.phases
        velocity = np.cos(angles) @ self.across
        helical = -np.sin(angles) @ np.cross(self.directions, self.across)
        # In a plane, the helical part is normal to it and stands for the stream function.
        scale = np.sqrt(6 if self.planar else 12)
        pressure = -np.sum((velocity + helical) ** 2, axis=1) / (2 * scale ** 2)
        return DRIFT + (velocity if self.planar else velocity + helical) / scale, pressure


class Case(NamedTuple):
    data: Any
    positions: Any  # of the samples
    mesh: Any  # None for a grid
    flow: Eddies


def make_case(kind: str, size: int) -> Case:
    random = np.random.default_rng(size)
    if kind == "Masked grid":
        axes = [np.linspace(0, 1, size * quarters // 4 + 1) for quarters in (4, 5, 6)]
        positions = grids.lattice(*axes)
        body = np.linalg.norm(positions - 0.45, axis=1) < 0.2
        mask = body | (random.random(len(positions)) < 0.05)
        return Case(grids.image(*axes, Mask=mask * 1), positions, None, Eddies(3))
    dimension = 2 if kind == "Triangles" else 3
    points = grids.lattice(*[np.linspace(0, 1, size + 1)] * dimension)
    points += random.uniform(-0.3, 0.3, points.shape) / size * ((points > 0) & (points < 1))
    mesh = Delaunay(points[:, :dimension])
    return Case(grids.simplices(points, mesh.simplices), points[mesh.simplices].mean(axis=1), mesh,
                Eddies(dimension))


def run(frames: dict[float, Any], time: float, **settings: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        reader = grids.series(Path(folder), frames)
        pressure = pv.PressureFromGrid(Input=reader, Density=1, **settings)
        result = support.output(pressure, time=time)
        pv.Delete(pressure)
        pv.Delete(reader)
    return result


def solve(case: Case, noise: float = 0, interval: float = INTERVAL, **settings: Any) -> Any:
    random, frames = np.random.default_rng(1), {}
    for time in (-interval, 0, interval):
        velocity = case.flow.at(case.positions, time)[0]
        velocity += noise * random.normal(size=velocity.shape) * [1, 1, not case.flow.planar]
        frames[time] = case.data.NewInstance()
        frames[time].ShallowCopy(case.data)
        support.add_arrays(frames[time].GetAttributes(int(bool(case.mesh))), Velocity=velocity)
    return run(frames, 0, KinematicViscosity=0, MaskArray="None" if case.mesh else "Mask",
               **settings)


def error_of(case: Case, result: Any) -> float:
    return grids.relative_error(support.array(result, "Pressure"),
                                case.flow.at(case.positions, 0)[1])


def faces_of(case: Case) -> tuple[Any, Any, Any]:
    """The samples on both sides of each face, and its area."""
    if not case.mesh:
        numbers = np.arange(len(case.positions)).reshape(case.data.GetDimensions()[::-1]).T
        spacing = case.data.GetSpacing()
        low, high = ([np.delete(numbers, end, k).ravel() for k in range(3)] for end in (-1, 0))
        areas = [np.full(len(low[axis]), np.prod(spacing) / spacing[axis]) for axis in range(3)]
        return np.concatenate(low), np.concatenate(high), np.concatenate(areas)
    cells, opposite = np.nonzero(case.mesh.neighbors > np.arange(len(case.positions))[:, None])
    width = case.mesh.simplices.shape[1]
    corners = case.mesh.points[
        case.mesh.simplices[cells[:, None], (opposite[:, None] + np.arange(1, width)) % width]]
    edges = corners[:, 1:] - corners[:, :1]
    spans = edges[:, 0] if width == 3 else np.cross(edges[:, 0], edges[:, 1])
    return cells, case.mesh.neighbors[cells, opposite], np.linalg.norm(spans, axis=1)


def residual_of(case: Case, result: Any) -> float:
    """What is left of equation 11 or 25, relative to its source term."""
    a, b, areas = faces_of(case)
    pressure, gradient = (support.array(result, name) for name in ("Pressure", "PressureGradient"))
    rise = np.sum((gradient[a] + gradient[b]) / 2 * (case.positions[b] - case.positions[a]), axis=1)
    fluxes = np.nan_to_num(areas * [pressure[b] - pressure[a] - rise, rise])
    left, source = (np.linalg.norm(np.bincount(np.r_[a, b], np.r_[flux, -flux])) for flux in fluxes)
    return float(left / source)


def slope(x: Any, y: Any) -> float:
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])


def study(kind: str, by_spacing: Any, by_noise: Any) -> None:
    cases = [make_case(kind, size) for size in SIZES[kind]]
    results = [solve(case) for case in cases]
    errors = np.array([error_of(*pair) for pair in zip(cases, results)])
    spacings = cases[0].flow.wavenumber / np.array(SIZES[kind]) / (2 * np.pi)
    counts = [len(case.positions) for case in cases]
    seconds = [support.field(result, "TotalSeconds") for result in results]
    print(f"{kind}, {counts[0]} to {counts[-1]} samples: residual "
          f"{max(map(residual_of, cases, results)):.1e}; error {100 * errors[0]:.2f} to "
          f"{100 * errors[-1]:.3f} %, order {-slope(SIZES[kind], errors):.2f}; time grows as "
          f"samples^{slope(counts, seconds):.2f}")
    by_spacing.loglog(spacings, 100 * errors, "o-", label=kind)
    case = cases[-2]
    for method in METHODS[:2]:
        clean = support.array(solve(case, interval=0.01, Method=method), "Pressure")
        added = np.array([grids.relative_error(
            support.array(solve(case, noise, 0.01, Method=method), "Pressure"), clean)
            for noise in NOISES])
        print(f"  {method}: 1 % noise adds {100 * added[1]:.1f} %; exponent "
              f"{slope(NOISES, added):.2f}")
        by_noise.loglog(100 * np.array(NOISES), 100 * added, "x:" if method == "Poisson" else "o-",
                        color=by_spacing.lines[-1].get_color(),
                        label=method if kind == "Masked grid" else None)


def boundaries() -> None:
    """The three treatments of the boundary, on the same noisy pressure gradient."""
    for dimension, size in ((2, 64), (3, 24)):
        axes = [np.linspace(0, 1, size + 1)] * dimension
        positions, flow = grids.lattice(*axes), Eddies(dimension)
        exact = flow.at(positions, 0)[1]
        gradient = np.column_stack([(flow.at(positions + step, 0)[1]
                                     - flow.at(positions - step, 0)[1]) / 2e-5
                                    for step in 1e-5 * np.eye(3)])
        noise = 0.3 * support.rms(gradient[:, :dimension]) * np.array([1, 1, dimension - 2])
        rim = ((positions == 0) | (positions == 1))[:, :dimension].any(axis=1)
        for method in METHODS:
            errors = []
            for seed in range(-1, SEEDS):
                draws = np.random.default_rng(seed + 1).normal(size=gradient.shape) * (seed >= 0)
                image = grids.image(*axes, PressureGradient=gradient + noise * draws)
                solver = pv.PressureFromGrid(Input=support.source(image), Method=method,
                                             GradientFrom="Pressure Gradient")
                error = support.level_free(
                    support.array(support.output(solver), "Pressure") - exact) / np.std(exact)
                errors.append([100 * support.rms(error), 100 * support.rms(error[rim])])
                pv.Delete(solver)
            whole, edge = np.transpose(errors[1:])
            print(f"{dimension}D, {method:17} clean {errors[0][0]:.2f} %; 30 % noise "
                  f"{spread(whole)}, on the boundary {spread(edge)}")


def turbulence() -> None:
    path = Path(support.REFERENCE_DATA, "turbulence/grid.npz")
    if not path.exists():
        print("Reference turbulence: skipped, no data")
        return

    def percent(noise: float, seed: int, **settings: str) -> float:
        frames, exact = grids.turbulence(path)
        random = np.random.default_rng(seed)
        for frame in frames.values():
            velocity = support.array(frame, "Velocity")
            velocity += noise * support.rms(velocity) * random.normal(size=velocity.shape)
        result = run(frames, list(frames)[1], KinematicViscosity=0.011, **settings)
        return 100 * grids.relative_error(support.array(result, "Pressure"), exact)

    for method in METHODS:
        print(f"Reference turbulence, {method:17} clean {percent(0, 0, Method=method):.2f} %; 1 % "
              f"noise {spread(percent(0.01, seed, Method=method) for seed in range(5))}")
    print(f"  with Pseudo-Tracking {percent(0, 0, TimeDerivative='Pseudo-Tracking'):.2f} %")


def gas() -> None:
    sizes = (32, 64, 128)
    for flow in (gases.vortex, gases.expansion):
        errors = [gases.largest_error(flow, size) for size in sizes]
        print(f"Compressible {flow.__name__}, {sizes} cells across: largest error",
              *(f"{100 * error:.3f}" for error in errors),
              f"% of the range, order {-slope(sizes, errors):.2f}")


def convergence() -> None:
    figure = Figure(figsize=(10.5, 3.3), layout="constrained")
    picture, by_spacing, by_noise = figure.subplots(1, 3)
    for kind in SIZES:
        study(kind, by_spacing, by_noise)
    coarse = make_case("Triangles", SIZES["Triangles"][0])
    picture.tripcolor(*coarse.mesh.points.T, coarse.mesh.simplices,
                      facecolors=support.array(solve(coarse), "Pressure"), cmap="coolwarm")
    picture.set(title=f"Pressure on {len(coarse.positions)} triangles", xticks=[], yticks=[])
    picture.margins(0)
    by_spacing.set(xlabel="Spacing / wavelength", ylabel="Error, % of RMS pressure")
    by_noise.set(xlabel="Velocity noise, % of RMS speed", ylabel="Added error, %")
    for axes, ticks in ((by_spacing, (0.01, 0.03, 0.1)), (by_noise, (0.5, 1, 2, 4))):
        axes.set_xticks(ticks, map(str, ticks))
        axes.set_xticks([], minor=True)
        axes.legend(frameon=False)
    target = support.ROOT / "docs/images/grids.png"
    target.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(target, dpi=80)


def main() -> None:
    for section in (convergence, boundaries, turbulence, gas):
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            section()


if __name__ == "__main__":
    main()

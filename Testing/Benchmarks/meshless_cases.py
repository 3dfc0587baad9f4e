"""The test cases of Sperotto et al. and a turbulent snapshot, as Meshless Pressure filters."""
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.ndimage import map_coordinates

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import support  # noqa: E402
from support import array, cloud, output, points, pv, rms  # noqa: E402


@dataclass
class Case:
    solver: Any
    pressure: np.ndarray  # exact; NaN where it is not scored
    velocity: np.ndarray

    def errors(self) -> tuple[float, float]:
        """Percent errors of velocity and pressure (equation 45), at the points with a result."""
        result = output(self.solver)
        scored = np.isfinite(array(result, "Pressure") - self.pressure)
        exact = self.velocity[scored]
        misfit = np.linalg.norm(array(result, "FittedVelocity")[scored] - exact, axis=0)
        return (100 * misfit.sum() / np.linalg.norm(exact, axis=0).sum(),
                100 * rms((array(result, "Pressure") - self.pressure)[scored])
                / rms(self.pressure[scored]))


def solve(positions: np.ndarray, velocity: np.ndarray, pressure: np.ndarray, noise: float,
          seed: int, gaussian: bool = False, **settings: Any) -> Case:
    """Multiplies each component by 1 + noise w. As in the paper w is uniform in [-1, 1], or else
    Gaussian with the same variance."""
    random = np.random.default_rng([seed, 1])
    draws = (random.normal(0, 3**-0.5, velocity.shape) if gaussian
             else random.uniform(-1, 1, velocity.shape))
    noisy = velocity * (1 + noise * draws)
    if "Taps" not in settings:
        corner = [np.argmax(positions[:, 1] - positions[:, 0])]
        settings["Taps"] = cloud(positions[corner], Pressure=pressure[corner])
    solver = pv.MeshlessPressure(Input=cloud(positions, Velocity=noisy),
                                 GradientFrom="Steady Velocity", **settings)
    return Case(solver, pressure, velocity)


def vortex(count: int, noise: float, seed: int, **settings: Any) -> Case:
    fluid = {"Density": 1, "KinematicViscosity": 0}
    flow = output(pv.BenchmarkFlow(Flow="Gaussian Vortex", Sampling="Particles",
                                   NumberOfParticles=count, Seed=seed, **fluid))
    return solve(points(flow), array(flow, "ExactVelocity"), array(flow, "ExactPressure"), noise,
                 seed, **fluid, **settings)


def in_space(planar: np.ndarray) -> np.ndarray:
    return np.pad(planar, ((0, 0), (0, 1)))


def cylinder_data(count: int | None, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Positions, velocities and pressures."""
    columns = loadmat(support.reference("cylinder/FluentSol.mat"))
    table = np.column_stack([columns[name].ravel() for name in ("x", "y", "vx", "vy", "p")])
    table = np.random.default_rng(seed).permutation(table)[:count]
    return in_space(table[:, :2]), in_space(table[:, 2:4]), table[:, 4]


def cylinder(count: int | None, noise: float, seed: int, **settings: Any) -> Case:
    wall = pv.PolyLineSource(Closed=1, Points=circle(150).ravel().tolist())
    return solve(*cylinder_data(count, seed), noise, seed, Walls=wall, Density=1,
                 KinematicViscosity=0.02, **settings)


def circle(count: int) -> np.ndarray:
    """Points on the cylinder, anticlockwise from the rear."""
    angle = 2 * np.pi * np.arange(count) / count
    return np.column_stack([0.2 + 0.05 * np.cos(angle), 0.2 + 0.05 * np.sin(angle), 0 * angle])


def stokes(count: int, noise: float, seed: int, **settings: Any) -> Case:
    """The shell from the sphere of diameter 1 out to r = 1, at unit speed and viscosity."""
    positions = np.random.default_rng(seed).uniform(-1, 1, (3 * count, 3))
    positions = positions[abs(np.linalg.norm(positions, axis=1) - 0.75) < 0.25][:count]
    ratio = 0.5 / np.linalg.norm(positions, axis=1, keepdims=True)
    outward = 2 * ratio * positions
    velocity = (np.array([0, 0, 1]) * (1 - 0.75 * ratio - 0.25 * ratio**3)
                - 0.75 * (ratio - ratio**3) * outward[:, 2:] * outward)
    taps = np.vstack([np.eye(3), -np.eye(3)]) / 2
    if "Constraints" not in settings:
        settings["Walls"] = pv.Sphere(Radius=0.5, ThetaResolution=64, PhiResolution=33)
    return solve(positions, velocity, -3 * ratio[:, 0]**2 * outward[:, 2], noise, seed,
                 Taps=cloud(taps, Pressure=-6 * taps[:, 2]), Density=1e-6, KinematicViscosity=1e6,
                 **settings)


def as_published(places: np.ndarray, normals: np.ndarray, velocity: np.ndarray, seed: int,
                 **settings: Any) -> dict[str, Any]:
    """The settings for the paper's own method, on its constraint points."""
    return {"Method": "Dense", "PressureForm": "Collocation", "VelocityTolerance": 1e-12,
            "OutlineConstraints": 0, "Seed": seed,
            "Constraints": cloud(places, Normals=normals, Velocity=velocity), **settings}


def rectangle(low: tuple[float, float], high: tuple[float, float],
              count: int) -> tuple[np.ndarray, np.ndarray]:
    """`count` points along each side, the corners only once, and their normals."""
    corners = np.array([low, (high[0], low[1]), high, (low[0], high[1]), low])
    shares = np.linspace(0, 1, count)[:-1, None]
    places = np.vstack([start + shares * (end - start) for start, end in zip(corners, corners[1:])])
    return in_space(places), in_space(1.0 * np.isclose(places, high) - np.isclose(places, low))


def published_vortex(noise: float, seed: int, largest_shape: float = 7, **settings: Any) -> Case:
    """The paper prints 0.7 for the largest shape factor, which is far too wide for the core."""
    places, normals = rectangle((-0.5, -0.5), (0.5, 0.5), 50)
    return vortex(5242, noise, seed, **as_published(
        places, normals, np.nan * places, seed, ClusterSizes=[6, 10, 0, 0], DivergencePenalty=1,
        LargestShapeFactor=largest_shape, **settings))


def published_cylinder(noise: float, seed: int, **settings: Any) -> Case:
    """Its 18,755 points are those off the walls and the inlet. The paper gives no penalty here,
    so the vortex's serves."""
    positions, velocity, pressure = cylinder_data(None, seed)
    corner = [np.argmax(positions[:, 1] - positions[:, 0])]
    kept = velocity.any(axis=1) & (positions[:, 0] > 0)
    places, normals = rectangle((0, 0), (1.1, 0.41), 150)
    held = np.zeros_like(places)
    held[:, 0] = 4 * places[:, 1] * (0.41 - places[:, 1]) / 0.41**2
    held[(normals == [1, 0, 0]).all(axis=1)] = np.nan
    wall = circle(150)
    settings = as_published(
        np.vstack([places, wall]), np.vstack([normals, wall.mean(axis=0) - wall]),
        np.vstack([held, 0 * wall]), seed, ClusterSizes=[6, 10, 20, 0], DivergencePenalty=1,
        **settings)
    return solve(positions[kept], velocity[kept], pressure[kept], noise, seed, Density=1,
                 KinematicViscosity=0.02, Taps=cloud(positions[corner], Pressure=pressure[corner]),
                 **settings)


def spiral(count: int) -> np.ndarray:
    """Points spread evenly over the unit sphere."""
    steps = np.arange(count) + 0.5
    heights, angles = 1 - 2 * steps / count, np.pi * (3 - np.sqrt(5)) * steps
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


def published_stokes(noise: float, seed: int, **settings: Any) -> Case:
    """With a fifth of the paper's constraints, whose full number takes 12 GB."""
    inner, outer = spiral(703), spiral(697)
    return stokes(18300, noise, seed, **as_published(
        np.vstack([inner / 2, outer]), np.vstack([-inner, outer]),
        np.vstack([0 * inner, np.nan * outer]), seed, ClusterSizes=[6, 10, 20, 0],
        DivergencePenalty=25, **settings))


def snapshot(count: int, **settings: Any) -> Case:
    """Velocity alone, with the pressure known within two grid spacings of the faces."""
    grid = np.load(support.reference("turbulence/grid.npz"))
    places = np.random.default_rng(0).uniform(0, 39, (count, 3))
    *components, pressure = (map_coordinates(values, places.T, output=float, mode="nearest")
                             for values in [*grid["velocity"][1], grid["pressure"]])
    velocity, shell = np.column_stack(components), abs(places - 19.5).max(axis=1) > 17.5
    samples = cloud(places * grid["spacing"], Velocity=velocity,
                    Known=np.where(shell, pressure, np.nan))
    solver = pv.MeshlessPressure(Input=samples, Density=1, KinematicViscosity=0.011,
                                 GradientFrom="Steady Velocity", Reference="Known Pressure",
                                 KnownPressureArray="Known", **settings)
    return Case(solver, np.where(shell, np.nan, pressure), velocity)

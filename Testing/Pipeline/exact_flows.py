"""Small planar flows with an exact pressure, in the form that each source of the gradient needs."""
import dataclasses
import tempfile
from pathlib import Path

import numpy as np

import grids
import support
from support import pv
from trackpressure.proxies import set_properties

VISCOSITY = 0.05
FLUID = dict(Density=1, KinematicViscosity=VISCOSITY)
X, Y = np.linspace(-0.15, 0.15, 10), np.linspace(0.1, 0.4, 10)
LATTICE = grids.lattice(X, Y)
TIMES = (-0.004, 0, 0.004)
DRIFT = np.array([0.8, -0.5, 0])


def kovasznay(x, y):
    """Velocity and pressure of a steady flow in which viscosity matters."""
    rate = 0.5 / VISCOSITY - np.hypot(0.5 / VISCOSITY, 2 * np.pi)
    decay, angle = np.exp(rate * x), 2 * np.pi * y
    return 1 - decay * np.cos(angle), rate / (2 * np.pi) * decay * np.sin(angle), -decay**2 / 2


def potential(x, y):
    """A steady flow without vorticity, whose pressure is zero where its speed is 1."""
    u, v = np.exp(2 * x) * np.cos(2 * y), -np.exp(2 * x) * np.sin(2 * y)
    return u, v, (1 - u**2 - v**2) / 2


@dataclasses.dataclass
class Case:
    """`flow`, carried along by `drift`, as measurements for the source `name`."""
    name: str
    flow: object = kovasznay
    drift: object = (0, 0, 0)

    def state(self, points, time=0.0):
        """The columns u, v and p."""
        x, y, _ = (points - np.multiply(self.drift, time)).T
        u, v, p = self.flow(x, y)
        return np.stack([u + self.drift[0], v + self.drift[1], p], axis=1)

    def pressure(self, points, time=0.0):
        x, y, _ = points.T
        return self.state(points, time)[:, 2] - (self.name == "Mean Velocity") * (x * y + x / 4)

    def arrays(self, points, time=0.0):
        x, y, zero = points.real.T
        velocity = self.state(points, time) * [1, 1, 0]
        # Complex steps give derivatives without rounding error.
        slopes = np.stack([self.state(points + 1e-20j * axis, time).imag * 1e20
                           for axis in np.eye(3)], axis=2)
        if self.name == "Pressure Gradient":
            return dict(Velocity=velocity, PressureGradient=slopes[:, 2])
        if self.name == "Acceleration":
            carried = np.einsum("nij,nj->ni", slopes, velocity - self.drift) * [1, 1, 0]
            return dict(Velocity=velocity, Acceleration=carried)
        if self.name == "Mean Velocity":  # with the divergence (y + 1/4, x)
            stresses = [1 + x * y + x / 4, 1 + 0 * x, zero, x**2 / 2, zero, zero]
            return dict(Velocity=velocity, ReynoldsStress=np.stack(stresses, axis=1))
        return dict(Velocity=velocity)

    @property
    def times(self):
        return TIMES if self.name == "Time-Resolved Velocity" else (0,)


def source(folder, times, frames):
    if len(times) == 1:
        return support.source(frames[0])
    return support.series(Path(tempfile.mkdtemp(dir=folder)), times, frames)


def wall_points():
    """A line just below the lattice."""
    return grids.lattice(np.linspace(X[1], X[-2], 7), [Y[0] - 0.005])


def polyline(points):
    return pv.PolyLineSource(Points=np.ravel(points).tolist())


FILTERS = ("PressureFromTracks", "PressureFromGrid", "MeshlessPressure", "SurfacePressure")


class Filters:
    """One proxy of each filter, since making one costs more than solving these flows."""

    def __init__(self):
        self.proxies, self.settings = {}, {}

    def get(self, name, **settings):
        """The flows pass through their wall. What `settings` leaves out keeps its last value."""
        if name not in self.proxies:
            wall = {"Surface": polyline(wall_points())} if name == "SurfacePressure" else {}
            proxy = self.proxies[name] = getattr(pv, name)(**{**wall, **settings})
            # An array that the first input lacks has been set to None.
            set_properties(proxy, WallCondition="Free", GradientArray="PressureGradient",
                           ReynoldsStressArray="ReynoldsStress")
        else:
            last = self.settings[name]
            set_properties(self.proxies[name], **{
                key: value for key, value in settings.items()
                if key in ("Input", "Surface") or value != last.get(key)})
        self.settings[name] = settings
        return self.proxies[name]


def volume(proxy, time=0):
    """The output with the pressure at the input's points."""
    return support.output(proxy, int(proxy.GetXMLLabel() == "Surface Pressure"), time)

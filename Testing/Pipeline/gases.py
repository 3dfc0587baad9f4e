"""Exact flows of air at uniform total temperature that reach Mach 1.5, in the square from -1 to 1.

Each gives the velocity, the pressure and the temperature at `positions`.
"""
import numpy as np

import grids
import support
from support import pv

TOTAL_TEMPERATURE, GAS_CONSTANT, HEAT_CAPACITY = 300.0, 287.05, 3.5 * 287.05
TOP_SPEED = 1.5 * np.sqrt(1.4 * GAS_CONSTANT * TOTAL_TEMPERATURE / 1.45)
GAS = dict(TotalTemperature=TOTAL_TEMPERATURE, KinematicViscosity=0, GradientFrom="Steady Velocity")


def temperature_at(speed):
    return TOTAL_TEMPERATURE - speed**2 / (2 * HEAT_CAPACITY)


def swirl(radii):
    return TOP_SPEED * radii / 0.45 * np.exp((1 - (radii / 0.45)**2) / 2)


def vortex(positions):
    """Rotational, so that its entropy varies: d ln p / dr = v² / (r R T)."""
    radii = np.hypot(positions[:, 0], positions[:, 1])
    nodes, weights = np.polynomial.legendre.leggauss(40)
    inner = radii[:, None] * (nodes + 1) / 2
    rises = swirl(inner)**2 / (GAS_CONSTANT * temperature_at(swirl(inner))) / (nodes + 1)
    turned = positions[:, [1, 0, 2]] * [-1, 1, 0] / np.maximum(radii, 1e-300)[:, None]
    return swirl(radii)[:, None] * turned, 1e4 * np.exp(rises @ weights), temperature_at(
        swirl(radii))


def expansion(positions):
    """Isentropic and far from free of divergence: a supersonic source at x = -15."""
    arms = positions * [1, 1, 0] + [15, 0, 0]
    radii = np.linalg.norm(arms, axis=1)

    def flux(speed):
        return speed * temperature_at(speed)**2.5

    wanted = flux(TOP_SPEED) * np.hypot(16, 1) / radii
    sonic = np.sqrt(HEAT_CAPACITY * TOTAL_TEMPERATURE / 3)
    low, high = np.full_like(radii, sonic), np.full_like(radii, TOP_SPEED)
    for _ in range(60):
        speed = (low + high) / 2
        low, high = np.where(flux(speed) > wanted, (speed, high), (low, speed))
    temperature = temperature_at(speed)
    pressure = 1e5 * (temperature / TOTAL_TEMPERATURE)**3.5
    return (speed / radii)[:, None] * arms, pressure, temperature


def on_grid(flow, size, **settings):
    """Pressure From Grid with the pressure given in a corner, and the exact fields."""
    axis = np.linspace(-1, 1, size + 1)
    velocity, pressure, temperature = flow(grids.lattice(axis, axis))
    settings = {**GAS, "Reference": "Point", "ReferencePoint": [-1, -1, 0],
                "ReferencePressure": pressure[0], **settings}
    source = support.source(grids.image(axis, axis, Velocity=velocity))
    return pv.PressureFromGrid(Input=source, **settings), pressure, temperature


def largest_error(flow, size, **settings):
    """As a share of the pressure's range."""
    solver, exact, _ = on_grid(flow, size, **settings)
    return abs(support.array(support.output(solver), "Pressure") - exact).max() / np.ptp(exact)

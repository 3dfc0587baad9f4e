"""From a track file to pressure iso-surfaces: pvpython demo.py OUTPUT_FOLDER"""
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from paraview import servermanager
from paraview.simple import (
    CreateView, FitTracks, ParticleTrackReader, PressureFromTracks, SaveData, SaveScreenshot, Show)
from trackpressure import show_recording
from vtkmodules.util.numpy_support import vtk_to_numpy

DATA = Path(__file__).resolve().parents[2] / "Data"
RADIUS, SPEED, DENSITY = 0.02, 0.1, 998.2


def exact_pressure(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of Hill's vortex, in Pa."""
    r, z = np.hypot(points[:, 0], points[:, 1]) / RADIUS, points[:, 2] / RADIUS
    s = r**2 + z**2
    inside = (1 - 2.25 * ((r * z)**2 + (1 - 2 * r**2 - z**2)**2)) / 2 - 5.625 * r**2 * (1 - s)
    outside = (1 - (1.5 * r * z / s**2.5)**2 - (1 + (r**2 / 2 - z**2) / s**2.5)**2) / 2
    return DENSITY * SPEED**2 * np.where(s < 1, inside, outside)


folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)

tracks = ParticleTrackReader(FileName=str(DATA / "vortex-tracks.csv"))
fitted = FitTracks(Input=tracks)
pressure = PressureFromTracks(Input=fitted, GridResolution=80)

view = CreateView("RenderView", ViewSize=[1000, 700])
show_recording(pressure, view)  # iso-surfaces from the grid, at the middle step
Show(fitted[1], view, Opacity=0.1, ColorArrayName=["POINTS", ""], AmbientColor=[0, 0, 0],
     DiffuseColor=[0, 0, 0])  # the trails
SaveScreenshot(str(folder / "pressure.png"), view)

result = servermanager.Fetch(pressure)
SaveData(str(folder / "pressure.vtu"), pressure, DataMode="Binary")

solved = vtk_to_numpy(result.GetPointData().GetArray("Pressure"))
exact = exact_pressure(vtk_to_numpy(result.GetPoints().GetData()))
error = np.nanstd(solved - exact)
print(f"{np.isfinite(solved).sum()} particles at t = {view.ViewTime:g} s")
print(f"RMS error against the exact pressure: {error:.3g} Pa, "
      f"{error / np.std(exact):.2%} of the RMS pressure")
print(f"Wrote {folder / 'pressure.vtu'} and {folder / 'pressure.png'}")

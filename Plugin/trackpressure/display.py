"""A picture of a pressure result, fit to print."""
from dataclasses import dataclass
from typing import Optional

import numpy as np
from numpy.typing import NDArray
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

from trackpressure.proxies import (
    Proxy, consumers, has_array, kind_of, producer_of, set_properties, upstream)

Floats = NDArray[np.float64]

PAPER, INK, FAINT, GAP = [1, 1, 1], [0, 0, 0], [0.6, 0.6, 0.6], [0.68, 0.68, 0.68]
# From suction to stagnation. The middle is off-white, to differ from both a gap and the paper.
COLOURS = ((-1, 0.05, 0.19, 0.52), (-0.5, 0.22, 0.52, 0.86), (0, 0.96, 0.95, 0.92),
           (0.5, 0.93, 0.42, 0.27), (1, 0.55, 0.02, 0.1))
ENCLOSED_PERCENT = 8  # of the volume, by each iso-surface: enough to see, and to see past
MARGIN_PIXELS = np.array([220, 160])  # for the axes' labels at both sides, and the legend below
MOST_SAMPLES = 50000


@dataclass
class Scale:
    """The colour range and the iso-values, in Pa."""
    low: float
    high: float
    iso_values: list[float]


def pressure_name(result: Proxy) -> str:
    mean = has_array(result, "MeanPressure") and not has_array(result, "Pressure")
    return "MeanPressure" if mean else "Pressure"


def on_points(result: Proxy) -> Proxy:
    if pressure_name(result) in result.PointData.keys():
        return result
    return next(iter(consumers(result, "CellDatatoPointData")), None) or \
        simple.CellDatatoPointData(Input=result)


def sample_of(result: Proxy, time: Optional[float]) -> tuple[Floats, Floats]:
    """Some of the points that have a pressure, and their pressures."""
    on_cells = pressure_name(result) in result.CellData.keys()
    points = simple.CellCenters(Input=result) if on_cells else result
    # A prime stride falls into step with no row of a grid, and picks the same points every time.
    least = result.GetDataInformation().GetNumberOfPoints() / MOST_SAMPLES
    stride = next((prime for prime in (1, 7, 23, 101, 1009) if prime >= least), 10007)
    sample = simple.MaskPoints(Input=points, OnRatio=stride, MaximumNumberofPoints=MOST_SAMPLES)
    sample.UpdatePipeline(time)
    data = servermanager.Fetch(sample)
    simple.Delete(sample)
    if on_cells:
        simple.Delete(points)
    array = data.GetPointData().GetArray(pressure_name(result))
    known = np.isfinite(vtk_to_numpy(array)) if array else np.zeros(0, bool)
    if not known.any():
        raise ValueError("The result has no pressure to show. See the filter's message.")
    return vtk_to_numpy(data.GetPoints().GetData())[known], vtk_to_numpy(array)[known]


def reference_of(result: Proxy) -> float:
    solvers = [stage for stage in upstream(producer_of(result))
               if stage.SMProxy.GetProperty("ReferencePressure")]
    return solvers[-1].ReferencePressure if solvers and solvers[-1].Reference != "Zero Mean" else 0


def scale_of(result: Proxy, time: Optional[float] = None) -> Scale:
    """A scale from percentiles, which a few extreme points cannot flatten."""
    points, values = sample_of(result, time)
    lowest, low, median, high, highest = np.percentile(
        values, [1, ENCLOSED_PERCENT, 50, 100 - ENCLOSED_PERCENT, 99])
    centre = reference_of(result)
    # Far from the reference, as with absolute taps, every point would have the same colour.
    if abs(median - centre) > 2 * (highest - lowest):
        centre = median
    reach = np.percentile(np.abs(values - centre), 99) or 1
    if plane_normal(points) is None and not is_surface(result):
        reach = 1.6 * max(centre - low, high - centre) or reach  # strong colours at the iso-values
    digits = 1 - int(np.floor(np.log10(reach)))
    reach, centre = round(float(reach), digits), round(float(centre), digits + 1)
    return Scale(centre - reach, centre + reach,
                 sorted({round(float(value), digits + (high - low < reach))
                         for value in (low, high)}))


def plane_normal(points: Floats) -> Optional[Floats]:
    """None if the points do not lie in a plane."""
    if len(points) < 3:
        return None
    variances, axes = np.linalg.eigh(np.cov(points.T))
    # Towards the viewer: along +x, -y or +z.
    normal: Floats = axes[:, 0] * np.copysign(1, axes[:, 0] @ [1, -2, 4])
    return normal if variances[0] <= 1e-6 * variances[1] else None


def sides_of(data: Proxy) -> Floats:
    sides: Floats = np.ptp(np.reshape(data.GetDataInformation().GetBounds(), (3, 2)), axis=1)
    return sides


def is_surface(result: Proxy) -> bool:
    return result.GetDataInformation().GetDataClassName() == "vtkPolyData"


def colour_map(scale: Scale, name: str = "Pressure") -> Proxy:
    colours = simple.GetColorTransferFunction(name)
    colours.AutomaticRescaleRangeMode = "Never"
    colours.ColorSpace, colours.NanColor = "Lab", GAP
    colours.RGBPoints = [value for place, *colour in COLOURS for value in (
        (scale.low * (1 - place) + scale.high * (1 + place)) / 2, *colour)]
    colours.RescaleTransferFunction(scale.low, scale.high)
    return colours


def show_legend(colours: Proxy, view: Proxy, scale: Scale, title: str, marks: list[float]) -> None:
    bar = simple.GetScalarBar(colours, view)
    spread = max(abs(scale.low), abs(scale.high)) / (scale.high - scale.low)
    label = f"%.{max(4, 4 + int(np.log10(spread)), len(f'{max(-scale.low, scale.high):.0f}'))}g"
    set_properties(
        bar, Title=title, ComponentTitle="", AutomaticLabelFormat=0, LabelFormat=label,
        RangeLabelFormat=label, AutoOrient=0, Orientation="Horizontal",
        WindowLocation="Lower Center", ScalarBarLength=0.5, TitleColor=INK, LabelColor=INK,
        TitleFontSize=18, LabelFontSize=16, UseCustomLabels=int(bool(marks)),
        AddRangeLabels=int(bool(marks)), Visibility=1)
    if marks:
        centre, gap = (scale.low + scale.high) / 2, 0.1 * (scale.high - scale.low)
        bar.CustomLabels = marks + [centre] * all(abs(mark - centre) > gap for mark in marks)


def aim_camera(view: Proxy, normal: Optional[Floats]) -> None:
    """Face on to a plane, or else from above a corner, leaving room for the legend."""
    view.CameraFocalPoint = [0, 0, 0]
    view.CameraPosition = [0.75, -1.7, 1.3] if normal is None else list(normal)
    view.CameraViewUp = [0, 1, 0] if normal is not None and abs(normal[2]) > 0.7 else [0, 0, 1]
    view.CameraParallelProjection = 1
    view.Update()
    view.ResetCamera(True)
    view.SynchronizeCameraProperties()  # a state saved before the next render needs them
    view.CenterOfRotation = view.CameraFocalPoint
    reserved = min(np.max(MARGIN_PIXELS / np.maximum(view.ViewSize[:], 1)), 0.4)
    view.CameraParallelScale /= 1 - reserved
    sight = np.subtract(view.CameraFocalPoint[:], view.CameraPosition[:])
    up = np.cross(np.cross(sight, view.CameraViewUp[:]), sight)
    drop = 0.8 * reserved * view.CameraParallelScale * up / np.linalg.norm(up)
    view.CameraFocalPoint = list(view.CameraFocalPoint[:] - drop)
    view.CameraPosition = list(view.CameraPosition[:] - drop)


def iso_surfaces(result: Proxy, scale: Scale) -> Proxy:
    """The contour that an earlier call made, or a new one."""
    points, name = on_points(result), f"{pressure_name(result)} iso-surfaces"
    names = {proxy.SMProxy: label for (label, _), proxy in simple.GetSources().items()}
    earlier = [proxy for proxy in consumers(points, "Contour")
               if names[proxy.SMProxy].startswith(name)]
    # A trace finds a filter by its name, so each needs its own.
    count = sum(label.startswith(name) for label in names.values())
    contour = earlier[0] if earlier else simple.Contour(
        Input=points, registrationName=f"{name} {count + 1}" if count else name)
    set_properties(contour, ContourBy=["POINTS", pressure_name(result)],
                   Isosurfaces=scale.iso_values, ComputeScalars=1, ComputeNormals=1)
    return contour


def fill_gaps(plane: Proxy, view: Proxy, normal: Floats) -> None:
    """Cells without a pressure are not drawn, so the measured plane goes behind them in grey."""
    bounds = plane.GetDataInformation().GetBounds()
    for stage in upstream(producer_of(plane)):
        if kind_of(stage) == "PressureFromGrid" and np.allclose(
                stage.Input.GetDataInformation().GetBounds(), bounds):
            shown = simple.Show(stage.Input, view, ColorArrayName=["POINTS", ""])
            set_properties(shown, Representation="Surface", Ambient=1, Diffuse=0,
                           AmbientColor=GAP, DiffuseColor=GAP, Pickable=0)
            shift = "Translation" if "Translation" in shown.ListProperties() else "Position"
            setattr(shown, shift, list(-1e-4 * sides_of(plane).max() * normal))


def draw(result: Proxy, view: Proxy, scale: Scale, colours: Proxy, title: str) -> Optional[Proxy]:
    """`result` must be up to date. Returns the Contour filter, if there is one."""
    name, normal = pressure_name(result), plane_normal(sample_of(result, view.ViewTime)[0])
    shown = simple.Show(result, view, ColorArrayName=["POINTS", ""])
    contour = None
    if normal is None and not is_surface(result):
        set_properties(shown, Representation="Outline", AmbientColor=FAINT,
                       DiffuseColor=FAINT)
        contour = iso_surfaces(result, scale)
        shown = simple.Show(contour, view, Representation="Surface")
    else:
        shown.Representation = "Surface"
        if normal is not None:
            fill_gaps(result, view, normal)
    lit = normal is None
    set_properties(
        shown, Ambient=0.2 if lit else 1, Diffuse=0.85 if lit else 0, Specular=0.25 if lit else 0,
        SpecularPower=40, LookupTable=colours,
        ColorArrayName=["POINTS" if contour or name in result.PointData.keys() else "CELLS", name])
    set_properties(view, UseColorPaletteForBackground=0, Background=PAPER,
                   OrientationAxesVisibility=0)
    show_legend(colours, view, scale, title, scale.iso_values if contour else [])
    aim_camera(view, normal)
    return contour


def show_axes(data: Proxy, view: Proxy) -> None:
    axes, sides = view.AxesGrid, sides_of(data)
    unit, size = ("mm", 1e-3) if sides.max() < 1 else ("m", 1)
    for axis in "XYZ":
        set_properties(axes, **{
            f"{axis}Title": f"   {axis.lower()} ({unit})   ", f"{axis}TitleColor": INK,
            f"{axis}LabelColor": INK, f"{axis}TitleFontSize": 18, f"{axis}LabelFontSize": 15})
    # One bit for each side: least x, y and z, then greatest.
    axes.AxesToLabel = 0b000111 if sides.min() < 1e-3 * sides.max() else 0b001010
    axes.DataScale, axes.GridColor, axes.Visibility = [size] * 3, FAINT, 1


def show_pressure(result: Proxy, view: Optional[Proxy] = None,
                  scale: Optional[Scale] = None) -> Optional[Proxy]:
    """Shows iso-surfaces in an outline, and returns the Contour filter. A planar or surface result
    is shown as a coloured surface, and None is returned."""
    view = view or simple.GetActiveViewOrCreate("RenderView")
    result.UpdatePipeline(view.ViewTime)
    scale = scale or scale_of(result, view.ViewTime)
    name = pressure_name(result)
    title = "Pressure (Pa)" if name == "Pressure" else "Mean pressure (Pa)"
    return draw(result, view, scale, colour_map(scale, name), title)

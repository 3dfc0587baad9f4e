"""The methods that apply to some data, side by side."""
from dataclasses import dataclass
from typing import Any, Optional

from paraview import servermanager, simple

from trackpressure import tracing
from trackpressure.display import colour_map, draw, scale_of
from trackpressure.proxies import (
    PRESSURE_FILTERS, Proxy, behind_picture, consumers, create, error_of, grid_port, has_array,
    is_gridded, kind_of, needs_fit, producer_of, settings_of)

PARTICLE_METHODS = ("Gaussian Process", "Voronoi Poisson", "Omnidirectional")
GRID_METHODS = ("Omnidirectional", "Poisson")
SURFACE_METHODS = ("Network", "Boundary Fitted", "Nearest Neighbor", "Linear Extrapolation",
                   "Kernel Integration")
# What a filter of another kind takes over from the selected one.
SHARED_SETTINGS = (
    "Density", "KinematicViscosity", "Reference", "ReferencePoint", "ReferenceSpeed",
    "ReferencePressure", "KnownPressureArray", "GradientFrom", "ConvectionVelocity", "NoiseFilter",
    "VelocityArray", "AccelerationArray", "GradientArray", "ReynoldsStressArray",
    "UncertaintyArray", "MaskArray", "InvertMask", "GridResolution", "GridExtent", "GridBounds",
    "WallCondition", "WallVelocity", "WallVelocityArray")


@dataclass
class Comparison:
    results: dict[str, Proxy]  # by method
    views: dict[str, Proxy]
    table: Proxy  # ComparePressure; the norms are its output 1, and output 2 is shown
    layout: Proxy


def applicable(data: Proxy, kind: Optional[str]) -> list[tuple[str, str]]:
    """(filter, method) pairs; `kind` is the filter that the user has chosen, if any."""
    if kind == "SurfacePressure":
        return [(kind, method) for method in SURFACE_METHODS]
    if kind == "PressureFromGrid" or (not kind and is_gridded(data)):
        return [("PressureFromGrid", method) for method in GRID_METHODS]
    methods = [("PressureFromTracks", method) for method in PARTICLE_METHODS]
    if kind == "MeshlessPressure" or has_array(data, "Velocity"):
        methods.append(("MeshlessPressure", "Meshless"))
    return methods


def create_result(kind: str, method: str, data: Proxy, model: Optional[Proxy],
                  properties: dict[str, Any]) -> Proxy:
    inputs = {name: properties[name] for name in ("Surface",) if name in properties}
    if model and kind == "SurfacePressure":
        inputs.setdefault("Surface", model.Surface)
    result = create(kind, Input=data, registrationName=method, **inputs)
    if model:
        names = settings_of(model) if kind == kind_of(model) else SHARED_SETTINGS
        for name in (*names, "Walls", "Taps", "Probe"):
            if result.SMProxy.GetProperty(name) and model.SMProxy.GetProperty(name):
                result.SMProxy.GetProperty(name).Copy(model.SMProxy.GetProperty(name))
        result.UpdateVTKObjects()
    for name, value in properties.items():
        setattr(result, name, value)
    if kind not in ("MeshlessPressure", "AssimilateTracks"):
        result.Method = method
    return result


def attempt(result: Proxy, time: float) -> Optional[str]:
    """Updates a filter and returns its error. A method that does not suit the data is no fault
    here, so the error is kept from ParaView's log (a remote server still logs it)."""
    algorithm = result.GetClientSideObject()
    observer = algorithm and algorithm.AddObserver("ErrorEvent", lambda *_: None)
    result.UpdatePipeline(time)
    if observer:
        algorithm.RemoveObserver(observer)
    return error_of(result)


def split_evenly(layout: Proxy, cell: int, count: int, across: bool) -> list[int]:
    """Divides a cell of the layout, and returns the parts."""
    cells = []
    for left in range(count, 1, -1):
        first = (layout.SplitHorizontal if across else layout.SplitVertical)(cell, 1 / left)
        cells.append(first)
        cell = first + 1
    return [*cells, cell]


def link_iso_values(contours: list[Proxy], name: str) -> None:
    link = servermanager.vtkSMPropertyLink()
    for contour in contours:
        for direction in (link.INPUT, link.OUTPUT):
            link.AddLinkedProperty(contour.SMProxy, "ContourValues", direction)
    servermanager.ProxyManager().RegisterLink(name, link)


def lay_out(results: dict[str, Proxy], table: Proxy, time: float) -> Comparison:
    name = f"Methods {len(simple.GetLayouts()) + 1}"
    layout = simple.CreateLayout(name)
    above = layout.SplitVertical(0, 0.72)
    columns = len(results) if len(results) < 4 else (len(results) + 1) // 2
    rows = split_evenly(layout, above, -(-len(results) // columns), across=False)
    cells = [cell for index, row in enumerate(rows) for cell in split_evenly(
        layout, row, min(columns, len(results) - index * columns), across=True)]
    shown = {method: result[grid_port(result) or 0] for method, result in results.items()}
    scale = scale_of(next(iter(shown.values())), time)
    # Its own map, or the comparison would recolour every other view of a pressure.
    colours = colour_map(scale, f"Pressure of {name}")
    views: dict[str, Proxy] = {}
    contours = []
    for cell, (method, result) in zip(cells, shown.items()):
        view = views[method] = simple.CreateView("RenderView")
        layout.AssignView(cell, view)
        # The legend names the method, which spares the pipeline browser a label for each view.
        contours.append(draw(result, view, scale, colours, f"{method}: pressure (Pa)"))
    first, *others = views.values()
    for index, view in enumerate(others):
        simple.AddCameraLink(first, view, f"{name} camera {index}")
    link_iso_values([contour for contour in contours if contour], f"{name} iso-values")
    sheet = simple.CreateView("SpreadSheetView")
    layout.AssignView(above + 1, sheet)
    simple.Show(simple.OutputPort(table, 2), sheet)
    sheet.FieldAssociation = "Row Data"
    sheet.HiddenColumnLabels = ["Row ID"]
    simple.SetActiveView(first)
    simple.SetActiveSource(contours[0] or table)
    return Comparison(results, views, table, layout)


def compare_methods(source: Optional[Proxy] = None, assimilate: bool = False,
                    **properties: Any) -> Comparison:
    """Applies every method that suits `source` (default: the active one), and shows the results in
    linked views with one colour scale, shared iso-values and a table of their differences.

    `source` is tracks, particles or a grid; or a pressure filter, whose input and settings are then
    used. `properties`, such as Density=1.2 or Surface=body, are set on every filter. Assimilate
    Tracks is slow, and joins only if it is `source` or `assimilate` is true."""
    source = source or simple.GetActiveSource()
    if source is None:
        raise ValueError("Nothing is selected. Select tracks, a PIV field or a pressure filter.")
    asked = {"assimilate": True} if assimilate else {}
    with tracing.as_one_call("compare_methods", source, **asked, **properties):
        return compare(behind_picture(source), assimilate, properties)


def compare(source: Proxy, assimilate: bool, properties: dict[str, Any]) -> Comparison:
    time = simple.GetTimeKeeper().Time
    model = producer_of(source) if kind_of(source) in PRESSURE_FILTERS else None
    data = model.Input if model else source
    data.UpdatePipeline(time)
    assimilated = bool(model) and kind_of(model) == "AssimilateTracks"
    if (not model or assimilated) and needs_fit(data):
        data = next(iter(consumers(data, "FitTracks")), None) or create("FitTracks", Input=data)
        data.UpdatePipeline(time)
    chosen = "SurfacePressure" if "Surface" in properties else kind_of(model) if model else None
    results, errors = {}, {}
    methods = [(kind, method, data) for kind, method in applicable(data, chosen)]
    if assimilate or assimilated:
        if chosen == "SurfacePressure":
            raise ValueError("Assimilate Tracks gives no surface pressure. Leave out assimilate.")
        raw = producer_of(data).Input if kind_of(data) == "FitTracks" else data
        methods.append(("AssimilateTracks", "Assimilation", model.Input if assimilated else raw))
    for kind, method, feed in methods:
        result = create_result(kind, method, feed, model, properties)
        if error := attempt(result, time):
            errors[method] = error
            simple.Delete(result)
        else:
            results[method] = result
    if len(results) < 2:
        for result in results.values():
            simple.Delete(result)
        raise ValueError(f"Fewer than two methods work here. {next(iter(errors.values()))}")
    for method, error in errors.items():
        print(f"{method} is left out. {error}")
    table = create("ComparePressure", Input=list(results.values()), registrationName="Comparison")
    table.UpdatePipeline(time)
    return lay_out(results, table, time)

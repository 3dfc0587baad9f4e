"""From whatever is selected to a picture of its pressure: the button Show Pressure."""
from typing import Any, Optional

import numpy as np
from paraview import simple

from trackpressure import tracing
from trackpressure.display import FAINT, is_surface, show_axes, show_pressure, sides_of
from trackpressure.proxies import (
    PRESSURE_FILTERS, Proxy, behind_picture, consumers, create, error_of, grid_port, has_array,
    is_gridded, kind_of, needs_fit, producer_of, set_properties, upstream)

# Track fits need about this many steps on both sides to be at their best.
STEPS_FROM_THE_END = 10
# Nearly three nodes per particle spacing hide the facets. The limits keep a sparse cloud smooth and
# a dense one quick.
NODES_PER_PARTICLE, FEWEST_NODES, MOST_NODES = 20, 1.5e5, 5e5
LEAST_VALID_SHARE = 0.9  # gaps follow the flow, so a mean without more of the steps is biased
TAP_COLOURS = ((0.05, 0.3, 0.7), (0.8, 0.2, 0.1), (0, 0.55, 0.35), (0, 0, 0), (0.9, 0.6, 0),
               (0.55, 0.3, 0.7))


def apply_panel(source: Proxy) -> None:
    """Takes what was typed without Apply, such as the frame interval."""
    for name in source.ListProperties():
        item = source.GetProperty(name).SMProperty
        if item.IsA("vtkSMVectorProperty") and not item.GetInformationOnly():
            typed = list(map(item.GetUncheckedElement, range(item.GetNumberOfUncheckedElements())))
            if typed and typed != [item.GetElement(i) for i in range(item.GetNumberOfElements())]:
                item.SetNumberOfElements(len(typed))
                for index, value in enumerate(typed):
                    item.SetElement(index, value)
                tracing.record_setting(source, name)
    source.UpdateVTKObjects()


def step_clear_of_the_ends(source: Proxy, now: float) -> float:
    source.UpdatePipelineInformation()
    steps = [stage.SMProxy.GetProperty("TimestepValues") for stage in upstream(source)]
    times = next(([item.GetElement(i) for i in range(item.GetNumberOfElements())]
                  for item in reversed(steps) if item and item.GetNumberOfElements()), [now])
    margin = min(STEPS_FROM_THE_END, (len(times) - 1) // 2)
    return now if times[margin] <= now <= times[-1 - margin] else times[len(times) // 2]


def grid_resolution(particles: Proxy) -> int:
    sides, count = sides_of(particles), particles.GetDataInformation().GetNumberOfPoints()
    if not 0 < sides.max() < np.inf:
        return 2  # the filter will say what is wrong
    shares = sides[sides > 1e-3 * sides.max()] / sides.max()
    nodes = np.clip(NODES_PER_PARTICLE * count, FEWEST_NODES, MOST_NODES)
    return int(min((nodes / shares.prod())**(1 / len(shares)), 300))


def next_stage(data: Proxy, kind: str, *alike: str) -> Proxy:
    """The filter that `data` already feeds, or else a new one."""
    return next(iter(consumers(data, kind, *alike)), None) or create(kind, Input=data)


def solver_for(data: Proxy, time: float) -> Proxy:
    """The pressure filter that follows `data`; `data` itself if that holds a pressure."""
    source = producer_of(data)
    if kind_of(source) in (*PRESSURE_FILTERS, "PressureStatistics"):
        return source
    if kind_of(source) == "FitTracks":
        data = source  # its particles, even if the trails are selected
    data.UpdatePipeline(time)
    if error := error_of(source):
        raise ValueError(error)
    if has_array(data, "Pressure") or has_array(data, "MeanPressure"):
        return data
    if needs_fit(data):
        data = next_stage(data, "FitTracks")
        data.UpdatePipeline(time)
    return next_stage(data, "PressureFromGrid" if is_gridded(data) else "PressureFromTracks",
                      *PRESSURE_FILTERS)


def plot_taps(statistics: Proxy, view: Proxy) -> None:
    """Adds charts of the histories and the spectra beside the view."""
    layout = simple.GetLayout(view)
    plotted = [shown.Input for chart in simple.GetViews("XYChartView")
               for shown in chart.Representations]
    if statistics[1].GetDataInformation().GetNumberOfRows() == 0 or any(
            producer_of(data).SMProxy == statistics.SMProxy for data in plotted):
        return
    if layout:
        beside = layout.SplitViewHorizontal(view, 0.55) + 1
        cell = layout.SplitVertical(beside, 0.5)
    for port, x, bottom, left in ((1, "Time", "Time (s)", "Pressure (Pa)"),
                                  (2, "Frequency", "Frequency (Hz)", "Spectral density (Pa²/Hz)")):
        chart = simple.CreateView("XYChartView", BottomAxisTitle=bottom, LeftAxisTitle=left)
        if layout:
            layout.AssignView(cell + port - 1, chart)
        shown = simple.Show(statistics[port], chart)
        taps = [name for name in shown.SeriesVisibility.Available if name.startswith("Tap")]
        set_properties(shown, UseIndexForXAxis=0, XArrayName=x, SeriesVisibility=taps)
        shown.SeriesColor = [word for index, tap in enumerate(taps)
                             for word in (tap, *map(str, TAP_COLOURS[index % len(TAP_COLOURS)]))]
        chart.LeftAxisLogScale = int(port == 2)
        simple.Render(chart)
    simple.SetActiveView(view)


def well_sampled(statistics: Proxy) -> Proxy:
    """Leaves out the rim of a volume, where a mean of few steps would make false iso-surfaces."""
    sides = sides_of(statistics)
    if is_surface(statistics) or sides.min() <= 1e-3 * sides.max() or \
            "ValidFrames" not in statistics.PointData.keys():
        return statistics
    most = statistics.PointData["ValidFrames"].GetRange()[1]
    kept = next_stage(statistics, "Threshold")
    set_properties(kept, Scalars=["POINTS", "ValidFrames"], UpperThreshold=most,
                   LowerThreshold=np.ceil(LEAST_VALID_SHARE * most))
    kept.UpdatePipeline()
    return kept if kept.GetDataInformation().GetNumberOfCells() else statistics


def build_and_show(source: Proxy, view: Proxy, properties: dict[str, Any]) -> Proxy:
    source = behind_picture(source)
    scene = simple.GetAnimationScene()
    time = step_clear_of_the_ends(producer_of(source), scene.AnimationTime)
    result = solver_for(source, time)
    solver = producer_of(result)
    set_properties(solver, **properties)
    if solver.SMProxy.GetProperty("GridResolution") and not grid_port(solver):
        solver.Input.UpdatePipeline(time)
        solver.GridResolution = grid_resolution(solver.Input)
        if solver.SMProxy.GetProperty("GridExtent") and solver.GridExtent == "This Frame":
            solver.GridExtent = "Whole Recording"
    result = solver[port] if (port := grid_port(solver)) else result
    # Hidden before time moves, or each would be computed and drawn once more.
    stages = [stage.SMProxy for stage in upstream(solver)]
    for shown in view.Representations:
        data = getattr(shown, "Input", None)
        if data and behind_picture(data).SMProxy in stages and not is_body(data, solver):
            simple.Hide(data, view)
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = view.ViewTime = time
    result.UpdatePipeline(time)
    simple.SetActiveSource(solver)
    if error := error_of(solver):
        raise ValueError(error)
    if kind_of(solver) == "PressureStatistics":
        plot_taps(solver, view)
        result = well_sampled(solver)
    if source.SMProxy != solver.SMProxy and has_array(source, "TrackId"):
        # An Apply that was left out will show the particles, and white ones would vanish.
        simple.Show(source, view, AmbientColor=FAINT, DiffuseColor=FAINT, Opacity=0.3)
        simple.Hide(source, view)
    show_axes(result, view)
    show_pressure(result, view)
    simple.HideUnusedScalarBars(view)
    simple.SetActiveSource(solver)
    view.StillRender()
    return solver


def is_body(data: Proxy, solver: Proxy) -> bool:
    walls = solver.SMProxy.GetProperty("Walls") and solver.Walls
    return bool(walls) and (producer_of(walls).SMProxy, walls.Port) == (
        producer_of(data).SMProxy, data.Port)


def show_recording(source: Optional[Proxy] = None, view: Optional[Proxy] = None,
                   **properties: Any) -> Proxy:
    """Adds the filters that `source` (default: the active one) still needs, and shows the pressure
    at a step clear of the recording's ends. Returns the pressure filter, on which `properties`,
    such as Fluid="Air", are set. A second call reuses the filters and fits the scale anew."""
    source = source or simple.GetActiveSource()
    if source is None:
        raise ValueError("Nothing is selected. Open tracks or a PIV field, and select them.")
    view = view or simple.GetActiveView()
    if view not in simple.GetRenderViews():
        simple.SetActiveView(next(iter(simple.GetRenderViews()), None))
        view = simple.GetActiveViewOrCreate("RenderView")
    apply_panel(producer_of(source))
    with tracing.as_one_call("show_recording", source, view, **properties):
        return build_and_show(source, view, properties)

"""Writes the example states beside this script: ./run script Data/make_states.py

They take their data from Benchmark Flow and name no file, so they load from any folder."""
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Callable

from paraview import servermanager, simple
from trackpressure import compare_methods, show_pressure
from trackpressure.proxies import Proxy, create

HERE = Path(__file__).resolve().parent


def flow(name: str, **settings: object) -> Proxy:
    source = create("BenchmarkFlow", registrationName=name, Flow=name, Size=0.02, Speed=0.1,
                    **settings)
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    if times := list(source.TimestepValues):
        scene.AnimationTime = times[len(times) // 2]
    return source


def tracks_to_isosurfaces() -> None:
    tracks = flow("Hill's Vortex", Sampling="Tracks", NumberOfParticles=4000, Noise=0.005)
    pressure = create("PressureFromTracks", Input=create("FitTracks", Input=tracks),
                      GridResolution=40)
    show_pressure(pressure[1])


def methods_side_by_side() -> None:
    compare_methods(flow("Hill's Vortex", NumberOfParticles=3000, Noise=0.02))


def surface_loads() -> None:
    tracks = flow("Accelerating Sphere", Sampling="Tracks", NumberOfParticles=4000, Noise=0.002)
    surface = create("SurfacePressure", Input=create("FitTracks", Input=tracks), Surface=tracks[1])
    view = simple.CreateView("RenderView")
    layout = simple.CreateLayout("Loads")
    above = layout.SplitVertical(0, 0.8)
    layout.AssignView(above, view)
    show_pressure(surface, view)
    sheet = simple.CreateView("SpreadSheetView")
    layout.AssignView(above + 1, sheet)
    simple.Show(surface[2], sheet)
    sheet.FieldAssociation = "Row Data"


def piv() -> None:
    field = flow("Taylor-Green", Sampling="Grid", NumberOfParticles=64 * 64, Noise=0.01)
    show_pressure(create("PressureFromGrid", Input=field))


def drop_defaults(path: Path) -> None:
    """ParaView saves every property with its choices; the changed values are enough."""
    tree = ElementTree.parse(path)
    for proxy in tree.iter("Proxy"):
        if "type" not in proxy.attrib:
            continue
        manager = servermanager.ProxyManager()
        fresh = manager.GetPrototypeProxy(proxy.get("group"), proxy.get("type"))
        for item in proxy.findall("Property"):
            for domain in item.findall("Domain"):
                if domain.find("Proxy") is None:
                    item.remove(domain)
            default = fresh.GetProperty(item.get("name")) if fresh else None
            if default and default.IsA("vtkSMVectorProperty"):
                saved = [element.get("value", "") for element in item.findall("Element")]
                usual = [default.GetElement(i) for i in range(default.GetNumberOfElements())]
                kind = str if default.IsA("vtkSMStringVectorProperty") else float
                if default.GetInformationOnly() or list(map(kind, saved)) == usual:
                    proxy.remove(item)
    for link in tree.iter("CameraLink"):
        link.set("exceptionBehavior", "0")  # ParaView 6 warns without it
    ElementTree.indent(tree, " ")
    tree.write(path, encoding="utf-8")


STATES: list[Callable[[], None]] = [tracks_to_isosurfaces, methods_side_by_side, surface_loads, piv]
for make in STATES:
    servermanager.ProxyManager().UnRegisterAllLinks()  # they outlive a reset
    simple.ResetSession()
    make()
    for view in simple.GetViews():
        if not simple.GetLayout(view):
            simple.CreateLayout("Pressure").AssignView(0, view)
    target = HERE / (make.__name__.replace("_", "-") + ".pvsm")
    simple.SaveState(str(target))
    drop_defaults(target)

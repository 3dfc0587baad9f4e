"""Small questions about pipeline proxies."""
from typing import Any, Optional

from paraview import servermanager, simple

Proxy = Any

PRESSURE_FILTERS = ("PressureFromTracks", "PressureFromGrid", "MeshlessPressure", "SurfacePressure",
                    "AssimilateTracks")


def create(kind: str, **properties: Any) -> Proxy:
    """A new proxy, wherever the caller had the plugin's names put."""
    if not hasattr(simple, kind):
        simple._add_functions(vars(simple))
    return getattr(simple, kind)(**properties)


def set_properties(proxy: Proxy, **properties: Any) -> None:
    """ParaView 6 deprecates SetProperties, and 5.11 lacks its successor."""
    for name, value in properties.items():
        setattr(proxy, name, value)


def kind_of(proxy: Proxy) -> str:
    """The Python name, such as PressureFromTracks."""
    return str(proxy.GetXMLLabel()).replace(" ", "")


def has_array(proxy: Proxy, name: str) -> bool:
    return name in proxy.PointData.keys() or name in proxy.CellData.keys()


def is_gridded(data: Proxy) -> bool:
    return bool(data.GetDataInformation().IsDataStructured()) or "Velocity" in data.CellData.keys()


def needs_fit(data: Proxy) -> bool:
    return has_array(data, "TrackId") and not has_array(data, "Acceleration")


def producer_of(data: Proxy) -> Proxy:
    """The filter itself, given it or one of its outputs."""
    return servermanager._getPyProxy(data.SMProxy)


def consumers(data: Proxy, *kinds: str) -> list[Proxy]:
    """The filters of these kinds whose Input is this output, oldest first."""
    found = []
    for _, proxy in sorted(simple.GetSources().items(), key=lambda item: int(item[0][1])):
        feed = proxy.SMProxy.GetProperty("Input")
        if kind_of(proxy) in kinds and feed.GetNumberOfProxies() and (
                feed.GetProxy(0), feed.GetOutputPortForConnection(0)) == (data.SMProxy, data.Port):
            found.append(proxy)
    return found


def port_names(proxy: Proxy) -> list[str]:
    return [proxy.SMProxy.GetOutputPortName(port)
            for port in range(proxy.SMProxy.GetNumberOfOutputPorts())]


def grid_port(proxy: Proxy) -> Optional[int]:
    """The output of a particle method that holds its grid or its Probe, if it was given one."""
    has_grid = proxy.SMProxy.GetProperty("GridResolution") and (proxy.GridResolution or proxy.Probe)
    return 1 if has_grid else None


def upstream(proxy: Proxy) -> list[Proxy]:
    """The proxy and all that feeds it, sources first."""
    found = []
    for item in proxy:
        if item.SMProperty.IsA("vtkSMInputProperty"):
            for index in range(item.SMProperty.GetNumberOfProxies()):
                if source := item.SMProperty.GetProxy(index):
                    found += upstream(servermanager._getPyProxy(source))
    return [*found, proxy]


def behind_picture(source: Proxy) -> Proxy:
    """The result from which iso-surfaces were made, or else `source` itself."""
    kind = kind_of(producer_of(source))
    if kind not in ("Contour", "CellDatatoPointData", "Threshold"):
        return source
    data = behind_picture(producer_of(source).Input)
    results = ("PressureStatistics", *(() if kind == "Threshold" else PRESSURE_FILTERS))
    return data if kind_of(producer_of(data)) in results else source


def error_of(proxy: Proxy) -> Optional[str]:
    """Why the last update of a Track Pressure filter failed, if it did."""
    if "Error" not in proxy.FieldData.keys():
        return None
    errors = servermanager.Fetch(proxy).GetFieldData().GetAbstractArray("Error")
    return errors.GetValue(0) if errors else "The filter failed."


def settings_of(proxy: Proxy) -> dict[str, list[Any]]:
    """The elements of every property that holds numbers or text, by XML name."""
    settings = {}
    properties = proxy.SMProxy.NewPropertyIterator()
    properties.UnRegister(None)
    while not properties.IsAtEnd():
        item = properties.GetProperty()
        if item.IsA("vtkSMVectorProperty") and not item.GetInformationOnly():
            settings[properties.GetKey()] = [
                item.GetElement(i) for i in range(item.GetNumberOfElements())]
        properties.Next()
    return settings

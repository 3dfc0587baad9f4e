"""The pipeline of a batch, from the command line or a state file, and its fingerprint."""
import argparse
import hashlib
import os
from dataclasses import dataclass, field
from typing import Any

from paraview import servermanager, simple

from trackpressure.proxies import (
    PRESSURE_FILTERS, Proxy, create, grid_port, kind_of, settings_of, upstream)

PRESET = "Fluid"  # it only fills in other properties


class Refusal(Exception):
    """The batch cannot start; the message names the cause and the remedy."""


@dataclass
class Pipeline:
    result: Proxy  # the filter whose frames are written
    statistics: Proxy = None
    statistics_port: int = 0  # the output of `result` that they are of


def set_property(proxy: Proxy, name: str, text: str) -> None:
    item = proxy.GetProperty(name)
    listed = item.SMProperty.IsA("vtkSMIntVectorProperty") or name == PRESET
    choices = list(getattr(item, "Available", [])) if listed else []
    count = item.SMProperty.GetNumberOfElementsPerCommand() if item.SMProperty.GetRepeatable() \
        else len(item)
    try:
        if choices:
            item.SetData(choices[[choice.lower() for choice in choices].index(text.lower())])
        elif item.SMProperty.IsA("vtkSMStringVectorProperty"):
            item.SetData(text)
        else:
            number = int if item.SMProperty.IsA("vtkSMIntVectorProperty") else float
            words = {"true": "1", "on": "1", "false": "0", "off": "0"}.get(text.lower(), text)
            values = [number(word) for word in words.split(",")]
            if len(values) % count or len(values) != count and not item.SMProperty.GetRepeatable():
                raise ValueError(text)
            item.SetData(values)
    except ValueError:
        wanted = "one of: " + ", ".join(choices) if choices else \
            f"{count} number(s), with decimal points and separated by commas"
        raise Refusal(f'{name} cannot be "{text}". Give {wanted}.') from None


def apply_settings(stages: list[Proxy], assignments: list[str]) -> list[str]:
    """Gives each NAME=VALUE to the last stage that has it, and returns those that none has."""
    left = []
    for assignment in assignments:
        target, equals, text = assignment.partition("=")
        stage, _, name = target.rpartition(".")
        if not equals:
            raise Refusal(f'--set {assignment} has no value. Write --set {assignment}=VALUE.')
        owners = [proxy for proxy in stages
                  if stage in ("", kind_of(proxy)) and name in settings_of(proxy)]
        if owners:
            set_property(owners[-1], name, text)
        else:
            left.append(assignment)
    return left


def open_geometry(paths: list[str]) -> Proxy:
    try:
        return simple.OpenDataFile(paths)
    except RuntimeError:
        raise Refusal(f"ParaView cannot read {paths[0]}. Save it as STL, PLY or VTP.") from None


def from_files(arguments: argparse.Namespace) -> Pipeline:
    kind = arguments.filter or ("SurfacePressure" if arguments.surface else "PressureFromTracks")
    if (kind == "SurfacePressure") != bool(arguments.surface) or (arguments.walls and
                                                                  arguments.surface):
        raise Refusal("SurfacePressure takes --surface, and the other filters take --walls.")
    piv = kind == "PressureFromGrid"
    if arguments.probe and kind in ("PressureFromGrid", "SurfacePressure"):
        raise Refusal(f"{kind} takes no --probe. Leave it out.")
    data = create("PIVFieldReader" if piv else "ParticleTrackReader", FileName=arguments.files)
    if not piv and not arguments.no_fit and kind != "AssimilateTracks":
        data = create("FitTracks", Input=data)
    shapes = {"Surface": arguments.surface, "Walls": arguments.walls, "Probe": arguments.probe}
    result = create(kind, Input=data,
                    **{name: open_geometry(paths) for name, paths in shapes.items() if paths})
    return Pipeline(result)


def from_state(arguments: argparse.Namespace) -> Pipeline:
    try:
        simple.LoadState(arguments.state)
    except RuntimeError:
        raise Refusal(f"{arguments.state} is not a ParaView state. Give a .pvsm file.") from None
    sources = {name: proxy for (name, _), proxy in simple.GetSources().items()}
    names = [name for name, proxy in sources.items() if
             (name == arguments.source if arguments.source else kind_of(proxy) in PRESSURE_FILTERS)]
    if len(names) != 1:
        raise Refusal(f"Name the result to write with --source, one of: {', '.join(sources)}.")
    chosen = sources[names[0]]
    for proxy in sources.values():
        if kind_of(proxy) == "PressureStatistics":
            feed = proxy.SMProxy.GetProperty("Input")
            if chosen.SMProxy in (proxy.SMProxy, feed.GetProxy(0)):
                return Pipeline(servermanager._getPyProxy(feed.GetProxy(0)), proxy,
                                feed.GetOutputPortForConnection(0))
    return Pipeline(chosen)


def build(arguments: argparse.Namespace) -> Pipeline:
    """The pipeline, with its settings applied."""
    for path in (*arguments.files, *(arguments.surface or []), *(arguments.walls or []),
                 *(arguments.probe or []), *filter(None, [arguments.state])):
        if not os.path.isfile(path):
            raise Refusal(f"{path} is not a file. Check the path.")
    pipeline = from_state(arguments) if arguments.state else from_files(arguments)
    result = pipeline.result
    added = arguments.statistics and not pipeline.statistics
    if added:
        pipeline.statistics = create("PressureStatistics", Input=result)
        if "GridExtent" in result.ListProperties() and not result.Probe and \
                result.GridExtent == "This Frame":
            result.GridExtent = "Whole Recording"
    stages = upstream(result) + [pipeline.statistics] * bool(pipeline.statistics)
    if unknown := apply_settings(stages, arguments.set):
        raise Refusal(f"No stage has the property in --set {unknown[0]}. The stages are "
                      f"{', '.join(map(kind_of, stages))}; the filter reference lists their "
                      "properties.")
    if added:
        pipeline.statistics_port = grid_port(result) or 0
    return pipeline


def file_identity(path: str) -> str:
    """Survives moving a file, and is cheap for a huge one: its name, size and both ends."""
    size, piece = os.path.getsize(path), 1 << 16
    with open(path, "rb") as file:
        start = file.read(piece)
        file.seek(max(size - piece, 0))
        digest = hashlib.sha256(start + file.read(piece)).hexdigest()[:16]
    return f"{os.path.basename(path)} {size} {digest}"


@dataclass
class Fingerprint:
    """Everything that decides the output, by "<stage number> <filter>.<property>"."""
    settings: dict[str, list[str]] = field(default_factory=dict)
    changed: set[str] = field(default_factory=set)  # the settings that are not at their default


def is_default(proxy: Proxy, name: str, values: list[Any]) -> bool:
    fresh = servermanager.ProxyManager().GetPrototypeProxy(
        proxy.GetXMLGroup(), proxy.GetXMLName()).GetProperty(name)
    usual = [fresh.GetElement(i) for i in range(fresh.GetNumberOfElements())]
    if fresh.FindDomain("vtkSMArrayListDomain") and values and usual:
        return values[-1] in (usual[-1], "None")  # as the input has the usual array or not
    return values == usual


def fingerprint(result: Proxy) -> Fingerprint:
    found = Fingerprint()
    for index, stage in enumerate(upstream(result)):
        parts = [("", stage)] + [
            (f"{item.SMProperty.GetXMLName()}.", item.GetData()) for item in stage
            if item.SMProperty.FindDomain("vtkSMProxyListDomain") and item.GetData()]
        for prefix, part in parts:
            for name, values in settings_of(part).items():
                key = f"{index} {kind_of(stage)}.{prefix}{name}"
                if name == PRESET:
                    continue
                if not is_default(part, name, values):
                    found.changed.add(key)
                if part.SMProxy.GetProperty(name).FindDomain("vtkSMFileListDomain"):
                    values = sorted(file_identity(path) for path in values if os.path.isfile(path))
                found.settings[key] = list(map(str, values))
    return found

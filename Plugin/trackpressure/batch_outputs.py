"""What a batch keeps of a frame: which outputs and arrays, in what precision, and its summary."""
import argparse
from typing import Any

from vtkmodules.vtkCommonCore import VTK_DOUBLE, vtkFloatArray, vtkPoints

from trackpressure.batch_pipeline import Fingerprint, Refusal
from trackpressure.proxies import Proxy, grid_port, port_names

MAIN, TABLE = "pressure", "table"
ARRAY_PLACES = (0, 1)  # vtkDataObject's POINT and CELL


def array_names(arrays: Any) -> list[str]:
    return [arrays.GetArrayName(i) or "" for i in range(arrays.GetNumberOfArrays())]


def texts(data: Any, name: str) -> list[str]:
    """The values of a string array in the field data."""
    array = data.GetFieldData().GetAbstractArray(name) if data else None
    if not array or not array.IsA("vtkStringArray"):
        return []
    return [array.GetValue(i) for i in range(array.GetNumberOfValues())]


def summary_of(stages: list[Any]) -> dict[str, Any]:
    """How far to trust a frame. `stages` are the data along its pipeline, the result last."""
    summary: dict[str, Any] = {"RelativeUncertainty": None, "Doubt": ""}
    for data in stages:
        if uncertainty := data and data.GetFieldData().GetArray("RelativeUncertainty"):
            summary = {"RelativeUncertainty": uncertainty.GetTuple1(0),
                       "Doubt": " ".join(texts(data, "Doubt"))}
    warnings = {text: 0 for data in stages for text in texts(data, "Warnings")}
    return {**summary, "Warnings": list(warnings)}


def in_single_precision(array: Any) -> Any:
    if array.GetDataType() != VTK_DOUBLE:
        return array
    single = vtkFloatArray()
    single.DeepCopy(array)
    single.SetName(array.GetName())
    single.CopyComponentNames(array)
    return single


class Outputs:
    def __init__(self, result: Proxy, arguments: argparse.Namespace, also: int = 0) -> None:
        """`also` is a port that is needed, whether asked for or not."""
        self.arrays: list[str] = sorted(set(arguments.arrays or []))
        self.single = arguments.precision == "single"
        names = [name.lower().replace(" ", "") for name in port_names(result)]
        wanted = {0, also, grid_port(result) or 0}
        for name in arguments.outputs or []:
            if (plain := name.lower().replace(" ", "")) not in names:
                raise Refusal(f'There is no output "{name}". Give --outputs some of: '
                              f'{", ".join(port_names(result))}.')
            wanted.add(names.index(plain))
        algorithm = result.GetClientSideObject()
        tables = [port for port in range(1, len(names))
                  if algorithm.GetOutputDataObject(port).IsA("vtkTable")]
        # The stem of each port's files.
        self.stems = {port: names[port] for port in sorted({*wanted, *tables})} | {0: MAIN}
        if tables:
            self.stems[tables[0]] = TABLE
        self.datasets = [stem for port, stem in self.stems.items() if port not in tables]

    def add_to(self, made: Fingerprint) -> None:
        """All frames of a folder have the same arrays and precision."""
        for name, values, changed in (("arrays", self.arrays, bool(self.arrays)), (
                "precision", ["single" if self.single else "double"], self.single)):
            made.settings[f"batch --{name}"] = values
            if changed:
                made.changed.add(f"batch --{name}")

    def collect(self, algorithm: Any) -> dict[str, Any]:
        """The data to write, by stem."""
        found = {stem: algorithm.GetOutputDataObject(port) for port, stem in self.stems.items()}
        offered = {name for data in found.values() if data.IsA("vtkDataSet")
                   for place in ARRAY_PLACES for name in array_names(data.GetAttributes(place))}
        if unknown := offered and [name for name in self.arrays if name not in offered]:
            raise Refusal(f'No output has an array "{unknown[0]}". Give --arrays some of: '
                          f'{", ".join(sorted(offered))}.')
        return {stem: self.reduced(data) if data.IsA("vtkDataSet") else data
                for stem, data in found.items()}

    def reduced(self, data: Any) -> Any:
        copy = data.NewInstance()
        copy.ShallowCopy(data)
        for arrays in map(copy.GetAttributes, ARRAY_PLACES):
            for name in array_names(arrays):
                if self.arrays and name not in (*self.arrays, arrays.GhostArrayName()):
                    arrays.RemoveArray(name)
                elif self.single and name and arrays.GetArray(name):
                    arrays.AddArray(in_single_precision(arrays.GetArray(name)))
        if self.single and copy.IsA("vtkPointSet") and copy.GetPoints():
            points = vtkPoints()
            points.SetData(in_single_precision(copy.GetPoints().GetData()))
            copy.SetPoints(points)
        return copy

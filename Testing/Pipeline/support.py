"""Loads the plugin and moves data between NumPy and the pipeline, for tests and benchmarks.

Import it before naming any Track Pressure proxy: `from support import pv`, then `pv.FitTracks`.
"""
import contextlib
import os
import re
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from paraview import servermanager
from paraview import simple as pv
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkPoints, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkIOXML import vtkXMLDataObjectWriter

ROOT = Path(__file__).resolve().parents[2]
PLUGIN = os.environ.get("TRACKPRESSURE_PLUGIN", ROOT / "build/lib/TrackPressure/TrackPressure.so")
REFERENCE_DATA = os.environ.get("TRACKPRESSURE_REFERENCE_DATA", str(ROOT.parent / "shared/data"))
pv.LoadPlugin(str(PLUGIN), ns=vars(pv))


def reference(path):
    """The path of a reference file or folder; skips the test if it is absent."""
    if not REFERENCE_DATA or not Path(REFERENCE_DATA, path).exists():
        raise unittest.SkipTest(f"no reference data: {path}")
    return Path(REFERENCE_DATA, path)


def add_arrays(attributes, **arrays):
    for name, values in arrays.items():
        converted = numpy_support.numpy_to_vtk(np.ascontiguousarray(values), deep=True)
        converted.SetName(name)
        attributes.AddArray(converted)


def point_set(positions, **arrays):
    """Polygon data without cells; arrays keep their NumPy types."""
    data = vtkPolyData()
    data.SetPoints(vtkPoints())
    data.GetPoints().SetData(numpy_support.numpy_to_vtk(np.ascontiguousarray(positions), deep=True))
    add_arrays(data.GetPointData(), **arrays)
    return data


def source(data):
    """A pipeline source that gives a VTK data object."""
    producer = pv.TrivialProducer()
    producer.GetClientSideObject().SetOutput(data)
    producer.UpdatePipeline()
    return producer


def cloud(positions, **arrays):
    return source(point_set(positions, **arrays))


def series(folder, times, frames):
    """A pipeline source that gives VTK data objects as time steps, through files."""
    entries = ""
    for index, (time, data) in enumerate(zip(times, frames)):
        writer = vtkXMLDataObjectWriter.NewWriter(data.GetDataObjectType())
        writer.SetInputDataObject(data)
        writer.SetDataModeToBinary()
        writer.SetFileName(str(folder / f"{index}.{writer.GetDefaultFileExtension()}"))
        writer.Write()
        entries += f'<DataSet timestep="{float(time)!r}" file="{writer.GetFileName()}"/>'
    path = folder / "series.pvd"
    path.write_text(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
    return pv.PVDReader(FileName=str(path))


def output(proxy, port=0, time=None):
    """Updates a proxy and returns a shallow copy of its output, which later updates leave alone."""
    proxy.UpdatePipeline(time)
    data = proxy.GetClientSideObject().GetOutputDataObject(port)
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    return copy


def points(data):
    if not hasattr(data, "GetPoints") or not data.IsA("vtkPointSet") or not data.GetPoints():
        return np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())]).reshape(-1, 3)
    return numpy_support.vtk_to_numpy(data.GetPoints().GetData())


def array(data, name):
    """A point array, a cell array or a table's column."""
    for association in (data.POINT, data.CELL, data.ROW):
        attributes = data.GetAttributes(association)
        if attributes and attributes.GetArray(name):
            return numpy_support.vtk_to_numpy(attributes.GetArray(name))
    raise KeyError(name)


def field(data, name):
    """An entry of the summary: a number or a text."""
    values = data.GetFieldData().GetAbstractArray(name)
    if values is None:
        raise KeyError(name)
    return values.GetValue(0)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def level_free(difference):
    """A pressure difference without its mean."""
    return difference - np.mean(difference)


class Messages:
    """Collects VTK's errors and warnings in place of printing them."""

    def __enter__(self):
        self.previous = vtkOutputWindow.GetInstance()
        self.window = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(self.window)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        return self

    def __exit__(self, *_):
        vtkOutputWindow.SetInstance(self.previous)

    def take(self):
        """The (errors, warnings) since the last call."""
        text = self.window.GetOutput()
        self.window = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(self.window)
        entries = re.split(r"^(?=ERROR: In |(?:Generic )?Warning: In )", text, flags=re.MULTILINE)
        return ([entry for entry in entries if entry.startswith("ERROR")],
                [entry for entry in entries if entry.startswith(("Warning", "Generic"))])


class PipelineTest(unittest.TestCase):
    """Fails on any VTK error or warning that the test did not expect. `folder` is scratch space."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.messages = self.enterContext(Messages())

    def tearDown(self):
        self.assertEqual(self.messages.take(), ([], []))
        for proxy in reversed(sorted(pv.GetSources().items(), key=lambda item: int(item[0][1]))):
            pv.Delete(proxy[1])

    @contextlib.contextmanager
    def expect_error(self, words):
        """The block gives exactly one error, which contains `words`."""
        yield
        errors, _ = self.messages.take()
        self.assertEqual(len(errors), 1, errors)
        self.assertIn(words, errors[0])

    @contextlib.contextmanager
    def expect_warnings(self, *phrases):
        """The block gives no error, and one warning for each phrase."""
        yield
        errors, warnings = self.messages.take()
        self.assertEqual(errors, [])
        self.assertEqual(len(warnings), len(phrases), warnings)
        for phrase in phrases:
            self.assertTrue(any(phrase in warning for warning in warnings), (phrase, warnings))


def main():
    # ParaView sends Python's streams to VTK's output window, which the tests capture.
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    unittest.main(verbosity=2)


__all__ = ["pv", "servermanager"]

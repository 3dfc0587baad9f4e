"""Every filter, given input and settings that make no sense: a clear message or a result."""
import contextlib
import itertools
import re

import numpy as np
from vtkmodules.vtkCommonDataModel import (vtkCellArray, vtkImageData, vtkMultiBlockDataSet,
                                           vtkPolyData, vtkTable)

import catalog
import support
from support import array, output, pv
from trackpressure.proxies import set_properties

RANDOM = np.random.default_rng(3)
# What makes a slow pipeline of the catalog quick, for the tests that run it a hundred times: the
# settings of its Benchmark Flow, and its own.
QUICK = {"SurfacePressure": (dict(NumberOfParticles=50, WallResolution=4), {}),
         "MeshlessPressure": (dict(NumberOfParticles=40), {}),
         "PressureFromTracks": (dict(NumberOfParticles=40), {}),
         "PressureSensitivity": (dict(NumberOfParticles=60), dict(Steps=2)),
         "AssimilateTracks": (dict(NumberOfParticles=130, NumberOfFrames=5), dict(Effort=0.1))}


def quick(name):
    proxy = catalog.PIPELINES[name]()
    if name in QUICK:
        set_properties(proxy.Input, **QUICK[name][0])
        set_properties(proxy, **QUICK[name][1])
    return proxy


def blocks(*parts):
    composite = vtkMultiBlockDataSet()
    for index, part in enumerate(parts):
        composite.SetBlock(index, part)
    return composite


def measured(positions, values):
    return support.point_set(positions, Velocity=values, Acceleration=values,
                             TrackId=np.arange(len(positions)), Pressure=values[:, 0],
                             ExactPressure=values[:, 1])


def mesh(positions, values):
    data = measured(positions, values)
    data.SetPolys(vtkCellArray())
    for first in range(0, len(positions) - 3, 2):
        data.GetPolys().InsertNextCell(4, range(first, first + 4))
    return data


def image(values, spacing=1.0):
    data = vtkImageData()
    data.SetDimensions(5, 4, 3)
    data.SetSpacing(spacing, 1, 1)
    support.add_arrays(data.GetPointData(), Velocity=values, Pressure=values[:, 0])
    return data


def hopeless_inputs():
    points, values = RANDOM.normal(size=(2, 60, 3))
    spoilt = points.copy()
    spoilt[::7, 0], spoilt[3::7, 1] = np.nan, np.inf
    table = vtkTable()
    support.add_arrays(table.GetRowData(), x=points[:, 0])
    return {
        "empty": vtkPolyData(), "empty image": vtkImageData(), "table": table,
        "empty composite": blocks(), "composite of nothing": blocks(None, vtkPolyData(), table),
        "no arrays": support.point_set(points),
        "one point": measured(points[:1], values[:1]),
        "one place": measured(points * 0, values),
        "a line": measured(points[:, :1] * [1, 2, 3], values),
        "NaN positions": measured(points * np.nan, values),
        "infinite positions": measured(points * np.inf, values),
        "huge positions": measured(points * 1e300, values),
        "tiny positions": measured(points * 1e-300, values),
        "NaN values": measured(points, values * np.nan),
        "infinite values": measured(points, values * np.inf),
        "huge values": measured(points, values * 1e300),
        "scalar vectors": support.point_set(points, Velocity=values[:, 0],
                                            Acceleration=values[:, 0], TrackId=values),
        "some values not finite": measured(points, spoilt),
        "tangled mesh": mesh(points, values),
        "collapsed mesh": mesh(points * 0, values),
        "huge mesh": mesh(points * 1e300, values),
        "mesh partly not finite": mesh(spoilt, values),
        "blocks partly not finite": blocks(mesh(spoilt, values), mesh(spoilt + 1, values)),
        "mixed blocks": blocks(image(values), mesh(points, values)),
        "image of NaN": image(values * np.nan),
        "flattened image": image(values, spacing=0),
        "image without spacing": image(values, spacing=np.nan),
    }


def input_names(proxy):
    return [name for name in proxy.ListProperties()
            if proxy.GetProperty(name).SMProperty.IsA("vtkSMInputProperty")]


@contextlib.contextmanager
def restoring(proxy, names):
    items = [proxy.SMProxy.GetProperty(name) for name in names]
    copies = [item.NewInstance() for item in items]
    for item, copy in zip(items, copies):
        copy.Copy(item)
    yield
    for item, copy in zip(items, copies):
        item.Copy(copy)
    proxy.UpdateVTKObjects()


def numbers(proxy):
    """The numeric properties, without check boxes."""
    for item in [item.SMProperty for item in proxy]:
        numeric = item.IsA("vtkSMDoubleVectorProperty") or item.IsA("vtkSMIntVectorProperty")
        if numeric and item.GetNumberOfElements() and not item.GetInformationOnly() \
                and not item.FindDomain("vtkSMBooleanDomain"):
            yield item


def absurd_values(item):
    real = item.IsA("vtkSMDoubleVectorProperty")
    return (np.nan, np.inf, -1.0, 1e300, 1e-300) if real else (-1, 2**31 - 1)


@contextlib.contextmanager
def in_use(proxy, item):
    """Chooses the mode in which the panel shows a property, and restores both afterwards."""
    changed = [(item, item.GetElement(0))]
    hints = item.GetHints()
    rule = hints.FindNestedElementByName("PropertyWidgetDecorator") if hints else None
    if rule:
        mode = proxy.SMProxy.GetProperty(rule.GetAttribute("property"))
        changed.append((mode, mode.GetElement(0)))
        modes = rule.GetAttribute("values") or rule.GetAttribute("value")
        mode.SetElement(0, int(modes.split()[-1]))
    yield
    for restored, value in changed:
        restored.SetElement(0, value)


class Robustness(support.PipelineTest):
    def assert_clear(self, proxy):
        """At most one error, from the filter itself, and then an empty output. Returns it."""
        result = output(proxy)
        errors, warnings = self.messages.take()
        self.assertLessEqual(len(errors), 1, errors)
        for message in errors + warnings:
            self.assertIn("vtkTrackPressure", message)
        if errors:
            self.assertEqual(result.GetNumberOfElements(result.POINT), 0)
            self.assertEqual(result.GetNumberOfElements(result.ROW), 0)
            cause_and_remedy = re.split(r"[.;:] ", support.field(result, "Error"))
            self.assertGreaterEqual(len(cause_and_remedy), 2, errors)
        return errors

    def test_the_catalog_is_complete_and_its_pipelines_are_quiet(self):
        self.assertEqual(set(catalog.PIPELINES), catalog.declared_proxies())
        for name, make in catalog.PIPELINES.items():
            with self.subTest(name):
                self.assertEqual(self.assert_clear(make()), [])

    def test_hopeless_data_on_every_input(self):
        sources = {label: support.source(data) for label, data in hopeless_inputs().items()}
        for name in catalog.FILTERS:
            proxy = quick(name)
            for port in input_names(proxy):
                for label, source in sources.items():
                    with self.subTest(filter=name, port=port, data=label), restoring(proxy, [port]):
                        setattr(proxy, port, source)
                        errors = self.assert_clear(proxy)
                        if port == "Input" and label == "table":
                            self.assertIn("Table To Points", errors[0])
                self.assertEqual(self.assert_clear(proxy), [], (name, port))

    def test_every_number_out_of_range(self):
        for name in catalog.PIPELINES:
            proxy = quick(name)
            self.assertEqual(self.assert_clear(proxy), [], name)
            for item in numbers(proxy):
                for value in absurd_values(item):
                    with self.subTest(filter=name, property=item.GetXMLName(), value=value), \
                            in_use(proxy, item):
                        item.SetElement(0, value)
                        proxy.UpdateVTKObjects()
                        errors = self.assert_clear(proxy)
                        if item.FindDomain("vtkSMEnumerationDomain") or np.isnan(value):
                            self.assertTrue(errors)

    def test_blocks_are_solved_as_one(self):
        whole = output(catalog.particles(Flow="Ethier-Steinman"))
        points = support.points(whole)
        arrays = {name: array(whole, name) for name in ("Velocity", "Acceleration")}
        parts = [support.point_set(points[rows], **{k: v[rows] for k, v in arrays.items()})
                 for rows in (slice(0, 80), slice(80, None))]
        composite = support.source(blocks(parts[0], None, vtkPolyData(), blocks(parts[1])))
        for make in (pv.PressureFromTracks, pv.MeshlessPressure):
            expected = array(output(make(Input=support.cloud(points, **arrays))), "Pressure")
            merged = array(output(make(Input=composite)), "Pressure")
            np.testing.assert_array_equal(merged, expected)

    def test_an_array_that_a_block_lacks_is_not_dropped_silently(self):
        points = RANDOM.normal(size=(2, 30, 3))
        composite = blocks(support.point_set(points[0], Acceleration=points[0]),
                           support.point_set(points[1]))
        with self.expect_warnings('"Acceleration" was left out'):
            output(pv.ParticleNetwork(Input=support.source(composite)))

    def test_a_broken_polygon_is_not_taken_for_a_hole(self):
        points = RANDOM.normal(size=(20, 3))
        points[0, 0] = np.nan
        with self.expect_error("not finite"):
            output(pv.ParticleNetwork(Input=catalog.particles(),
                                      Walls=support.source(mesh(points, points))))

    def test_lengths_in_millimetres_are_refused(self):
        for name in ("BinSize", "GridSpacing"):
            proxy = catalog.surface_pressure()
            set_properties(proxy, Method="Linear Extrapolation", **{name: 500})
            with self.expect_error("in metres"):
                output(proxy)

    def test_a_failure_upstream_is_reported_once(self):
        # The first fails before it has time steps, the second at each of them.
        failures = ({"NumberOfParticles": -5}, "Particles"), ({"WallResolution": -5}, "resolution")
        for name in catalog.FILTERS:
            proxy = quick(name)
            downstream, names = pv.ParticleNetwork(Input=proxy), input_names(proxy)
            choices = [[port] for port in names] + [names] * (len(names) > 1)
            for (settings, words), ports in itertools.product(failures, choices):
                with self.subTest(filter=name, ports=ports, failure=words), restoring(proxy, ports):
                    flow = catalog.particles(Sampling="Tracks", NumberOfFrames=7, **settings)
                    with self.expect_error(words):
                        for port in ports:
                            setattr(proxy, port, flow)
                        result = output(downstream, time=0.01)
                    self.assertIn(words, support.field(result, "Error"))

    def test_a_failed_output_is_safe_for_paraviews_filters(self):
        failed = pv.ParticleNetwork(Input=catalog.particles(NumberOfParticles=-5))
        with self.expect_error("Particles"):
            self.assertEqual(output(pv.ConvertToPointCloud(Input=failed)).GetNumberOfPoints(), 0)

    def test_cell_data_is_not_averaged_to_the_points_unasked(self):
        def on_cells():
            grid = catalog.particles(Flow="Ethier-Steinman", Sampling="Grid")
            return pv.PointDatatoCellData(Input=grid)

        for make in (pv.PressureFromTracks, pv.MeshlessPressure, pv.PressureSensitivity):
            with self.subTest(make.__name__), self.expect_error("Cell Data to Point Data"):
                output(make(Input=on_cells()))
        compared = output(pv.ComparePressure(Input=[pv.PressureFromGrid(Input=on_cells())]))
        self.assertEqual(len(array(compared, "Difference0")), compared.GetNumberOfCells())

    def test_arrays_are_preselected_before_the_input_has_run_and_never_guessed(self):
        pressure = pv.PressureFromTracks(Input=pv.FitTracks(Input=catalog.tracks()))
        self.assertEqual(support.field(output(pressure), "GradientFrom"), "Acceleration")
        points = RANDOM.normal(size=(60, 3))
        pressure = pv.PressureFromTracks(Input=support.cloud(points, Displacement=points))
        self.assertEqual(pressure.AccelerationArray[1], "None")
        with self.expect_error("Fit Tracks"):
            output(pressure)


if __name__ == "__main__":
    support.main()

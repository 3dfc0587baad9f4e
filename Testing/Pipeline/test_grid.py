"""PressureFromGrid on every type of dataset, with time series, masks and walls."""
import numpy as np
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkFiltersSources import vtkPlaneSource

import grids
import support
from grids import relative_error, taylor_green
from support import array, field, output, pv, source

X, Y, Z = np.linspace(0, 2, 33), np.linspace(-1, 1, 41), np.linspace(0, 0.5, 6)
PLANE = grids.lattice(X, Y)
VELOCITY, PRESSURE, GRADIENT = taylor_green(PLANE)
STEADY = dict(GradientFrom="Steady Velocity")


def through(algorithm, data=None):
    if data:
        algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def solver(upstream, **settings):
    return pv.PressureFromGrid(Input=upstream, Density=1, KinematicViscosity=0, **settings)


def on_plane(settings=None, **arrays):
    return solver(source(grids.image(X, Y, **arrays)), **{**STEADY, **(settings or {})})


class Datasets(support.PipelineTest):
    def datasets(self):
        volume, turned = grids.lattice(X, Y, Z), grids.image(X, Y)
        turned.SetDirectionMatrix(0.8, -0.6, 0, 0.6, 0.8, 0, 0, 0, 1)
        turned.SetExtent(3, 30, -5, 30, 0, 0)
        plane = vtkPlaneSource()
        plane.SetResolution(20, 20)
        warped = volume + 0.1 * np.sin(2 * volume[:, [1, 0, 0]])
        return {"image": grids.image(X, Y, Z), "turned": turned,
                "falling": grids.image(X, Y[::-1]),
                "rectilinear": grids.rectilinear(np.expm1(X / 2), Y[::-1], Z),
                "structured": grids.structured((33, 41, 6), volume.astype(np.float32)),
                "curvilinear": grids.structured((33, 41, 6), warped),
                "polygons": through(plane),
                "pixels": through(vtkAppendFilter(), grids.image(X, Y)),
                "voxels": through(vtkAppendFilter(), grids.image(X, Y, Z)),
                "tetrahedra": through(vtkDataSetTriangleFilter(), grids.image(X[:16], Y[:16], Z))}

    def test_point_and_cell_data(self):
        for on_cells in (False, True):
            for name, data in self.datasets().items():
                with self.subTest(name, on_cells=on_cells):
                    samples = through(vtkCellCenters(), data) if on_cells else data
                    velocity, exact, _ = taylor_green(support.points(samples).astype(float))
                    support.add_arrays(data.GetAttributes(int(on_cells)), Velocity=velocity)
                    result = output(solver(source(data), **STEADY))
                    self.assertEqual(result.GetClassName(), data.GetClassName())
                    self.assertEqual(result.GetAttributes(int(on_cells)).GetScalars().GetName(),
                                     "Pressure")
                    self.assertEqual(field(result, "PointsUsed"), len(exact))
                    self.assertLess(relative_error(array(result, "Pressure"), exact), 0.004)

    def test_blocks_are_solved_as_one(self):
        blocks = vtkMultiBlockDataSet()
        for number, x in enumerate((X[:17], X[16:])):
            block = grids.image(x, Y, Velocity=taylor_green(grids.lattice(x, Y))[0])
            blocks.SetBlock(number, through(vtkAppendFilter(), block))
        result = output(solver(source(blocks), **STEADY))
        self.assertEqual(field(result, "RegionCount"), 1)
        exact = taylor_green(support.points(result))[1]
        self.assertLess(relative_error(array(result, "Pressure"), exact), 0.003)

    def test_given_gradients_of_any_type_stay_untouched(self):
        for gradient in (GRADIENT, GRADIENT.astype(np.float32), GRADIENT[:, :2]):
            pressure = on_plane(dict(GradientFrom="Pressure Gradient", MaskArray="Mask"),
                                PressureGradient=gradient, Mask=(PLANE[:, 0] > 1.8) * 1)
            self.assertLess(relative_error(array(output(pressure), "Pressure"), PRESSURE), 0.003)
            np.testing.assert_array_equal(array(output(pressure.Input), "PressureGradient"),
                                          gradient)


class Masks(support.PipelineTest):
    HOLE = np.hypot(PLANE[:, 0] - 1, PLANE[:, 1]) < 0.3

    def test_every_kind_of_mask_gives_the_same_hole(self):
        spoiled = np.where(self.HOLE[:, None], 99, VELOCITY)
        filters = [
            on_plane(Velocity=np.where(self.HOLE[:, None], np.nan, VELOCITY)),
            on_plane(dict(MaskArray="Body"), Velocity=spoiled, Body=self.HOLE * 1),
            on_plane(dict(MaskArray="Good", InvertMask=1), Velocity=spoiled, Good=1 - self.HOLE),
            on_plane(Velocity=spoiled, vtkValidPointMask=(~self.HOLE).astype(np.int8)),
            on_plane(Velocity=spoiled, vtkGhostType=(2 * self.HOLE).astype(np.uint8))]
        for pressure in filters:
            result = output(pressure)
            np.testing.assert_array_equal(np.isnan(array(result, "Pressure")), self.HOLE)
            np.testing.assert_array_equal(array(result, "Region"), -1 * self.HOLE)
            self.assertLess(relative_error(array(result, "Pressure"), PRESSURE), 0.003)
            self.assertFalse(result.IsCellVisible(16 + 32 * 20))
            self.assertTrue(result.IsCellVisible(0))

    def test_walls_split_the_grid(self):
        wall = pv.Line(Point1=[1.21, -2, 0], Point2=[1.21, 2, 0])
        with self.expect_warnings("2 disconnected regions"):
            result = output(on_plane(dict(Walls=wall), Velocity=VELOCITY))
        np.testing.assert_array_equal(array(result, "Region"), PLANE[:, 0] > 1.21)

    def test_cleaning_repairs_outliers(self):
        spoiled = VELOCITY.copy()
        spoiled[::37, 0] += 3
        result = output(on_plane(dict(MedianTest=1, FillGaps=1, Smoothing=1), Velocity=spoiled))
        self.assertEqual(field(result, "PointsRejected"), len(spoiled[::37]))
        self.assertLess(relative_error(array(result, "Pressure"), PRESSURE), 0.004)


class References(support.PipelineTest):
    def test_known_pressure_and_its_uncertainty(self):
        known = np.where(PLANE[:, 0] == 0, PRESSURE + 7, np.nan)
        result = output(on_plane(dict(Reference="Known Pressure", KnownPressureArray="Taps",
                                      EstimateUncertainty=1, NoiseLevel=0.01),
                                 Velocity=VELOCITY, Taps=known))
        np.testing.assert_allclose(array(result, "Pressure"), PRESSURE + 7, atol=0.003)
        np.testing.assert_array_equal(array(result, "PressureUncertainty") == 0, PLANE[:, 0] == 0)

    def test_bernoulli_around_a_cylinder(self):
        axis = np.linspace(-4, 4, 160)
        x, y, _ = grids.lattice(axis, axis).T
        conjugate = np.where(np.hypot(x, y) > 1, 1 - (x + 1j * y) ** -2.0, np.nan)
        velocity = np.stack([conjugate.real, -conjugate.imag, 0 * x], axis=1)
        result = output(solver(source(grids.image(axis, axis, Velocity=velocity)), **STEADY,
                               Reference="Bernoulli", ReferenceSpeed=1, ReferencePressure=1e5))
        np.testing.assert_allclose(array(result, "PressureCoefficient"), 1 - abs(conjugate) ** 2,
                                   atol=0.04)


class Series(support.PipelineTest):
    def drifting(self, times, drift):
        return grids.series(self.folder, {
            time: grids.image(X, Y, Velocity=taylor_green(PLANE, time, drift)[0])
            for time in times})

    def test_every_step_in_any_order(self):
        times = [0, 0.01, 0.025, 0.03, 0.04, 0.05]
        pressure = solver(self.drifting(times, 2))
        for pressure.TimeWindow, pressure.TimeDerivative in ((3, "Eulerian"), (5, "Eulerian"),
                                                             (3, "Pseudo-Tracking")):
            for asked, time in [(0.03, 0.03), (0.04, 0.04), (0, 0), (0.05, 0.05), (0.02, 0.01)]:
                result = output(pressure, time=asked)
                self.assertEqual(field(result, "GradientFrom"), "Time-Resolved Velocity")
                exact = taylor_green(PLANE, time, 2)[1]
                self.assertLess(relative_error(array(result, "Pressure"), exact), 0.01)

    def test_cell_data_of_an_unread_series_stay_on_the_cells(self):
        data = grids.image(X, Y)
        centres = support.points(through(vtkCellCenters(), data))
        support.add_arrays(data.GetCellData(), Velocity=taylor_green(centres)[0])
        result = output(solver(grids.series(self.folder, {0: data, 1: data, 2: data})))
        self.assertEqual(len(array(result, "Pressure")), len(centres))

    def test_distant_frames_warn(self):
        with self.expect_warnings("too far apart"):
            output(solver(self.drifting([0, 0.5, 1], 3)), time=0.5)

    def test_mean_flow_accumulated_or_given(self):
        reader = grids.series(self.folder, {
            k: grids.image(X, Y, Velocity=VELOCITY * factor)
            for k, factor in enumerate((2, 1, 0, 1))})
        pressure = solver(reader, GradientFrom="Mean Velocity")
        for pressure.Density in (2, 1):
            result = output(pressure)
            self.assertLess(relative_error(array(result, "Pressure"),
                                           1.5 * pressure.Density * PRESSURE), 0.003)
        np.testing.assert_allclose(array(result, "MeanVelocity"), VELOCITY, atol=1e-14)
        full = (VELOCITY[:, :, None] * VELOCITY[:, None, :] / 2).reshape(-1, 9)
        for stresses in (array(result, "ReynoldsStress"), full, full[:, [0, 4, 1]]):
            given = on_plane(dict(GradientFrom="Mean Velocity"), Velocity=VELOCITY,
                             ReynoldsStress=stresses)
            np.testing.assert_allclose(array(output(given), "Pressure"), array(result, "Pressure"),
                                       atol=1e-10)

    def test_frozen_turbulence(self):
        frozen = on_plane(dict(GradientFrom="Frozen Turbulence", ConvectionVelocity=[3, 0, 0]),
                          Velocity=taylor_green(PLANE, 0, 3)[0])
        self.assertLess(relative_error(array(output(frozen), "Pressure"), PRESSURE), 0.003)

    def test_reference_turbulence(self):
        frames, exact = grids.turbulence(support.reference("turbulence/grid.npz"))
        pressure = pv.PressureFromGrid(Input=grids.series(self.folder, frames), Density=1,
                                       KinematicViscosity=0.011)
        result = output(pressure, time=0.03)
        self.assertLess(relative_error(array(result, "Pressure"), exact), 0.015)


class Failures(support.PipelineTest):
    def test_one_error_and_an_empty_output(self):
        moving = {k: grids.image(X + k, Y, Velocity=VELOCITY) for k in range(3)}
        cases = {
            "no velocity": on_plane(dict(GradientFrom="Automatic"), Speed=VELOCITY),
            "no finite value": on_plane(Velocity=VELOCITY * np.nan),
            "No sample is left": on_plane(dict(MaskArray="All"), Velocity=VELOCITY,
                                          All=np.ones(len(PLANE))),
            "components": on_plane(dict(VelocityArray="P"), P=PRESSURE),
            "two time steps": on_plane(dict(GradientFrom="Time-Resolved Velocity"),
                                       Velocity=VELOCITY),
            "Time Window": on_plane(dict(TimeWindow=4), Velocity=VELOCITY),
            "Smoothing": on_plane(dict(Smoothing=-1), Velocity=VELOCITY),
            "two axes": solver(source(grids.image(X, Y[:1], Velocity=VELOCITY[:33]))),
            "Pressure From Tracks": solver(support.cloud(PLANE, Velocity=VELOCITY)),
            "no points": solver(source(vtkMultiBlockDataSet())),
            "grid changes": solver(grids.series(self.folder, moving))}
        for words, pressure in cases.items():
            with self.subTest(words), self.expect_error(words):
                self.assertEqual(output(pressure).GetNumberOfPoints(), 0)


if __name__ == "__main__":
    support.main()

"""Pressure From Tracks and Pressure Sensitivity in the pipeline."""
import numpy as np
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet

import support
from support import array, field, level_free, output, points, pv, rms

METHODS = ("Gaussian Process", "Voronoi Poisson", "Omnidirectional")
HESSIAN = np.array([[2, 0.5, -1], [0.5, -1, 0.3], [-1, 0.3, 0.7]])
INVISCID = dict(Density=1, KinematicViscosity=0)


def scattered(count=400):
    return np.random.default_rng(1).uniform(-1, 1, (count, 3))


def quadratic(positions):
    return np.einsum("ni,ij,nj->n", positions, HESSIAN, positions) / 2


def quadratic_cloud(positions, **arrays):
    return support.cloud(positions, Acceleration=-positions @ HESSIAN, **arrays)


def error(data, exact=None):
    exact = array(data, "ExactPressure") if exact is None else exact
    return rms(level_free(array(data, "Pressure") - exact)) / np.std(exact)


class PressureFromTracks(support.PipelineTest):
    def test_defaults_give_a_pressure_that_contours_and_slices(self):
        flow = pv.BenchmarkFlow(NumberOfParticles=2000)
        pressure = pv.PressureFromTracks(Input=flow)
        result = output(pressure)
        np.testing.assert_array_equal(points(result), points(output(flow)))
        self.assertLess(error(result), 0.05)
        self.assertEqual(result.GetPointData().GetScalars().GetName(), "Pressure")
        self.assertEqual(field(result, "Method"), "Gaussian Process")
        self.assertEqual(field(result, "GradientFrom"), "Acceleration")
        self.assertFalse(array(result, "Outlier").any() or array(result, "Region").any())
        self.assertEqual(output(pressure, 1).GetNumberOfPoints(), 0)
        contour = pv.Contour(Input=pressure, ContourBy="Pressure", Isosurfaces=[-300])
        self.assertGreater(output(contour).GetNumberOfCells(), 100)
        self.assertGreater(output(pv.Slice(Input=pressure)).GetNumberOfCells(), 100)

    def test_a_quadratic_is_exact_on_awkward_clouds(self):
        plane = scattered(1000)
        plane[:, 2] = 0.43 * plane[:, 0] - 0.71 * plane[:, 1]
        clouds = {"rounded plane": np.round(plane, 3),
                  "float plane": plane.astype(np.float32),
                  "sheet": scattered() * [1, 1, 0.004],
                  "integers": np.indices((6, 6, 6)).reshape(3, -1).T.astype(np.int32),
                  "twice": np.tile(scattered(), (2, 1))}
        for name, positions in clouds.items():
            pressure = pv.PressureFromTracks(Input=quadratic_cloud(positions), **INVISCID)
            for pressure.Method in METHODS:
                with self.subTest(cloud=name, method=pressure.Method):
                    self.assertLess(error(output(pressure), quadratic(positions)), 1e-5)

    def test_a_row_without_a_value_is_in_no_cell(self):
        positions = scattered()
        accelerations = -positions @ HESSIAN
        accelerations[7, 1] = np.nan
        accelerations[[8, 9]] = np.inf
        with self.expect_warnings("left out"):
            result = output(pv.PressureFromTracks(
                Input=support.cloud(positions, Acceleration=accelerations), **INVISCID))
        np.testing.assert_array_equal(np.flatnonzero(np.isnan(array(result, "Pressure"))),
                                      [7, 8, 9])
        self.assertEqual(array(result, "Region")[7], -1)
        corners = support.numpy_support.vtk_to_numpy(result.GetCells().GetConnectivityArray())
        self.assertNotIn(7, corners)

    def test_blocks_are_solved_as_one(self):
        positions = scattered()
        blocks = vtkMultiBlockDataSet()
        for index, part in enumerate(np.split(positions, 2)):
            blocks.SetBlock(index, support.point_set(part, PressureGradient=part @ HESSIAN))
        pressure = pv.PressureFromTracks(Input=support.source(blocks),
                                         GradientFrom="Pressure Gradient")
        self.assertLess(error(output(pressure), quadratic(positions)), 1e-5)

    def test_density_and_reference_changes_reuse_the_solution(self):
        positions = scattered()
        known = np.where(positions[:, 0] > 0.9, 2 * quadratic(positions) + 5, np.nan)
        pressure = pv.PressureFromTracks(Input=quadratic_cloud(positions, Taps=known), **INVISCID)
        first = output(pressure)
        pressure.Density, pressure.ReferenceSpeed = 2, 4
        second = output(pressure)
        np.testing.assert_allclose(array(second, "Pressure"), 2 * array(first, "Pressure"))
        np.testing.assert_allclose(array(second, "PressureCoefficient"),
                                   array(second, "Pressure") / 16)
        self.assertRaises(KeyError, field, second, "SolveSeconds")
        pressure.Reference, pressure.KnownPressureArray = "Known Pressure", "Taps"
        third = output(pressure)
        np.testing.assert_allclose(array(third, "Pressure"), 2 * quadratic(positions) + 5,
                                   atol=1e-5)
        self.assertRaises(KeyError, field, third, "IncrementsSeconds")

    def test_another_array_at_the_same_points_is_solved_anew(self):
        positions = scattered()
        pressure = pv.PressureFromTracks(
            Input=quadratic_cloud(positions, Other=positions @ HESSIAN), **INVISCID)
        output(pressure)
        pressure.AccelerationArray = "Other"
        self.assertLess(error(output(pressure), -quadratic(positions)), 1e-5)

    def test_scrubbing_time_follows_fitted_tracks(self):
        flow = pv.BenchmarkFlow(Flow="Taylor-Green", Sampling="Tracks", NumberOfParticles=500)
        pressure = pv.PressureFromTracks(Input=pv.FitTracks(Input=flow))
        results = [output(pressure, time=time) for time in flow.TimestepValues[8:12:3]]
        self.assertFalse(np.array_equal(*map(points, results)))
        for result in results:
            x, y, _ = points(result).T
            self.assertLess(error(result, 998.2 * (np.cos(2 * x) + np.cos(2 * y)) / 4), 0.01)

    def test_optional_outputs(self):
        positions = scattered()
        rotation = support.cloud(positions, Velocity=np.cross([0, 0, 3], positions))
        with self.expect_warnings("taken as steady"):
            result = output(pv.PressureFromTracks(Input=rotation, ComputeVorticity=1,
                                                  ComputeQCriterion=1, EstimateUncertainty=1))
        self.assertEqual(field(result, "GradientFrom"), "Steady Velocity")
        np.testing.assert_allclose(array(result, "Vorticity") - [0, 0, 6], 0, atol=1e-6)
        np.testing.assert_allclose(array(result, "QCriterion"), 9)
        self.assertLess(error(result, 998.2 * 4.5 * np.sum(positions[:, :2] ** 2, axis=1)), 1e-6)
        self.assertLess(array(result, "PressureUncertainty").max(), 1e-3)

    def test_a_grid_or_a_probe_gets_the_pressure(self):
        pressure = pv.PressureFromTracks(Input=quadratic_cloud(scattered()), GridResolution=9,
                                         Reference="Point", **INVISCID)
        offset = np.mean(array(output(pressure), "Pressure") - quadratic(scattered()))
        self.assertEqual(output(pressure, 1).GetNumberOfPoints(), 9 ** 3)
        pressure.Probe = pv.Line(Point1=[0, 0, 0], Point2=[4, 0, 0], Resolution=8)
        line = output(pressure, 1)
        np.testing.assert_allclose(array(line, "Pressure")[:3] - offset, [0, 0.25, 1], atol=1e-6)
        self.assertTrue(np.isnan(array(line, "Pressure")[5:]).all())

    def test_walls_keep_particles_and_probes_out_of_a_body(self):
        flow = pv.BenchmarkFlow(Flow="Potential Sphere", NumberOfParticles=2000)
        pressure = pv.PressureFromTracks(Input=flow, Walls=pv.OutputPort(flow, 1),
                                         KinematicViscosity=0, GridResolution=12)
        self.assertLess(error(output(pressure)), 0.02)
        grid = output(pressure, 1)
        inside = np.linalg.norm(points(grid), axis=1) < 0.95
        self.assertTrue(inside.any() and np.isnan(array(grid, "Pressure")[inside]).all())

    def test_bad_input_names_the_remedy(self):
        good = quadratic_cloud(scattered())
        cases = [(dict(Input=support.cloud(scattered())), "apply Fit Tracks first"),
                 (dict(Input=support.cloud(scattered(0))), "no points"),
                 (dict(Input=quadratic_cloud(scattered(2))), "Too few points"),
                 (dict(Input=good, Density=-1), "ensity"),
                 (dict(Input=good, Reference="Known Pressure"), "Known Pressure Array"),
                 (dict(Input=good, GridResolution=5000, KinematicViscosity=0), "Lower it")]
        for settings, words in cases:
            with self.subTest(words), self.expect_error(words):
                self.assertEqual(output(pv.PressureFromTracks(**settings)).GetNumberOfPoints(), 0)


class PressureSensitivity(support.PipelineTest):
    def test_the_table_follows_its_power_law(self):
        flow = pv.BenchmarkFlow(NumberOfParticles=5000)
        table = output(pv.PressureSensitivity(Input=flow, Method="Voronoi Poisson", Steps=4,
                                              KinematicViscosity=0, ReferenceSpeed=1))
        np.testing.assert_array_equal(array(table, "Particles"), [1000, 2000, 3000, 4000])
        np.testing.assert_allclose(array(table, "Sensitivity"),
                                   array(table, "PressureChange") / 499.1 / 1000)
        exponent, intercept = np.polyfit(np.log(array(table, "Particles")),
                                         np.log(array(table, "Sensitivity")), 1)
        self.assertAlmostEqual(field(table, "PowerLawExponent"), exponent)
        self.assertAlmostEqual(np.log(field(table, "PowerLawCoefficient")), intercept)
        self.assertLess(exponent, -0.5)

    def test_too_few_particles_are_refused(self):
        with self.expect_error("fewer Steps"):
            output(pv.PressureSensitivity(Input=quadratic_cloud(scattered(50))))


if __name__ == "__main__":
    support.main()

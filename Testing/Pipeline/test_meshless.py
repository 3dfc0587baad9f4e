import numpy as np

import support
from support import array, cloud, field, level_free, output, points, pv, rms

FLUID = {"Density": 1, "KinematicViscosity": 0}


def rotation(count=400, **arrays):
    """Solid-body rotation in the plane, whose pressure is r² / 2."""
    positions = np.random.default_rng(0).uniform(-1, 1, (count, 3)) * [1, 1, 0]
    return cloud(positions, Velocity=np.cross([0, 0, 1], positions), **arrays)


def exact(data):
    return np.sum(points(data)**2, axis=1) / 2


class Meshless(support.PipelineTest):
    def test_outputs_on_the_points_and_on_a_probe(self):
        samples = rotation()
        places = np.array([[0.5, 0.25, 0], [9, 9, 0]])
        solver = pv.MeshlessPressure(Input=samples, Probe=cloud(places), Reference="Point",
                                     ReferenceSpeed=2, **FLUID)
        with self.expect_warnings("taken as steady"):
            result, probed = output(solver), output(solver, 1)
        np.testing.assert_array_equal(points(result), points(output(samples)))
        self.assertGreater(result.GetNumberOfCells(), 700)
        self.assertEqual(result.GetPointData().GetScalars().GetName(), "Pressure")
        self.assertEqual(field(result, "GradientFrom"), "Steady Velocity")
        np.testing.assert_allclose(array(result, "Pressure"), exact(result), atol=1e-5)
        expected = {"Pressure": 0.15625, "PressureCoefficient": 0.078125, "Divergence": 0,
                    "PressureGradient": places[0], "FittedVelocity": [-0.25, 0.5, 0],
                    "VelocityGradient": [0, -1, 0, 1, 0, 0, 0, 0, 0]}
        for name, value in expected.items():
            np.testing.assert_allclose(array(probed, name)[0], value, atol=1e-5, err_msg=name)
            self.assertTrue(np.isnan(array(probed, name)[1]).all())

    def test_taps_set_the_level_in_both_methods(self):
        taps = cloud(np.zeros((1, 3)), Pressure=np.array([7.0]))
        solver = pv.MeshlessPressure(Input=rotation(), Taps=taps, PolynomialDegree=2,
                                     GradientFrom="Steady Velocity", **FLUID)
        for sizes, method in (([0] * 4, "Partition of Unity"), ([6, 10, 0, 0], "Dense")):
            solver.ClusterSizes = sizes
            result = output(solver)
            self.assertEqual(field(result, "Method"), method)
            np.testing.assert_allclose(array(result, "Pressure"), 7 + exact(result), atol=1e-2)

    def test_unsteady_flow_from_accelerations_or_from_time_steps(self):
        fluid = {"Density": 1, "KinematicViscosity": 0.05}
        flow = pv.BenchmarkFlow(Flow="Ethier-Steinman", Sampling="Particles", NumberOfParticles=400,
                                NumberOfFrames=3, FrameInterval=0.1, **fluid)
        solver = pv.MeshlessPressure(Input=flow, **fluid)
        for name, source in (("Acceleration", "Acceleration"), ("None", "Time-Resolved Velocity")):
            solver.AccelerationArray = ["POINTS", name]
            result = output(solver, time=0.1)
            truth = array(result, "ExactPressure")
            self.assertEqual(field(result, "GradientFrom"), source)
            self.assertLess(rms(level_free(array(result, "Pressure") - truth)), 0.005 * truth.std())

    def test_a_slipping_wall_is_not_forced_to_hold(self):
        flow = pv.BenchmarkFlow(Flow="Potential Sphere", Sampling="Particles",
                                NumberOfParticles=2000, **FLUID)
        result = output(pv.MeshlessPressure(Input=flow, Walls=pv.OutputPort(flow, 1),
                                            GradientFrom="Steady Velocity", **FLUID))
        truth = array(result, "ExactPressure")
        self.assertLess(field(result, "NoSlipPoints"), 0.1 * field(result, "WallPoints"))
        self.assertLess(rms(level_free(array(result, "Pressure") - truth)), 0.05 * truth.std())

    def test_mean_pressure_takes_the_stresses(self):
        stresses = np.zeros((400, 6))
        stresses[:, 0] = points(output(rotation()))[:, 0]
        result = output(pv.MeshlessPressure(Input=rotation(ReynoldsStress=stresses),
                                            GradientFrom="Mean Velocity", **FLUID))
        np.testing.assert_allclose(array(result, "Pressure"),
                                   level_free(exact(result) - stresses[:, 0]), atol=1e-5)

    def test_bad_input_gives_one_error(self):
        bare = cloud(np.eye(3))
        for words, settings in (("no acceleration and no velocity", {"Input": bare}),
                                ("Tap Pressure Array", {"Input": rotation(), "Taps": bare}),
                                ("Overlap", {"Input": rotation(), "Overlap": 2})):
            with self.expect_error(words):
                self.assertEqual(output(pv.MeshlessPressure(**settings)).GetNumberOfPoints(), 0)


if __name__ == "__main__":
    support.main()

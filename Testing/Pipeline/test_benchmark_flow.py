import numpy as np

import support
from support import array, output, points, pv, rms


class BenchmarkFlowTest(support.PipelineTest):
    def test_every_flow_and_sampling_runs_without_a_warning(self):
        flow = pv.BenchmarkFlow(NumberOfParticles=500, WallResolution=8, MarkerResolution=4)
        for name in flow.Flow.Available:
            for sampling in flow.Sampling.Available:
                flow.Flow, flow.Sampling = name, sampling
                samples = output(flow)
                self.assertEqual(samples.IsA("vtkImageData"), sampling == "Grid")
                self.assertAlmostEqual(samples.GetNumberOfPoints(), 500, delta=130)
                self.assertGreater(np.isfinite(array(samples, "ExactPressure")).mean(), 0.6)
                self.assertEqual(samples.GetPointData().HasArray("Velocity"), sampling != "Tracks")
                flow.UpdatePipelineInformation()
                self.assertEqual(len(flow.TimestepValues) > 1, sampling == "Tracks")
                has_wall = name.endswith(("Sphere", "Hill", "Membrane", "Homann", "Layer"))
                has_line = name == "Hiemenz"
                self.assertEqual(output(flow, 1).GetNumberOfPolys(), 128 * has_wall)
                self.assertEqual(output(flow, 1).GetNumberOfLines() > 0, has_line)
                self.assertEqual(output(flow, 2).GetNumberOfVerts() > 0, has_wall or has_line)

    def test_the_defaults_of_a_pressure_filter_recover_every_flow(self):
        flow = pv.BenchmarkFlow(Sampling="Grid")
        pressure = pv.PressureFromGrid(Input=flow)
        for name in flow.Flow.Available:
            flow.Flow = name
            if name == "Stokes Layer":  # in water it is a twentieth of a spacing thick
                flow.KinematicViscosity = pressure.KinematicViscosity = 0.05
            solved = output(pressure)
            in_fluid = np.isfinite(array(solved, "ExactPressure"))
            exact = array(solved, "ExactPressure")[in_fluid]
            error = support.level_free(array(solved, "Pressure")[in_fluid] - exact)
            self.assertLess(rms(error), 0.05 * np.std(exact), name)

    def test_values_sit_at_their_points_in_si_units(self):
        for sampling in ("Particles", "Grid"):
            samples = output(pv.BenchmarkFlow(Flow="Taylor-Green", Sampling=sampling, Size=0.5,
                                              Speed=3, Density=1.2, NumberOfParticles=400))
            x, y, _ = points(samples).T / 0.5
            np.testing.assert_allclose(array(samples, "Velocity")[:, 0],
                                       3 * np.sin(x) * np.cos(y), atol=1e-12)
            np.testing.assert_allclose(array(samples, "ExactPressure"),
                                       1.2 * 9 / 4 * (np.cos(2 * x) + np.cos(2 * y)), atol=1e-12)

    def test_the_wall_moves_with_time_and_markers_can_be_fitted(self):
        flow = pv.BenchmarkFlow(Flow="Oscillating Membrane", Sampling="Tracks",
                                NumberOfParticles=50, Noise=0.001)
        crest = np.log1p(0.1 * np.pi / np.sqrt(2)) * np.sqrt(2) / np.pi
        self.assertAlmostEqual(output(flow, 1, 0.25).GetBounds()[5], crest, places=6)
        markers = output(pv.FitTracks(Input=pv.OutputPort(flow, 2)), time=0.3)
        exact = array(markers, "ExactAcceleration")
        self.assertLess(rms(array(markers, "Acceleration") - exact), 0.01 * rms(exact))

    def test_bad_settings_give_one_error(self):
        for settings, words in (({"NumberOfParticles": -5}, "Number Of Particles"),
                                ({"Noise": -1}, "Noise is -1"), ({"Density": 0}, "Density"),
                                ({"Sampling": "Grid", "Size": 0}, "Size is 0"),
                                ({"NumberOfParticles": 2**31 - 1}, "GB")):
            with self.expect_error(words):
                self.assertEqual(output(pv.BenchmarkFlow(**settings)).GetNumberOfPoints(), 0)

    def test_stokes_flow_warns_when_inertia_would_matter(self):
        with self.expect_warnings("leaves out inertia"):
            output(pv.BenchmarkFlow(Flow="Stokes Sphere", Speed=1, NumberOfParticles=10))


if __name__ == "__main__":
    support.main()

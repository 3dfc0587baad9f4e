"""Assimilate Tracks in the pipeline. Its numerics are tested in Testing/Core/assimilation."""
import numpy as np

import programs
import support
from support import array, field, output, points, pv

FLUID = dict(Density=1, KinematicViscosity=0.001)
NAMES = ("Pressure", "Velocity", "Acceleration", "Vorticity", "QCriterion")


def tracks(flow="Gaussian Vortex", count=250, **settings):
    return pv.BenchmarkFlow(Flow=flow, Sampling="Tracks", NumberOfParticles=count, Noise=0.002,
                            Density=1, KinematicViscosity=0, **settings)


def middle(source):
    return source.TimestepValues[len(source.TimestepValues) // 2]


def error(data):
    return np.std(array(data, "Pressure") - array(data, "ExactPressure"))


class AssimilateTracks(support.PipelineTest):
    def test_a_sparse_vortex_beats_one_instant_on_both_outputs(self):
        flow = tracks()
        fluid = dict(Density=1, KinematicViscosity=0)
        assimilated = pv.AssimilateTracks(Input=flow, Effort=0.5, GridResolution=20, **fluid)
        particles = output(assimilated, time=middle(flow))
        grid = output(assimilated, 1, middle(flow))
        self.assertEqual(field(particles, "AssimilatedShare"), 1)
        single = output(pv.PressureFromTracks(Input=pv.FitTracks(Input=flow), **fluid),
                        time=middle(flow))
        np.testing.assert_array_equal(array(particles, "TrackId"), array(single, "TrackId"))
        self.assertLess(error(particles), error(single) / 1.5)
        for name in NAMES:
            self.assertTrue(np.isfinite(array(particles, name)).all(), name)
            self.assertGreater(np.isfinite(array(grid, name)).mean(), 0.8, name)
        core = points(grid)[np.nanargmax(array(grid, "QCriterion"))]
        self.assertLess(np.linalg.norm(core), 0.08)

        assimilated.Density = 3
        heavier = output(assimilated, time=middle(flow))
        np.testing.assert_allclose(array(heavier, "Pressure"), 3 * array(particles, "Pressure"),
                                   atol=1e-4)
        self.assertRaises(KeyError, field, heavier, "AssimilateSeconds")

    def test_too_few_tracks_give_pressure_from_tracks(self):
        flow = tracks("Taylor-Green", 60)
        with self.expect_warnings("too few tracks"):
            assimilated = pv.AssimilateTracks(Input=flow, GridResolution=8, **FLUID)
            result = output(assimilated, time=middle(flow))
        single = output(pv.PressureFromTracks(Input=pv.FitTracks(Input=flow), **FLUID),
                        time=middle(flow))
        self.assertEqual(field(result, "AssimilatedShare"), 0)
        np.testing.assert_allclose(array(result, "Pressure"), array(single, "Pressure"), atol=1e-9)
        for name in NAMES:
            self.assertTrue(np.isfinite(array(output(assimilated, 1, middle(flow)), name)).any())

    def test_moving_walls_give_pressure_from_tracks(self):
        flow = tracks("Accelerating Sphere", 300)
        with self.expect_warnings("the walls move"):
            result = output(pv.AssimilateTracks(Input=flow, Walls=flow[1], **FLUID),
                            time=middle(flow))
        # Fit Tracks and the walls ask the one source for different times.
        single = output(pv.PressureFromTracks(Input=pv.FitTracks(Input=flow), Walls=flow[1],
                                              **FLUID), time=middle(flow))
        self.assertEqual(field(result, "AssimilatedShare"), 0)
        for name in ("Acceleration", "Pressure"):
            np.testing.assert_allclose(array(result, name), array(single, name), atol=1e-9)
        self.assertEqual(field(result, "RelativeUncertainty"), field(single, "RelativeUncertainty"))

    def test_a_batch_on_two_ranks_equals_the_filter(self):
        flow, path = tracks(), self.folder / "tracks.csv"
        frames = [(time, output(flow, time=time)) for time in flow.TimestepValues]
        np.savetxt(path, np.concatenate([np.column_stack([
            array(frame, "TrackId"), np.full(len(points(frame)), time), points(frame)[:, :2]])
            for time, frame in frames]), "%.12g", ",", header="track,time [s],x [m],y [m]",
            comments="")
        programs.run(*(programs.mpirun(2) if programs.HAS_MPI else []),
                     programs.BUILD / "bin/trackpressure-batch", path, "-o", self.folder / "out",
                     "--filter", "AssimilateTracks", "--frames", "9:13", "--set", "Effort=0.3")
        series = pv.PVDReader(FileName=str(self.folder / "out/pressure.pvd"))
        direct = pv.AssimilateTracks(Input=pv.ParticleTrackReader(FileName=str(path)), Effort=0.3)
        for time in series.TimestepValues[::3]:
            self.assertEqual(field(output(direct, time=time), "AssimilatedShare"), 1)
            np.testing.assert_allclose(array(output(series, time=time), "Pressure"),
                                       array(output(direct, time=time), "Pressure"), rtol=1e-5)

    def test_input_without_tracks_is_refused(self):
        with self.expect_error("at least 3 time steps"):
            output(pv.AssimilateTracks(Input=pv.BenchmarkFlow(NumberOfParticles=50)))
        with self.expect_error("TrackId"):
            output(pv.AssimilateTracks(
                Input=pv.BenchmarkFlow(NumberOfParticles=50, NumberOfFrames=5)))


if __name__ == "__main__":
    support.main()

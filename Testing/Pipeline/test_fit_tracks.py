import numpy as np
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet

import layouts
import support
from support import array, field, output, points, pv, rms


def noisy_tracks(**settings):
    return pv.BenchmarkFlow(**{"Flow": "Ethier-Steinman", "Sampling": "Tracks", "Noise": 0.01,
                               "NumberOfParticles": 300, **settings})


def thrown_particles(times, count=40):
    """Shuffled rows of particles in free fall: positions, track numbers and times."""
    random = np.random.default_rng(1)
    start, velocity = random.normal(size=(2, count, 3))
    track, time = (grid.ravel() for grid in np.meshgrid(np.arange(count), times))
    order = random.permutation(track.size)
    track, time = track[order], time[order]
    fall = np.outer(time**2, [0, 0, -4.9])
    return start[track] + velocity[track] * time[:, None] + fall, track, time


class FitTracksTest(support.PipelineTest):
    def test_fits_follow_time_and_pass_other_arrays_on(self):
        flow = noisy_tracks()
        fit = pv.FitTracks(Input=flow)
        self.assertEqual(list(fit.TimestepValues), list(flow.TimestepValues))
        for step, limit in ((10, 0.02), (0, 0.12), (20, 0.12)):
            time = flow.TimestepValues[step]
            fitted, given = output(fit, time=time), output(flow, time=time)
            np.testing.assert_array_equal(array(fitted, "ExactPressure"),
                                          array(given, "ExactPressure"))
            for name in ("Velocity", "Acceleration"):
                exact = array(fitted, "Exact" + name)
                error = rms(array(fitted, name) - exact)
                self.assertLess(error, limit * rms(exact))
                ratio = rms(array(fitted, name + "Uncertainty")) / error
                self.assertTrue(1 / 1.5 < ratio < 1.5, ratio)
            self.assertAlmostEqual(field(fitted, "PositionNoiseY") / 1e-4, 1, delta=0.1)

    def test_the_order_of_requests_does_not_matter_and_scrubbing_reads_little(self):
        flow = noisy_tracks(NumberOfFrames=200, TrackLength=30)
        times = list(flow.TimestepValues)
        expected = array(output(pv.FitTracks(Input=flow), time=times[100]), "Acceleration")
        fit = pv.FitTracks(Input=flow)
        for step in (199, 0, 110, 99):
            output(fit, time=times[step])
        reads = []
        flow.GetClientSideObject().AddObserver("EndEvent", lambda *_: reads.append(1))
        np.testing.assert_array_equal(array(output(fit, time=times[100]), "Acceleration"), expected)
        self.assertEqual(len(reads), 2)
        fit.Method = "Polynomial"
        output(fit, time=times[100])
        self.assertEqual(len(reads), 2)

    def test_a_change_upstream_empties_the_cache(self):
        flow = noisy_tracks()
        fit = pv.FitTracks(Input=flow)
        output(fit, time=0.1)
        flow.Seed = 2
        fitted = output(fit, time=0.104)
        exact = array(fitted, "ExactAcceleration")
        self.assertLess(rms(array(fitted, "Acceleration") - exact), 0.02 * rms(exact))

    def test_a_single_dataset_gets_time_steps(self):
        times = [0, 0.1, 0.15, 0.3, 0.4, 0.45, 0.6]
        positions, track, time = thrown_particles(times)
        halves = vtkMultiBlockDataSet()
        for block, rows in enumerate((slice(0, None, 2), slice(1, None, 2))):
            halves.SetBlock(block, support.point_set(positions[rows], particle=track[rows] + 2**60,
                                                     t=time[rows], size=track[rows] / 2))
        fit = pv.FitTracks(Input=support.source(halves), TrackIdArray="particle", TimeArray="t")
        for method in ("Automatic", "Polynomial"):
            fit.Method = method
            fitted = output(fit, time=0.3)
            self.assertEqual(list(fit.TimestepValues), times)
            np.testing.assert_allclose(array(fitted, "Acceleration"), [[0, 0, -9.8]] * 40,
                                       atol=1e-7)
            np.testing.assert_array_equal(array(fitted, "t"), 0.3)
            np.testing.assert_array_equal(array(fitted, "TrackId") - 2**60,
                                          2 * array(fitted, "size"))

    def test_stored_derivatives_stay_only_if_they_know_more_than_the_positions(self):
        tracks = layouts.rotation(seed=5, count=300)
        rounded, ids = np.round(tracks.x, 1), tracks.ids.ravel()
        differences = np.gradient(rounded, axis=1)
        second = np.pad(np.diff(rounded, 2, axis=1), ((0, 0), (1, 1), (0, 0)))
        for case, positions, velocities, accelerations, method, kept in (
                ("rounded", rounded, tracks.u, tracks.a, "Automatic", True),
                ("in pixels", rounded / 7.3, tracks.u / 7.3, tracks.a / 7.3, "Automatic", True),
                ("fine positions", np.round(tracks.x, 5), tracks.u, tracks.a, "Automatic", False),
                ("differences", rounded, differences, second, "Automatic", False),
                ("another unit", rounded, tracks.u, tracks.a / 1000, "Automatic", False),
                ("another sign", rounded, tracks.u, -tracks.a, "Automatic", False),
                ("another interval", rounded, tracks.u / 2, tracks.a / 4, "Automatic", False),
                ("placeholders", rounded, tracks.u, 0 * tracks.a, "Automatic", False),
                ("polynomial", rounded, tracks.u, tracks.a, "Polynomial", False)):
            with self.subTest(case), self.expect_warnings(*["too coarse"] * kept):
                given = support.cloud(positions.reshape(-1, 3), TrackId=ids,
                                      Time=tracks.frames.ravel(),
                                      Velocity=velocities.reshape(-1, 3),
                                      Acceleration=accelerations.reshape(-1, 3))
                fitted = output(pv.FitTracks(Input=given, Method=method), time=3)
                self.assertEqual(field(fitted, "Derivatives"), "Stored" if kept else "Fitted")
                self.assertEqual(np.array_equal(array(fitted, "Acceleration"), accelerations[:, 2]),
                                 kept)
                self.assertEqual(fitted.GetPointData().HasArray("AccelerationUncertainty"),
                                 not kept)

    def test_trails_run_through_the_particles(self):
        fit = pv.FitTracks(Input=noisy_tracks(Noise=0), TrailLength=5)
        particles, trails = output(fit, time=0.1), output(fit, 1, time=0.1)
        np.testing.assert_array_equal(array(trails, "TrackId"), array(particles, "TrackId"))
        np.testing.assert_allclose(points(trails)[2::5], points(particles), atol=1e-7)
        speeds = np.linalg.norm(array(particles, "ExactVelocity"), axis=1)
        np.testing.assert_allclose(array(trails, "Speed")[2::5], speeds, atol=2e-3)
        fit.MaximumNumberOfTrails = 100
        self.assertAlmostEqual(output(fit, 1, time=0.1).GetNumberOfLines(), 100, delta=30)

    def test_turbulence_is_fitted_better_than_by_the_best_polynomial(self):
        folder = support.reference("turbulence")
        truth = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1)[:, 7:10]
        reader = pv.ParticleTrackReader(FileName=str(folder / "tracks.csv"))
        fits = [output(pv.FitTracks(Input=reader, Method=method, PolynomialOrder=4,
                                    WindowLength=21), time=0.3)
                for method in ("Automatic", "Polynomial")]
        errors = [rms(array(fit, "Acceleration") - truth[array(fit, "TrackId")]) for fit in fits]
        self.assertLess(errors[0], errors[1])
        ratio = rms(array(fits[0], "AccelerationUncertainty")) / errors[0]
        self.assertTrue(1 / 1.5 < ratio < 1.5, ratio)

    def test_short_real_tracks_are_fitted_at_every_step(self):
        folder = support.reference("formats/openptv_ptv_is/turbulence_tracers")
        reader = pv.ParticleTrackReader(FileName=sorted(map(str, folder.glob("ptv_is.*"))),
                                        FrameInterval=0.002)
        fit = pv.FitTracks(Input=reader)
        for time in reader.TimestepValues:
            fitted = output(fit, time=time)
            self.assertEqual(fitted.GetNumberOfPoints(), field(fitted, "TracksFitted"))
            self.assertTrue(np.all(array(fitted, "AccelerationUncertainty") > 0))
            self.assertGreater(field(fitted, "PositionNoiseZ"), field(fitted, "PositionNoiseX"))

    def test_unusable_input_gives_one_error(self):
        positions, track, time = thrown_particles(np.arange(6.0))
        for source, settings, words in (
                (pv.BenchmarkFlow(NumberOfParticles=9), {}, "Sampling set to Tracks"),
                (support.cloud(positions, TrackId=track), {}, "Time Array"),
                (support.cloud(positions, TrackId=track / 3, Time=time), {}, "no track number"),
                (support.cloud(positions, TrackId=0 * track, Time=time), {}, "share one track id"),
                (noisy_tracks(), {"MinimumTrackLength": 30}, "Lower Minimum Track Length"),
                (noisy_tracks(), {"Method": "Polynomial", "WindowLength": 2}, "Window Length is 2"),
                (noisy_tracks(Noise=-1), {}, "Noise is -1")):
            with self.expect_error(words):
                fitted = output(pv.FitTracks(Input=source, **settings))
            self.assertEqual(fitted.GetNumberOfPoints(), 0)


if __name__ == "__main__":
    support.main()

"""PressureStatistics against NumPy and SciPy."""
import numpy as np
from scipy import signal

import catalog
import grids
import support
from support import array, output, pv

AXES = [np.linspace(0, 1, 5), np.linspace(0, 2, 4), np.linspace(-1, 1, 3)]
NODES = grids.lattice(*AXES)


class Statistics(support.PipelineTest):
    def on_grid(self, times, values):
        return support.series(self.folder, times,
                              [grids.image(*AXES, Pressure=row) for row in values])

    def test_averages_with_missing_values_match_numpy(self):
        random = np.random.default_rng(1)
        values = 101325 + random.normal(size=(40, len(NODES)))
        values[random.random(values.shape) < 0.2] = np.nan
        values[:, 0] = np.nan
        statistics = pv.PressureStatistics(Input=self.on_grid(0.1 * np.arange(40), values),
                                           Period=0.5, PhaseBins=5)
        result = output(statistics)
        self.assertTrue(result.IsA("vtkImageData") and np.isnan(array(result, "MeanPressure")[0]))
        for prefix, kept, axis in (("", values, 0), ("Phase", values.reshape(8, 5, -1), 0)):
            for name, expected in (("MeanPressure", np.nanmean), ("PressureRMS", np.nanstd),
                                   ("ValidFrames", lambda v, a: np.isfinite(v).sum(a))):
                np.testing.assert_allclose(array(result, prefix + name)[1:],
                                           expected(kept[..., 1:], axis).T, rtol=0, atol=1e-9)
        statistics.TimeRange = [1, 2]
        np.testing.assert_allclose(array(output(statistics), "PressureRMS")[1:],
                                   np.nanstd(values[10:21, 1:], 0), atol=1e-9)

    def test_histories_are_interpolated_and_spectra_match_scipy(self):
        times, slopes = 2 + 0.002 * np.arange(400), np.random.default_rng(2).normal(size=(400, 3))
        taps = np.array([[0.3, 0.7, 0.2], [1, 2, 1], [0.9, 0, -0.5]])
        statistics = pv.PressureStatistics(Input=self.on_grid(times, slopes @ NODES.T),
                                           Taps=support.cloud(taps[:2]), TapPoints=list(taps[2]))
        histories = output(statistics, 1)
        np.testing.assert_allclose(array(histories, "Time"), times)
        for length in (0, 45, 400):
            statistics.SegmentLength = length
            spectra = output(statistics, 2)
            for index, exact in enumerate(taps @ slopes.T):
                np.testing.assert_allclose(array(histories, f"Tap{index}"), exact, atol=1e-12)
                frequencies, density = signal.welch(exact, 500, nperseg=length or None)
                np.testing.assert_allclose(array(spectra, "Frequency"), frequencies, rtol=1e-10)
                np.testing.assert_allclose(array(spectra, f"Tap{index}"), density, rtol=1e-8)

    def test_cells_that_some_steps_lack_are_kept(self):
        whole = output(pv.AppendDatasets(Input=support.source(
            grids.image(*AXES, Pressure=NODES[:, 0]))))
        frames = []
        for cells in (range(0, 10), range(5, 24)):
            frames.append(whole.NewInstance())
            frames[-1].SetPoints(whole.GetPoints())
            frames[-1].GetPointData().ShallowCopy(whole.GetPointData())
            frames[-1].Allocate()
            for cell in cells:
                frames[-1].InsertNextCell(whole.GetCellType(cell),
                                          whole.GetCell(cell).GetPointIds())
        statistics = pv.PressureStatistics(Input=support.series(self.folder, range(4), frames * 2),
                                           TapPoints=[0.9, 1.9, 0.9], SegmentLength=4)
        with self.expect_warnings("gaps in every segment"):
            self.assertEqual(output(statistics).GetNumberOfCells(), 24)
        np.testing.assert_allclose(array(output(statistics, 1), "Tap0"), [np.nan, 0.9, 0.9, 0.9])

    def test_failed_steps_and_masked_points_are_gaps(self):
        cloud = np.random.default_rng(3).uniform(0, 1, (60, 3)) * [1, 1, 0]
        good, bad = (support.point_set(part, Acceleration=0 * part + [1, 0, 0])
                     for part in (cloud, cloud[:2]))
        pressure = pv.PressureFromTracks(
            Input=support.series(self.folder, range(3), [bad, good, good]), KinematicViscosity=0)
        result = output(pv.PressureStatistics(Input=pressure))
        np.testing.assert_array_equal(array(result, "ValidFrames"), 2)
        errors, warnings = self.messages.take()
        self.assertTrue(errors and all("Too few" in error for error in errors), errors)
        self.assertIn("1 of 3 time steps have no result", warnings[-1])
        masked = [grids.image(*AXES, Pressure=0 * NODES[:, 0] + value,
                              vtkValidPointMask=np.full(len(NODES), value, np.int8))
                  for value in (1, 0)]
        result = output(pv.PressureStatistics(Input=support.series(self.folder, range(2), masked)))
        np.testing.assert_array_equal(array(result, "MeanPressure"), 1)

    def test_cell_data_stay_on_the_cells(self):
        flow = pv.PointDatatoCellData(Input=self.on_grid(
            range(4), np.outer([1, 3, 1, 3], NODES[:, 0])))
        statistics = pv.PressureStatistics(Input=flow, TapPoints=[0.01, 0.1, 0.1])
        self.assertTrue(output(statistics).GetCellData().HasArray("PressureRMS"))
        np.testing.assert_allclose(array(output(statistics, 1), "Tap0"), [0.125, 0.375] * 2)

    def test_the_membrane_peaks_at_its_frequency(self):
        flow = pv.BenchmarkFlow(Flow="Oscillating Membrane", NumberOfParticles=200, Size=1, Speed=2,
                                Amplitude=0.02, NumberOfFrames=12, FrameInterval=0.125,
                                WallResolution=9)
        surface = pv.SurfacePressure(Input=flow, Surface=flow[1], KinematicViscosity=0)
        centre = np.argmin(np.linalg.norm(support.points(output(flow, 1, 0)), axis=1))
        walls = [output(flow, 1, time) for time in flow.TimestepValues]
        # Zero Mean measures the pressure from its mean over the particles.
        exact = [array(wall, "ExactPressure")[centre] -
                 array(output(flow, 0, time), "ExactPressure").mean()
                 for wall, time in zip(walls, flow.TimestepValues)]
        statistics = pv.PressureStatistics(Input=surface, TapPoints=walls[0].GetPoint(centre))
        spectra = output(statistics, 2)
        frequencies, density = array(spectra, "Frequency"), array(spectra, "Tap0")
        peak = np.argmax(density)
        self.assertAlmostEqual(frequencies[peak], 2)
        amplitude = np.sqrt(2 * density[peak - 1:peak + 2].sum() * frequencies[1])
        self.assertAlmostEqual(amplitude / (np.abs(np.fft.rfft(exact)[3]) / 6), 1, delta=0.05)

    def test_trouble_is_named(self):
        moving = pv.PressureFromTracks(Input=catalog.particles(Flow="Taylor-Green",
                                                               NumberOfFrames=2))
        for source, words in ((moving, "Whole Recording"), (moving[1], "Grid Resolution"),
                              (catalog.particles(NumberOfFrames=2), "Apply a pressure filter"),
                              (support.cloud(NODES, Pressure=NODES[:, 0]), "no time steps")):
            with self.subTest(words), self.expect_error(words):
                output(pv.PressureStatistics(Input=source))
        with self.expect_warnings("never have a pressure"):
            output(pv.PressureStatistics(Input=self.on_grid(range(4), np.ones((4, len(NODES)))),
                                         TapPoints=[500, 1000, 0]))


if __name__ == "__main__":
    support.main()

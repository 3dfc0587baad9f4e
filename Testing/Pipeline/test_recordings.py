"""Recordings without a reference pressure, from their files to iso-surfaces."""
import numpy as np

import support
from support import array, output, pv


class Recordings(support.PipelineTest):
    def check(self, folder, interval, least_correlation):
        """Pressure changes little in one frame, so a track keeps its value while noise does not."""
        files = [str(path) for path in support.reference(f"formats/{folder}").iterdir()]
        reader = pv.ParticleTrackReader(FileName=files, FrameInterval=interval)
        pressure = pv.PressureFromTracks(Input=pv.FitTracks(Input=reader))
        contour = pv.Contour(Input=pressure, ContourBy=["POINTS", "Pressure"], Isosurfaces=[0])
        times = reader.TimestepValues[12:14]
        surfaces = [output(contour, time=time).GetNumberOfPolys() for time in times]
        self.assertGreater(min(surfaces), 100)
        self.assertNotEqual(*surfaces)
        frames = [output(pressure, time=time) for time in times]
        _, *rows = np.intersect1d(*(array(frame, "TrackId") for frame in frames),
                                  return_indices=True)
        values = np.array([array(frame, "Pressure")[row] for frame, row in zip(frames, rows)])
        self.assertGreater(np.corrcoef(values[:, np.isfinite(values).all(axis=0)])[0, 1],
                           least_correlation)

    def test_the_ptv_experiment(self):
        self.check("openptv_ptv_is/turbulence_tracers", 0.002, 0.8)
        errors, warnings = self.messages.take()
        self.assertEqual((errors, {"doubtful" in warning for warning in warnings}), ([], {True}))

    def test_the_data_assimilation_challenge(self):
        self.check("homer_da_challenge", 0.0006, 0.95)


if __name__ == "__main__":
    support.main()

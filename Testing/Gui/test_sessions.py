"""The user's path without the GUI: on a server, and as a Python trace."""
import json
from pathlib import Path

import numpy as np
from paraview import smtrace

import programs
import sessions
import support
from support import pv


class Sessions(support.PipelineTest):
    def test_a_server_gives_the_local_result(self):
        tracks = sessions.few_tracks(self.folder)
        with sessions.server(self.folder, programs.OUTSIDE, [sessions.TOO_SPARSE]) as port:
            programs.run_quietly("pvpython", "--dr",
                                 Path(__file__).with_name("client_job.py"), programs.PLUGIN, tracks,
                                 self.folder, port, env=programs.OUTSIDE,
                                 expected=[sessions.TOO_SPARSE])
        fitted = pv.FitTracks(Input=pv.ParticleTrackReader(FileName=str(tracks)))
        local = support.output(pv.PressureFromTracks(Input=fitted, Density=1100), time=0.02)
        pressure = support.array(local, "Pressure")
        results = json.loads((self.folder / "results.json").read_text())
        for result in (results["first"], results["reloaded"]):
            np.testing.assert_allclose(result["range"], [np.nanmin(pressure), np.nanmax(pressure)],
                                       rtol=1e-5)
            self.assertGreater(result["triangles"], 20)
            self.assertEqual(len(result["norms"]), 4)
            self.assertLess(result["norms"][0], 1e-9)
            self.assertTrue(all(0 < norm < 1 for norm in result["norms"][1:]), result)

    def test_a_trace_replays(self):
        tracks = str(sessions.few_tracks(self.folder))
        smtrace.start_trace()
        fitted = pv.FitTracks(Input=pv.ParticleTrackReader(FileName=tracks))
        solved = pv.PressureFromTracks(Input=fitted, registrationName="Solved", Density=1100,
                                       Method="Voronoi Poisson")
        trace = smtrace.stop_trace()
        expected = support.array(support.output(solved, time=0.02), "Pressure")
        pv.Delete(solved)
        exec(trace, {})
        replayed = support.output(pv.FindSource("Solved"), time=0.02)
        np.testing.assert_allclose(support.array(replayed, "Pressure"), expected, atol=1e-6)


if __name__ == "__main__":
    support.main()

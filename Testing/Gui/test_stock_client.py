"""A client that has not loaded the plugin uses it on a server."""
import json
from pathlib import Path

import numpy as np

import programs
import sessions
import support
from support import pv


class StockClient(support.PipelineTest):
    def test_a_file_gives_the_local_pressure(self):
        tracks = sessions.few_tracks(self.folder)
        job = Path(__file__).with_name("stock_client_job.py")
        with sessions.server(self.folder, programs.ENVIRONMENT) as port:
            programs.run_quietly("pvpython", "--dr", job, tracks, self.folder, port,
                                 env=programs.OUTSIDE)
        remote = json.loads((self.folder / "results.json").read_text())
        self.assertFalse(remote["has_plugin"])
        self.assertEqual(set(remote["proxies"]),
                         {path.stem for path in support.ROOT.glob("Plugin/Proxies/*.xml")})
        fitted = pv.FitTracks(Input=pv.ParticleTrackReader(FileName=str(tracks)))
        local = pv.PressureFromTracks(Input=fitted, Density=1100)
        self.assertEqual(set(local.ListProperties()) - set(remote["properties"]), {"Fluid"})
        expected = support.array(support.output(local, time=0.02), "Pressure")
        self.assertGreater(np.nanstd(expected), 0.1)
        np.testing.assert_allclose(remote["pressure"], expected, atol=1e-5)


if __name__ == "__main__":
    support.main()

"""Replays a new user's first session in the real ParaView GUI."""
import re
import time
import xml.etree.ElementTree as ElementTree
from collections import Counter
from pathlib import Path
from xml.sax.saxutils import escape

import programs
import sessions
import support


def read_state(path):
    """How often each type of proxy occurs, the names of the links, and the time."""
    state = ElementTree.parse(path)
    kinds = Counter(proxy.get("type") for proxy in state.iter("Proxy"))
    links = sorted(link.get("name") for link in state.find(".//Links"))
    now = state.find(".//Proxy[@type='TimeKeeper']/Property[@name='Time']/Element")
    return kinds, links, float(now.get("value"))


class Gui(support.PipelineTest):
    def replay(self, program, name, edit=str, expected=(), **values):
        def complaints():
            return sessions.complaints(log, expected)

        text = edit(Path(__file__).with_name(name).read_text())
        for key, value in values.items():
            text = text.replace(f"@{key}@", escape(str(value), {'"': "&quot;"}))
        script, log = self.folder / name, self.folder / "log.txt"
        script.write_text(text)
        environment = {**programs.OUTSIDE, "XDG_CONFIG_HOME": str(self.folder),
                       "XDG_RUNTIME_DIR": str(self.folder),
                       "DASHBOARD_TEST_FROM_CTEST": "1"}  # ParaView then asks for no confirmation
        if program == "paraview":
            environment["PV_MACRO_PATH"] = str(support.ROOT / "Plugin/Macros")
        command = [program, "--dr", f"--test-script={script}", "--exit"]
        with sessions.started(command, log, environment) as paraview:
            # A replay that has failed waits in a dialog for ever.
            deadline = time.monotonic() + 300
            while paraview.poll() is None and time.monotonic() < deadline and not complaints():
                time.sleep(0.5)
            self.assertEqual((complaints(), paraview.poll()), ([], 0), log.read_text())

    def show_pressure(self, path, interval, edit=str, expected=()):
        """Returns the time and the kinds of proxy, once there is a picture."""
        script = edit(Path(__file__).with_name("show_pressure.xml").read_text())
        path_to_picture = script.split("@FILE@")[1].split("The picture is there")[0]
        self.assertLessEqual(len(re.findall('command="(?!set_string)', path_to_picture)), 4)
        self.replay(programs.BUILD / "bin/trackpressure", "show_pressure.xml", edit, expected,
                    FILE=path, INTERVAL=interval, FOLDER=self.folder)
        state = ElementTree.parse(self.folder / "shown.pvsm")
        legends = [[bar.find(f"Property[@name='{name}']/Element").get("value")
                    for name in ("Title", "Visibility")]
                   for bar in state.iterfind(".//Proxy[@type='ScalarBarWidgetRepresentation']")]
        self.assertIn(["Pressure (Pa)", "1"], legends)
        kinds, _, now = read_state(self.folder / "shown.pvsm")
        return now, kinds

    def test_four_clicks_show_the_challenge_recording(self):
        files = support.reference("formats/homer_da_challenge") / "DA_ppp_0_005_PartFile_..dat"
        now, kinds = self.show_pressure(files, 0.0006)
        self.assertAlmostEqual(now, 12 * 0.0006)
        self.assertEqual((kinds["TrackPressurePressureFromTracks"], kinds["Contour"]), (1, 1))

    def test_four_clicks_show_the_tsi_series(self):
        def tick_whole_run(script):
            """No other reader takes the file, and the file dialog does not group its run."""
            script = re.sub(".*pqSelectReaderDialog.*", "", script)
            return re.sub("(.*/)FrameInterval/.*", r'\g<0>\1ReadWholeRun/CheckBox" '
                          'command="set_boolean" arguments="true"/>', script)

        first = support.reference("formats/tsi_insight/Run000001.T000.D000.P000.H001.L.vec")
        now, kinds = self.show_pressure(first, 0.002, tick_whole_run, ["vtkTrackPressureFromGrid"])
        self.assertAlmostEqual(now, 0.004)
        self.assertEqual((kinds["TrackPressurePressureFromGrid"], kinds["Contour"]), (1, 0))

    def test_the_first_session(self):
        row = 2 if hasattr(support.pv, "GDALVectorReader") else 1  # which also takes CSV files
        self.replay("paraview", "first_session.xml", PLUGIN=programs.PLUGIN, FOLDER=self.folder,
                    TRACKS=sessions.few_tracks(self.folder), READER_ROW=row,
                    expected=[sessions.TOO_SPARSE])
        expected = {"TrackPressureParticleTrackReader": 1, "TrackPressureFitTracks": 1,
                    "TrackPressurePressureFromTracks": 4, "TrackPressureMeshlessPressure": 1,
                    "TrackPressureComparePressure": 1, "Contour": 5, "RenderView": 5,
                    "SpreadSheetView": 1}
        for name in ("saved.pvsm", "reloaded.pvsm"):
            with self.subTest(name):
                kinds, links, now = read_state(self.folder / name)
                self.assertEqual({kind: kinds[kind] for kind in expected}, expected)
                self.assertEqual(sum("camera" in link for link in links), 3)
                self.assertEqual(sum("iso-values" in link for link in links), 1)
                self.assertAlmostEqual(now, 0.02)


if __name__ == "__main__":
    support.main()

"""The example states, and the side-by-side comparison."""
import contextlib
import io
import shutil

import numpy as np
from paraview import smtrace

import sessions
import support
from support import pv
from trackpressure import compare_methods, show_recording
from trackpressure.proxies import PRESSURE_FILTERS, kind_of


def picture():
    """What must hold still in the active view."""
    view, contour = pv.GetActiveView(), pv.FindSource("Pressure iso-surfaces")
    return [*contour.Isosurfaces, *pv.GetColorTransferFunction("Pressure").RGBPoints,
            *view.CameraPosition, view.CameraParallelScale]


def kinds():
    return sorted(map(kind_of, pv.GetSources().values()))


class Views(support.PipelineTest):
    def tearDown(self):
        support.servermanager.ProxyManager().UnRegisterAllLinks()  # they outlive a reset
        pv.SetActiveView(None)  # so does this
        pv.ResetSession()
        super().tearDown()

    def load(self, name, filters):
        """Loads a copy of a state, and checks its views and its pressures."""
        pv.LoadState(shutil.copy(support.ROOT / "Data" / name, self.folder))
        self.assertTrue(pv.GetRenderViews())
        for view in pv.GetRenderViews():
            self.assertLess(np.linalg.norm(view.CameraPosition), 0.5, "the data are too far to see")
            self.assertIn("Pressure", [shown.ColorArrayName[1] for shown in view.Representations
                                       if hasattr(shown, "ColorArrayName") and shown.Visibility])
        found = [proxy for proxy in pv.GetSources().values() if kind_of(proxy) in PRESSURE_FILTERS]
        self.assertEqual(len(found), filters)
        for proxy in found:
            data = support.output(proxy, time=pv.GetTimeKeeper().Time)
            exact = support.array(data, "ExactPressure")
            self.assertLess(np.nanstd(support.array(data, "Pressure") - exact), 0.2 * np.std(exact))

    def test_the_state_of_isosurfaces(self):
        self.load("tracks-to-isosurfaces.pvsm", 1)

    def test_the_state_of_methods(self):
        self.load("methods-side-by-side.pvsm", 4)

    def test_the_state_of_loads(self):
        self.load("surface-loads.pvsm", 1)

    def test_the_state_of_piv(self):
        self.load("piv.pvsm", 1)

    def test_a_grid_gets_the_grid_methods_with_the_selected_settings(self):
        field = pv.PIVFieldReader(FileName=str(support.ROOT / "Data/cells-piv.csv"))
        results = compare_methods(pv.PressureFromGrid(Input=field, Density=1.2,
                                                      GradientFrom="Steady Velocity")).results
        self.assertEqual([(result.Method, result.Density) for result in results.values()],
                         [("Omnidirectional", 1.2), ("Poisson", 1.2)])
        with self.expect_warnings(*len(results) * ["taken as steady"]):
            self.assertEqual(list(compare_methods(field).results), list(results))

    def test_tracks_get_a_picture_that_holds_still_and_that_a_trace_replays(self):
        tracks = str(sessions.few_tracks(self.folder))
        pv.GetActiveViewOrCreate("RenderView")
        smtrace.start_trace()
        reader = pv.ParticleTrackReader(FileName=tracks)
        reader.SMProxy.GetProperty("FrameInterval").SetUncheckedElement(0, 0.02)
        pressure = show_recording(reader, GridResolution=16, Reference="Point",
                                  ReferencePressure=50)
        trace, shown, made = smtrace.stop_trace(), picture(), kinds()
        self.assertEqual(made, ["Contour", "FitTracks", "ParticleTrackReader",
                                "PressureFromTracks"])
        self.assertAlmostEqual(pv.GetActiveView().ViewTime, 0.08)
        colours = pv.GetColorTransferFunction("Pressure").RGBPoints
        self.assertAlmostEqual(colours[0] + colours[-4], 100)
        pv.GetAnimationScene().GoToNext()
        self.assertEqual(picture(), shown)
        self.assertEqual(show_recording(pv.FindSource("Pressure iso-surfaces")), pressure)
        self.assertEqual(kinds(), made)
        self.tearDown()
        exec(trace, {})
        self.assertEqual(kinds(), made)
        np.testing.assert_allclose(picture(), shown)

    def test_a_comparison_leaves_the_users_view_alone(self):
        flow = pv.BenchmarkFlow(Flow="Ethier-Steinman", Sampling="Grid", NumberOfParticles=500)
        pressure, view = show_recording(flow), pv.GetActiveView()
        shown, count, made = picture(), len(view.Representations), kinds()
        compare_methods(pressure, Density=1)
        pv.SetActiveView(view)
        self.assertEqual((picture(), len(view.Representations)), (shown, count))
        self.assertEqual(kinds(), sorted(
            made + ["ComparePressure"] + 2 * ["Contour", "PressureFromGrid"]))

    def test_every_compared_method_gets_the_selected_source_and_mask(self):
        particles = support.output(pv.BenchmarkFlow(Flow="Gaussian Vortex", NumberOfParticles=400))
        hidden = support.points(particles)[:, 0] > 0.7 * particles.GetBounds()[1]
        support.add_arrays(particles.GetPointData(), Hidden=hidden.astype(float))
        chosen = pv.PressureFromTracks(Input=support.source(particles), MaskArray="Hidden",
                                       GradientFrom="Steady Velocity", KinematicViscosity=0)
        gaps = np.isnan(support.array(support.output(chosen), "Pressure"))
        self.assertTrue(gaps.any())
        meshless = support.output(compare_methods(chosen).results["Meshless"])
        self.assertEqual(support.field(meshless, "GradientFrom"), "Steady Velocity")
        np.testing.assert_array_equal(np.isnan(support.array(meshless, "Pressure")), gaps)
        self.assertEqual(self.messages.take()[0], [])

    def test_statistics_get_their_charts(self):
        flow = pv.BenchmarkFlow(Flow="Ethier-Steinman", Sampling="Grid", NumberOfParticles=500,
                                NumberOfFrames=6)
        show_recording(pv.PressureStatistics(Input=pv.PressureFromGrid(Input=flow),
                                             TapPoints=[0, 0, 0]))
        made = kinds()
        show_recording(pv.FindSource("MeanPressure iso-surfaces"))
        self.assertEqual(kinds(), made)
        plots = [chart.Representations[0] for chart in pv.GetViews("XYChartView")]
        self.assertEqual(sorted(plot.XArrayName[0] for plot in plots), ["Frequency", "Time"])
        self.assertTrue(all("Tap0" in plot.SeriesVisibility for plot in plots))

    def test_a_method_that_does_not_suit_is_left_out(self):
        flow = pv.BenchmarkFlow(Flow="Potential Sphere", NumberOfParticles=400, WallResolution=12)
        with contextlib.redirect_stdout(io.StringIO()) as printed, \
                self.expect_warnings(*["The pressure is doubtful"] * 3):  # of so few particles
            comparison = compare_methods(flow, Surface=flow[1])
        self.assertIn("Boundary Fitted is left out", printed.getvalue())
        self.assertEqual(len(comparison.results), 4)
        self.assertEqual(support.output(comparison.table, 1).GetNumberOfRows(), 4)

    def test_the_assimilation_joins_on_request(self):
        flow = pv.BenchmarkFlow(Flow="Gaussian Vortex", Sampling="Tracks", NumberOfParticles=250,
                                NumberOfFrames=7, Noise=0.002, KinematicViscosity=0)
        pv.GetTimeKeeper().Time = flow.TimestepValues[3]
        comparison = compare_methods(flow, assimilate=True, KinematicViscosity=0, GridResolution=8)
        self.assertEqual(kind_of(comparison.results["Assimilation"].Input), "BenchmarkFlow")
        self.assertEqual(support.output(comparison.table, 1).GetNumberOfRows(), 5)

    def test_data_without_a_flow_is_refused(self):
        with self.assertRaisesRegex(ValueError, "Fewer than two methods"):
            compare_methods(pv.Sphere())
        self.assertEqual(len(pv.GetSources()), 1)


if __name__ == "__main__":
    support.main()

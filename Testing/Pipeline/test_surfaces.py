import numpy as np
from vtkmodules.vtkFiltersSources import vtkRegularPolygonSource

import support
from support import array, field, level_free, output, points, pv, rms

SLOPE = np.array([1.0, 2.0, -3.0])


def wall_error(wall):
    exact = array(wall, "ExactPressure")
    return rms(level_free(array(wall, "Pressure") - exact)) / np.ptp(exact)


def force(surface, time=None):
    table = output(surface, 2, time)
    return np.array([array(table, name)[0] for name in ("Fx", "Fy", "Fz")])


def on_wall(flow, **settings):
    return pv.SurfacePressure(Input=flow, Surface=pv.OutputPort(flow, 1), **settings)


def hydrostatic(keep, count=3000, axes=(1, 1, 1)):
    """Particles in [-1, 1] for which `keep` holds, with the pressure gradient SLOPE."""
    positions = np.random.default_rng(1).uniform(-1, 1, (count, 3)) * axes
    positions = positions[keep(positions)]
    return support.cloud(positions, PressureGradient=np.tile(SLOPE, (len(positions), 1)))


def floor(half, resolution):
    return pv.Plane(Origin=[-half, -half, 0], Point1=[half, -half, 0], Point2=[-half, half, 0],
                    XResolution=resolution, YResolution=resolution)


class SurfacePressureTest(support.PipelineTest):
    def test_added_mass_of_a_sphere_and_its_coefficients(self):
        flow = pv.BenchmarkFlow(Flow="Accelerating Sphere", NumberOfParticles=8000, Noise=0.03)
        surface = on_wall(flow, ReferenceSpeed=1, ReferenceArea=np.pi, MomentCenter=[1, 0, 0])
        wall, volume, table = (output(surface, port) for port in range(3))
        np.testing.assert_array_equal(points(wall), points(output(flow, 1)))
        np.testing.assert_array_equal(points(volume), points(output(flow)))
        self.assertEqual(wall.GetPointData().GetScalars().GetName(), "Pressure")
        self.assertEqual(field(wall, "Method"), "Network")
        self.assertLess(wall_error(wall), 0.01)
        self.assertLess(wall_error(volume), 0.01)
        self.assertAlmostEqual(array(table, "CFz")[0], -4 / 3, delta=0.04)
        self.assertAlmostEqual(array(table, "CMy")[0], -4 / 3, delta=0.04)
        self.assertEqual(array(table, "Coverage")[0], 1)
        np.testing.assert_allclose(array(wall, "PressureCoefficient"),
                                   array(wall, "Pressure") / (998.2 / 2))

    def test_every_binned_method_gives_a_grid_and_follows_its_settings(self):
        flow = pv.BenchmarkFlow(Flow="Surface Hill", NumberOfParticles=3000, WallResolution=24)
        surface = on_wall(flow, GridSpacing=0.1, KinematicViscosity=0)
        for method, bound in (("Boundary Fitted", 0.005), ("Nearest Neighbor", 0.05),
                              ("Linear Extrapolation", 0.05), ("Kernel Integration", 0.05)):
            surface.Method = method
            self.assertLess(wall_error(output(surface)), bound)
            volume = output(surface, 1)
            self.assertEqual(volume.GetNumberOfPoints(), 21 * 21 * 11)
            sizes = output(pv.CellSize(Input=support.source(volume)))
            # A Cartesian grid loses the cells that the hill cuts.
            self.assertAlmostEqual(array(sizes, "Volume").sum(), 3.85,
                                   delta=0.01 if method == "Boundary Fitted" else 0.4)
        surface.Method = "Automatic"
        before = array(output(surface), "Pressure")
        surface.Density *= 2
        np.testing.assert_allclose(array(output(surface), "Pressure"), 2 * before, atol=1e-3)

    def test_an_stl_file_with_unmerged_points_and_flipped_normals(self):
        ball = pv.Sphere(Radius=0.5, ThetaResolution=40, PhiResolution=40)
        pv.SaveData(str(self.folder / "ball.stl"), ball)
        loose = pv.Shrink(Input=pv.OpenDataFile(str(self.folder / "ball.stl")), ShrinkFactor=1)
        flipped = pv.Transform(Input=loose)
        flipped.Transform.Scale = [-1, 1, 1]
        particles = hydrostatic(lambda x: np.linalg.norm(x, axis=1) > 0.5)
        surface = pv.SurfacePressure(Input=particles, Surface=flipped,
                                     GradientFrom="Pressure Gradient")
        np.testing.assert_allclose(force(surface), -SLOPE * np.pi / 6, rtol=0.02)
        np.testing.assert_array_equal(points(output(surface)), points(output(flipped)))
        flipped.Transform.Scale = [1000, 1000, 1000]
        with self.expect_error("millimetres"):
            self.assertEqual(output(surface).GetNumberOfPoints(), 0)

    def test_a_polyline_in_a_plane(self):
        circle = vtkRegularPolygonSource()
        circle.SetNumberOfSides(90)
        circle.GeneratePolygonOff()
        circle.Update()
        particles = hydrostatic(lambda x: np.linalg.norm(x, axis=1) > 0.5, 800, (1, 1, 0))
        surface = pv.SurfacePressure(Input=particles, Surface=support.source(circle.GetOutput()),
                                     GradientFrom="Pressure Gradient")
        np.testing.assert_allclose(force(surface), [-np.pi / 4, -np.pi / 2, 0], atol=0.005)

    def test_a_thin_plate_keeps_the_jump_of_the_flow_round_it(self):
        # A strip of half-width 1/2 accelerating broadside: p = Im(√(z² - 1/4) - z).
        x = np.random.default_rng(2).uniform(-1, 1, (6000, 3)) * (1, 1, 0)
        z = x[:, 0] + 1j * x[:, 1]
        slope = z / (np.sqrt(z - 0.5) * np.sqrt(z + 0.5)) - 1
        particles = support.cloud(x, PressureGradient=np.c_[slope.imag, slope.real, x[:, 2]])
        strip = pv.Line(Point1=[-0.5, 0, 0], Point2=[0.5, 0, 0], Resolution=20)
        surface = pv.SurfacePressure(Input=particles, Surface=strip,
                                     GradientFrom="Pressure Gradient")
        wall = output(surface)
        self.assertAlmostEqual(array(wall, "WallNormal")[10, 1] *
                               array(wall, "PressureDifference")[10], 1, delta=0.05)
        self.assertAlmostEqual(force(surface)[1], -np.pi / 4, delta=0.05)

    def test_taps_set_the_level_from_their_own_input_or_from_the_surface(self):
        plane = output(floor(1, 10))
        exact = 100 + points(plane) @ SLOPE
        support.add_arrays(plane.GetPointData(), Tap=np.where(np.arange(121) % 50, np.nan, exact))
        particles = hydrostatic(lambda x: x[:, 2] > 0)
        settings = {"Input": particles, "Surface": support.source(plane),
                    "GradientFrom": "Pressure Gradient"}
        taps = support.cloud(points(plane)[[3, 60]], Pressure=exact[[3, 60]])
        tapped = pv.SurfacePressure(Taps=taps, **settings)
        known = pv.SurfacePressure(Reference="Known Pressure", KnownPressureArray="Tap", **settings)
        for surface in (tapped, known):
            np.testing.assert_allclose(array(output(surface), "Pressure"), exact, atol=1e-3)
            np.testing.assert_allclose(force(surface), [0, 0, -400], atol=0.01)
        tapped.TapPressureArray = "Missing"
        with self.expect_error("Tap Pressure Array"):
            output(tapped)

    def test_a_wide_floor_is_blank_where_nothing_was_measured(self):
        surface = pv.SurfacePressure(Input=hydrostatic(lambda x: x[:, 2] > 0), Surface=floor(3, 6),
                                     GradientFrom="Pressure Gradient")
        with self.expect_warnings("no particles nearby"):
            wall = output(surface)
        np.testing.assert_array_equal(np.isfinite(array(wall, "Pressure")),
                                      np.abs(points(wall)).max(axis=1) < 1.5)

    def test_a_moving_mesh_gives_its_acceleration_and_loads_over_time(self):
        flow = pv.BenchmarkFlow(Flow="Oscillating Membrane", NumberOfParticles=1500, Noise=0.2,
                                NumberOfFrames=4, StartTime=0.2, FrameInterval=0.02,
                                WallResolution=16, Amplitude=0.05)
        bare = pv.PassArrays(Input=pv.OutputPort(flow, 1), PointDataArrays=["ExactPressure"])
        surface = pv.SurfacePressure(Input=flow, Surface=bare, Method="Boundary Fitted")
        wall, given = output(surface, time=0.22), output(on_wall(flow, Method=1), time=0.22)
        self.assertEqual(field(wall, "WallAccelerationFrom"), "Neighbouring time steps")
        self.assertGreater(field(wall, "WallAccelerationWeight"), 0.3)
        self.assertAlmostEqual(field(wall, "WallAccelerationWeight"),
                               field(given, "WallAccelerationWeight"), delta=0.02)
        plot = pv.PlotDataOverTime(Input=pv.OutputPort(surface, 2), FieldAssociation="Rows",
                                   OnlyReportSelectionStatistics=0)
        history = array(output(plot).GetBlock(0), "Fz")
        np.testing.assert_allclose(history, [force(surface, t)[2] for t in flow.TimestepValues])

    def test_a_membrane_from_markers_and_tracks(self):
        flow = pv.BenchmarkFlow(Flow="Oscillating Membrane", Sampling="Tracks", Noise=0.02,
                                NumberOfParticles=2000, NumberOfFrames=21, MarkerResolution=20,
                                Amplitude=0.05)
        markers = pv.FitTracks(Input=pv.OutputPort(flow, 2))
        surface = pv.SurfacePressure(Input=pv.FitTracks(Input=flow), Surface=markers)
        for surface.Method in ("Automatic", "Boundary Fitted"):
            wall = output(surface, time=flow.TimestepValues[12])
            self.assertLess(wall_error(wall), 0.01)
            self.assertEqual(wall.GetNumberOfPolys(), 2 * 20 * 20)

    def test_the_challenge_data_give_a_map_on_which_the_methods_agree(self):
        files = sorted(map(str, support.reference("formats/homer_da_challenge").glob("*.dat")))
        reader = pv.ParticleTrackReader(FileName=files, LengthUnit="mm", FrameInterval=6e-4)
        wall = pv.Plane(Origin=[-0.05, -0.025, 0], Point1=[0.05, -0.025, 0],
                        Point2=[-0.05, 0.025, 0], XResolution=80, YResolution=40)
        surface = pv.SurfacePressure(Input=pv.FitTracks(Input=reader), Surface=wall)
        time, walls = reader.TimestepValues[12], []
        for surface.Method, doubts in (("Automatic", []), ("Boundary Fitted", ["doubtful"])):
            with self.expect_warnings("resolved on", *doubts):
                walls.append(output(surface, time=time))
        self.assertGreater(np.corrcoef([array(wall, "Pressure") for wall in walls])[0, 1], 0.8)
        particles = output(surface.Input, time=time)
        heights = points(particles)[:, 2]
        low = heights < 3e-4  # the viscous sublayer
        slope = np.nanmean(array(particles, "Velocity")[low, 0]) / heights[low].mean()
        shear = np.nanmean(array(walls[0], "WallShearStress")[:, 0])
        self.assertAlmostEqual(shear / (surface.Density * surface.KinematicViscosity * slope), 1,
                               delta=0.2)


if __name__ == "__main__":
    support.main()

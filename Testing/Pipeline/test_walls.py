"""The wall model, friction and total loads, and the filtering of PIV."""
import sys

import numpy as np

import grids
import support
from support import array, field, output, points, pv, rms

sys.path.insert(0, str(support.ROOT / "Testing/Benchmarks"))
import wall_cases  # noqa: E402

# f''(0) of the similarity solutions.
WALL_CURVATURE = {"Hiemenz": 1.232588, "Homann": 1.311938}


def fluid(viscosity):
    return {"Density": 2, "KinematicViscosity": viscosity}


def layer(name, viscosity, count=1000, **settings):
    return pv.BenchmarkFlow(Flow=name, NumberOfParticles=count, **fluid(viscosity),
                            **{"Noise": 0.01, "WallResolution": 16, **settings})


def stagnation_shear(name, viscosity, wall):
    return 2 * np.sqrt(viscosity) * WALL_CURVATURE[name] * points(wall)


def shear_error(wall, exact):
    return rms(array(wall, "WallShearStress") - exact) / rms(exact)


def wall_error(wall):
    exact = array(wall, "ExactPressure")
    return np.std(array(wall, "Pressure") - exact) / np.ptp(exact)


def load(table, name):
    return array(table, name)[0]


class WallModelTest(support.PipelineTest):
    def test_a_resolved_layer_gives_its_friction(self):
        for name, viscosity, count in (("Hiemenz", 0.01, 1000), ("Homann", 0.04, 2000)):
            flow = layer(name, viscosity, count)
            wall = output(pv.SurfacePressure(Input=flow, Surface=flow[1], **fluid(viscosity)))
            self.assertEqual(field(wall, "WallCondition"), "No Slip")
            self.assertLess(wall_error(wall), 0.02)
            self.assertLess(shear_error(wall, stagnation_shear(name, viscosity, wall)), 0.1)

    def test_an_unresolved_layer_passes_on_the_pressure_and_has_no_friction(self):
        flow = layer("Hiemenz", 1e-6)
        surface = pv.SurfacePressure(Input=flow, Surface=flow[1], **fluid(1e-6))
        wall, table = output(surface), output(surface, 2)
        self.assertEqual(field(wall, "WallCondition"), "Free")
        self.assertLess(wall_error(wall), 0.005)
        self.assertTrue(np.isnan(array(wall, "WallShearStress")).all())
        self.assertEqual((load(table, "Coverage"), load(table, "FrictionCoverage")), (1, 0))
        self.assertTrue(np.isnan([load(table, "FrictionFx"), load(table, "TotalFy")]).all())

    def test_the_filters_agree_on_the_condition_and_obey_a_given_one(self):
        for viscosity, found, other in ((0.01, "No Slip", "Free"), (1e-6, "Free", "No Slip")):
            flow = layer("Hiemenz", viscosity, 500)
            for solver in (pv.PressureFromTracks, pv.MeshlessPressure):
                pressure = solver(Input=flow, Walls=flow[1], **fluid(viscosity))
                self.assertEqual(field(output(pressure), "WallCondition"), found)
                pressure.WallCondition = other
                self.assertEqual(field(output(pressure), "WallCondition"), other)
                self.assertEqual(self.messages.take()[0], [])

    def test_each_patch_is_judged_by_itself(self):
        # The layer is resolved for x < 0, and lost in the gap above the wall for x > 0.
        flow = layer("Hiemenz", 0.001, 4000)
        samples = output(flow)
        x, y, _ = points(samples).T
        kept = (y < 0.4) & ((x < 0) | (y > 0.08))
        particles = support.cloud(points(samples)[kept], **{
            name: array(samples, name)[kept] for name in ("Velocity", "Acceleration")})
        with self.expect_warnings("resolved on"):
            wall = output(pv.SurfacePressure(Input=particles, Surface=flow[1], MaximumDistance=0.2,
                                             **fluid(0.001)))
        self.assertEqual(field(wall, "WallCondition"), "Mixed")
        covered, along = np.isfinite(array(wall, "WallShearStress")[:, 0]), points(wall)[:, 0]
        self.assertTrue(covered[along < -0.2].all())
        self.assertFalse(covered[along > 0.2].any())

    def test_friction_does_not_depend_on_the_observer(self):
        flow, drift = layer("Hiemenz", 0.01), [3.0, 0, 0]
        samples = output(flow)
        particles = support.cloud(points(samples), Velocity=array(samples, "Velocity") + drift,
                                  Acceleration=array(samples, "Acceleration"))
        still = output(pv.SurfacePressure(Input=flow, Surface=flow[1], **fluid(0.01)))
        surface = pv.SurfacePressure(Input=particles, Surface=flow[1], WallVelocity=drift,
                                     **fluid(0.01))
        self.assertLess(shear_error(output(surface), array(still, "WallShearStress")), 1e-3)
        self.assertLess(wall_error(output(surface)), 0.02)

    def test_the_friction_of_an_oscillating_stream_leads_it(self):
        flow = layer("Stokes Layer", 0.1, 2000, StartTime=0.05)
        wall = output(pv.SurfacePressure(Input=flow, Surface=flow[1], **fluid(0.1)), time=0.05)
        exact = 2 * np.sqrt(2 * np.pi * 0.1) * np.cos(2 * np.pi * 0.05)
        self.assertLess(shear_error(wall, np.array([exact, 0, 0])), 0.1)

    def test_the_total_load_on_a_sphere_is_stokes_drag(self):
        flow = layer("Stokes Sphere", 1, 4000, Noise=0, WallResolution=48)
        table = output(pv.SurfacePressure(
            Input=flow, Surface=flow[1], GradientFrom="Steady Velocity", ReferenceSpeed=1e-4,
            ReferenceArea=np.pi, MomentCenter=[1, 0, 0], EstimateUncertainty=1, **fluid(1)), 2)
        drag, total = 6 * np.pi * 2 * 1e-4, load(table, "TotalFz")
        self.assertEqual(load(table, "FrictionCoverage"), 1)
        self.assertAlmostEqual(load(table, "FrictionFz") / drag, 2 / 3, delta=0.04)
        self.assertAlmostEqual(total / (load(table, "Fz") + load(table, "FrictionFz")), 1)
        self.assertAlmostEqual(load(table, "TotalMy") / total, 1, delta=0.02)
        self.assertAlmostEqual(load(table, "TotalCFz") * 1e-4 / 12, 1, delta=0.06)  # 24 / Re
        self.assertLess(abs(total - drag), 3 * load(table, "TotalFzUncertainty"))
        self.assertLess(load(table, "TotalFzUncertainty"), 0.1 * drag)


class PivTest(support.PipelineTest):
    def test_the_pressure_reaches_a_nose_two_spacings_round(self):
        for seed, bound in ((None, 0.02), (1, 0.06)):
            case = wall_cases.Ellipse(seed)
            with self.expect_warnings("taken as steady", "left out"):
                wall = output(pv.SurfacePressure(Input=case.source, Surface=case.wall,
                                                 **case.fluid))
            self.assertEqual(field(wall, "WallCondition"), "Free")
            self.assertLess(np.std(2 * array(wall, "Pressure") - case.wall_cp), bound)

    def test_windows_across_a_wall_are_left_out_and_still_get_a_pressure(self):
        x, y = np.linspace(-1, 1, 41), np.arange(-2, 22) / 20 + 0.01
        positions = grids.lattice(x, y)
        exact = np.where(positions[:, 1] > 0, -np.sum(positions ** 2, axis=1), np.nan)
        # A window that is partly in the wall sees only the slow fluid on it.
        velocity = positions * [1, -1, 0] * np.where(positions[:, 1:2] < 0.05, 0.6, 1)
        velocity[np.isnan(exact)] = np.nan
        vectors = support.source(grids.image(x, y, Velocity=velocity))
        wall = pv.Line(Point1=[-1.1, 0, 0], Point2=[1.1, 0, 0])
        for solver, walls in ((pv.PressureFromGrid, None), (pv.PressureFromGrid, wall),
                              (pv.PressureFromTracks, wall), (pv.MeshlessPressure, wall)):
            errors = []
            for setting in ("Automatic", "Off"):
                pressure = array(output(solver(Input=vectors, Walls=walls, NoiseFilter=setting,
                                               **fluid(1e-6))), "Pressure")
                np.testing.assert_array_equal(np.isnan(pressure), np.isnan(exact))
                errors.append(grids.relative_error(pressure, exact))
                self.assertEqual(self.messages.take()[0], [])
            self.assertLess(errors[0], min(0.005, errors[1] / 5), solver)

    def test_the_rim_of_a_round_mask_is_whole_and_a_dropout_has_none(self):
        axis = np.linspace(-1, 1, 41)
        positions = grids.lattice(axis, axis)
        body = np.linalg.norm(positions, axis=1) < 0.42
        rim = np.any([np.roll(body, 41 * i + j) for i in (-1, 0, 1) for j in (-1, 0, 1)], 0) & ~body
        velocity = (positions * [1, -1, 0] + [2, 0, 0]) * np.where(rim, 0.8, 1)[:, None]
        velocity[body] = velocity[[86, 87, 127, 128]] = np.nan
        result = output(pv.PressureFromGrid(
            Input=support.source(grids.image(axis, axis, Velocity=velocity)),
            GradientFrom="Steady Velocity", **fluid(0)))
        self.assertEqual(field(result, "PointsAtRim"), rim.sum())
        exact = -np.sum((positions + [2, 0, 0]) ** 2, axis=1)
        self.assertLess(grids.relative_error(array(result, "Pressure"), exact), 1e-4)

    def test_windows_across_a_layer_do_not_hide_it(self):
        case = wall_cases.Wake("piv16", 1, self.folder, noise=0)
        surface = pv.SurfacePressure(Input=case.source, Surface=case.wall, **wall_cases.WAKE_FLUID)
        self.assertEqual(field(output(surface, 0, case.time), "WallCondition"), "No Slip")
        drag = load(output(surface, 2, case.time), "Fx")
        self.assertAlmostEqual(drag / case.truth["force_pressure"][20, 0], 1, delta=0.08)
        self.assertEqual(self.messages.take()[0], [])

    def test_only_a_noisy_series_is_filtered_in_time(self):
        axis, random = np.linspace(0, 2 * np.pi, 48), np.random.default_rng(1)
        positions = grids.lattice(axis, axis)
        exact = 2 * grids.taylor_green(positions, 0.04, drift=1)[1]
        for noise in (0, 0.005):
            frames = {time: grids.image(axis, axis, Velocity=(
                grids.taylor_green(positions, time, drift=1)[0] + noise * wall_cases.spatial(
                    wall_cases.windowed_noise(random, (48, 48, 2)).reshape(-1, 2))))
                for time in 0.02 * np.arange(5)}
            pressure = pv.PressureFromGrid(Input=grids.series(self.folder, frames), **fluid(0))
            results = [output(pressure, time=0.04) for pressure.NoiseFilter in ("Automatic", "Off")]
            filtered, plain = (grids.relative_error(array(r, "Pressure"), exact) for r in results)
            self.assertEqual([field(r, "FramesUsed") for r in results], [5 if noise else 3, 3])
            self.assertEqual(field(results[0], "WindowOverlap"), 0.5 if noise else 0)
            self.assertLessEqual(filtered, 0.6 * plain if noise else plain)


if __name__ == "__main__":
    support.main()

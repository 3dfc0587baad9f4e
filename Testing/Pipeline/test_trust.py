"""RelativeUncertainty, its warnings, the error bars, and the work that the filters spare."""
import itertools

import numpy as np

import support
from support import array, field, output, points, pv


def errors_of(result):
    errors = array(result, "Pressure") - array(result, "ExactPressure")
    return errors - np.nanmean(errors)


def relative_error(result):
    return np.nanstd(errors_of(result)) / np.nanstd(array(result, "ExactPressure"))


def has_field(result, name):
    return bool(result.GetFieldData().HasArray(name))


class Trust(support.PipelineTest):
    def tracks(self, positions, identities):
        """`positions` is [frames][tracks][3], and `identities` [frames][tracks]."""
        times = np.broadcast_to(0.01 * np.arange(len(positions))[:, None], identities.shape)
        path = self.folder / "tracks.csv"
        np.savetxt(path, np.c_[identities.ravel(), times.ravel(), positions.reshape(-1, 3)],
                   delimiter=",", comments="", header="id,t [s],x [m],y [m],z [m]")
        return pv.FitTracks(Input=pv.ParticleTrackReader(FileName=str(path)))

    def rotation(self, noise, frames=21, count=300):
        random = np.random.default_rng(3)
        start = random.uniform(-1, 1, (count, 3))
        turned = (start[:, 0] + 1j * start[:, 1]) * np.exp(0.02j * np.arange(frames))[:, None]
        positions = np.stack([turned.real, turned.imag, turned.real * 0 + start[:, 2]], axis=-1)
        return (positions + noise * random.normal(size=positions.shape),
                np.tile(np.arange(count), (frames, 1)))

    def test_every_filter_states_its_error_within_a_factor_of_two(self):
        solvers = {"tracks": (pv.PressureFromTracks, {}), "meshless": (pv.MeshlessPressure, {}),
                   "Voronoi": (pv.PressureFromTracks, {"Method": "Voronoi Poisson"}),
                   "grid": (pv.PressureFromGrid, {})}
        for flow, noise in (("Hill's Vortex", 0.2), ("Taylor-Green", 0.05)):
            for name, (solver, settings) in solvers.items():
                source = pv.BenchmarkFlow(Flow=flow, NumberOfParticles=2500, Noise=noise,
                                          Sampling="Grid" if name == "grid" else "Particles")
                pressure = solver(Input=source, EstimateUncertainty=1, **settings)
                ratios, covered = [], []
                for source.Seed in (11, 12):
                    result = output(pressure)
                    ratios.append(field(result, "RelativeUncertainty") / relative_error(result))
                    covered.append(
                        abs(errors_of(result)) < 2 * array(result, "PressureUncertainty"))
                with self.subTest(flow=flow, solver=name):
                    self.assertLess(abs(np.log2(np.mean(ratios))), 1)
                    self.assertGreater(np.mean(covered), 0.85)

    def test_error_bars_cover_a_term_that_the_momentum_equation_lacks(self):
        """It is smooth, so it shows as no noise."""
        flow = pv.BenchmarkFlow(Flow="Taylor-Green", Sampling="Grid", NumberOfParticles=1600,
                                Density=1, KinematicViscosity=0)
        grid = output(flow)
        random, accelerations = np.random.default_rng(1), array(grid, "Acceleration")
        angles = random.uniform(0, 2 * np.pi, 40)
        waves = np.array([np.cos(angles), np.sin(angles), 0 * angles]) * 15 / np.ptp(points(grid))
        lacking = (np.sin(points(grid) @ waves + random.uniform(0, 2 * np.pi, 40))
                   @ random.normal(size=(40, 3)) * [1, 1, 0] * 0.03 * accelerations.std())
        support.add_arrays(grid.GetPointData(), Acceleration=accelerations + lacking)
        result = output(pv.PressureFromGrid(Input=support.source(grid), EstimateUncertainty=1,
                                            Density=1, KinematicViscosity=0))
        self.assertGreater(relative_error(result), 0.02)
        self.assertGreater(
            np.mean(abs(errors_of(result)) < 2 * array(result, "PressureUncertainty")), 0.8)

    def test_noise_alone_is_doubtful(self):
        for solver, count in ((pv.PressureFromTracks, 100), (pv.PressureFromTracks, 1500),
                              (pv.MeshlessPressure, 1500)):
            random = np.random.default_rng(count)
            cloud = support.cloud(random.random((count, 3)),
                                  Acceleration=random.normal(size=(count, 3)))
            with self.subTest(count=count), self.expect_warnings("doubtful"):
                result = output(solver(Input=cloud, KinematicViscosity=0))
                self.assertGreater(field(result, "RelativeUncertainty"), 0.35)
                self.assertIn("doubtful", field(result, "Doubt"))

    def test_the_end_of_a_recording_is_named_as_the_cause(self):
        pressure = pv.PressureFromTracks(Input=self.tracks(*self.rotation(noise=0.05)))
        with self.expect_warnings("recording ends here"):
            output(pressure, time=0)

    def test_a_frame_that_loses_most_particles_warns(self):
        positions, identities = self.rotation(noise=1e-6, frames=31)
        identities[15, 50:] += 1000
        identities[16:, 50:] += 2000
        pressure = pv.PressureFromTracks(Input=self.tracks(positions, identities))
        self.assertFalse(has_field(output(pressure, time=0.07), "Doubt"))
        with self.expect_warnings("Most particles of this frame"):
            output(pressure, time=0.15)

    def test_a_few_stray_points_go_to_the_summary_alone(self):
        random = np.random.default_rng(1)
        positions = np.r_[random.random((3500, 3)), 40 + 30 * random.random((3, 3))]
        result = output(pv.PressureFromTracks(
            Input=support.cloud(positions, Acceleration=positions), KinematicViscosity=0,
            Method="Voronoi Poisson"))
        self.assertEqual(np.isnan(array(result, "Pressure")).sum(), 3)


class SparedWork(support.PipelineTest):
    def test_the_viscous_term_is_left_out_only_where_it_is_negligible(self):
        for viscosity, negligible in ((1e-9, True), (1e-3, False)):
            fluid = dict(Density=1, KinematicViscosity=viscosity)
            flow = pv.BenchmarkFlow(Flow="Ethier-Steinman", NumberOfParticles=6000, Noise=0.05,
                                    **fluid)
            result = output(pv.PressureFromTracks(Input=flow, **fluid))
            with self.subTest(viscosity=viscosity):
                self.assertEqual("negligible" in field(result, "ViscousTerm"), negligible)
                self.assertLess(relative_error(result), 0.01 if negligible else 0.03)

    def test_a_fine_probe_agrees_with_a_few_of_its_points(self):
        for name, noise in itertools.product(("Ethier-Steinman", "Taylor-Green"), (0, 0.1)):
            flow = pv.BenchmarkFlow(Flow=name, NumberOfParticles=600, Noise=noise)
            pressure = pv.PressureFromTracks(Input=flow,
                                             GridResolution=90 if name == "Taylor-Green" else 24)
            fine = output(pressure, 1)
            pressure.Probe = support.cloud(points(fine)[::7])
            few, error = output(pressure, 1), np.std(errors_of(output(pressure)))
            spacing = np.ptp(points(fine)) / 20
            for values, allowed in (("Pressure", error), ("PressureGradient", error / spacing)):
                difference = array(fine, values)[::7] - array(few, values)
                with self.subTest(flow=name, noise=noise, values=values):
                    self.assertTrue(np.array_equal(np.isnan(difference),
                                                   np.isnan(array(few, values))))
                    self.assertLess(np.sqrt(np.nanmean(difference ** 2)), 0.3 * allowed)

    def test_meshless_pressure_keeps_its_fit(self):
        flow = pv.BenchmarkFlow(Flow="Taylor-Green", NumberOfParticles=800, Noise=0.02)
        settings = dict(Input=flow, EstimateUncertainty=1)
        kept = pv.MeshlessPressure(**settings)
        self.assertTrue(has_field(output(kept), "FitVelocitySeconds"))
        for name, value in (("Density", 1.2), ("ReferencePressure", 5), ("Reference", "Point"),
                            ("GridResolution", 12), ("Reference", "Bernoulli")):
            settings[name] = value
            setattr(kept, name, value)
            result, fresh = output(kept), output(pv.MeshlessPressure(**settings))
            with self.subTest(name):
                self.assertFalse(has_field(result, "FitVelocitySeconds"))
                for values in ("Pressure", "PressureGradient", "PressureUncertainty"):
                    np.testing.assert_allclose(array(result, values), array(fresh, values),
                                               atol=1e-5 * np.ptp(array(fresh, values)))
                self.assertAlmostEqual(field(result, "RelativeUncertainty"),
                                       field(fresh, "RelativeUncertainty"))
            self.messages.take()
        kept.KinematicViscosity = 2e-6
        self.assertTrue(has_field(output(kept), "FitVelocitySeconds"))
        self.messages.take()


if __name__ == "__main__":
    support.main()

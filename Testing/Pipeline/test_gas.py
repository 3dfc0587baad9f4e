"""Compressible mean flow, and the checks of compressibility and of the tracers."""
import numpy as np

import gases
import grids
import support
from gases import GAS, GAS_CONSTANT, HEAT_CAPACITY, TOTAL_TEMPERATURE
from support import array, cloud, field, output, points, pv

AIR = dict(Density=1.2, KinematicViscosity=1.5e-5, GradientFrom="Steady Velocity")
AXIS = np.linspace(-1, 1, 33)


def rotation(rate, positions):
    return rate * positions[:, [1, 0, 2]] * [-1, 1, 0]


def rotating_image(rate):
    return support.source(grids.image(AXIS, AXIS,
                                      Velocity=rotation(rate, grids.lattice(AXIS, AXIS))))


def scattered(count):
    return np.random.default_rng(1).uniform(-1, 1, (count, 3)) * [1, 1, 0]


class GasOnGrid(support.PipelineTest):
    def test_exact_flows_converge_at_second_order(self):
        for flow in (gases.vortex, gases.expansion):
            coarse, fine = (gases.largest_error(flow, size) for size in (48, 96))
            self.assertLess(fine, 0.005)
            self.assertGreater(np.log2(coarse / fine), 1.8)

    def test_state_and_coefficient(self):
        speed = np.linalg.norm(gases.expansion(np.array([[-1.0, -1, 0]]))[0])
        solver, pressure, temperature = gases.on_grid(gases.expansion, 32, ReferenceSpeed=speed)
        result = output(solver)
        density = pressure / (GAS_CONSTANT * temperature)
        np.testing.assert_allclose(array(result, "Temperature"), temperature, rtol=1e-6)
        np.testing.assert_allclose(array(result, "Density"), density, rtol=1e-3)
        np.testing.assert_allclose(array(result, "PressureCoefficient"),
                                   (pressure - pressure[0]) / (density[0] * speed**2 / 2),
                                   atol=1e-3)
        self.assertAlmostEqual(array(result, "MachNumber").max(), 1.5, 5)
        self.assertAlmostEqual(field(result, "LargestMachNumber"), 1.5, 5)
        slope = np.gradient(pressure.reshape(33, 33), AXIS, axis=1, edge_order=2).ravel()
        np.testing.assert_allclose(array(result, "PressureGradient")[:, 0], slope, rtol=0.01)

    def test_total_pressure_or_known_pressures_set_the_level(self):
        self.assertLess(gases.largest_error(gases.expansion, 32, Reference="Bernoulli",
                                            ReferencePressure=1e5), 0.002)
        positions = grids.lattice(AXIS, AXIS)
        velocity, pressure, _ = gases.expansion(positions)
        image = grids.image(AXIS, AXIS, Velocity=velocity,
                            Known=np.where(positions[:, 0] == 1, pressure, np.nan))
        result = output(pv.PressureFromGrid(Input=support.source(image), Reference="Known Pressure",
                                            KnownPressureArray="Known", **GAS))
        np.testing.assert_allclose(array(result, "Pressure"), pressure, rtol=1e-3)

    def test_stresses_act_with_the_local_density(self):
        """Across a parallel layer p + ρ⟨v′v′⟩ is uniform."""
        y = grids.lattice(AXIS, AXIS)[:, 1]
        speed, stress = 300 + 200 * np.sin(1.5 * y), 2000 + 500 * y
        temperature = TOTAL_TEMPERATURE - (speed**2 + stress) / (2 * HEAT_CAPACITY)
        exact = 1e5 / (1 + stress / (GAS_CONSTANT * temperature))
        image = grids.image(AXIS, AXIS, Velocity=np.outer(speed, [1, 0, 0]),
                            ReynoldsStress=np.outer(stress, [0, 1, 0, 0, 0, 0]))
        result = output(pv.PressureFromGrid(
            Input=support.source(image), Reference="Point", ReferencePoint=[-1, -1, 0],
            ReferencePressure=exact[0], **{**GAS, "GradientFrom": "Mean Velocity"}))
        self.assertLess(abs(array(result, "Pressure") - exact).max(), 0.005 * np.ptp(exact))

    def test_a_shock_is_reported(self):
        speed = 360 - 100 * np.tanh(15 * grids.lattice(AXIS, AXIS)[:, 0])
        image = grids.image(AXIS, AXIS, Velocity=np.outer(speed, [1, 0, 0]))
        with self.expect_warnings("shock"):
            output(pv.PressureFromGrid(Input=support.source(image), Reference="Point",
                                       ReferencePressure=1e5, **GAS))

    def test_mistakes_are_refused(self):
        for words, settings in (("absolute pressure", dict(Reference="Zero Mean")),
                                ("pressures are absolute", dict(ReferencePressure=0)),
                                ("kelvin", dict(TotalTemperature=20)),
                                ("exceeds", dict(TotalTemperature=80)),
                                ("Gas Constant", dict(GasConstant=8.314)),
                                ("Heat Capacity Ratio", dict(HeatCapacityRatio=1)),
                                ("steady or mean", dict(GradientFrom="Frozen Turbulence"))):
            with self.subTest(words), self.expect_error(words):
                output(gases.on_grid(gases.vortex, 16, **settings)[0])


class GasOnSurface(support.PipelineTest):
    def test_pressure_and_load_on_a_streamline(self):
        positions = scattered(3000)
        positions[:, 1] = abs(positions[:, 1])
        velocity, pressure, _ = gases.expansion(positions)
        particles = cloud(positions, Velocity=velocity)
        wall = pv.Line(Point1=[-0.9, 0, 0], Point2=[0.9, 0, 0], Resolution=60)
        places = points(output(wall)).astype(float)
        _, exact, temperature = gases.expansion(places)
        for settings in (dict(Taps=cloud(places[:1], Pressure=exact[:1])),
                         dict(Reference="Bernoulli", ReferencePressure=1e5),
                         dict(Reference="Point", ReferencePoint=places[0].tolist(),
                              ReferencePressure=exact[0], Method="Boundary Fitted")):
            with self.subTest(list(settings)):
                solver = pv.SurfacePressure(Input=particles, Surface=wall, **GAS, **settings)
                surface = output(solver)
                self.assertLess(abs(array(surface, "Pressure") - exact).max(),
                                0.005 * np.ptp(pressure))
                np.testing.assert_allclose(array(surface, "Temperature"), temperature, rtol=0.005)
                self.assertAlmostEqual(np.nanmax(array(output(solver, 1), "MachNumber")), 1.5, 1)
                self.assertAlmostEqual(-array(output(solver, 2), "Fy")[0]
                                       / np.trapz(exact, places[:, 0]), 1, 2)
        with self.expect_error("absolute pressure"):
            output(pv.SurfacePressure(Input=particles, Surface=wall, **GAS))


class Assumptions(support.PipelineTest):
    def solvers(self, rate, **settings):
        positions = scattered(300)
        particles = cloud(positions, Velocity=rotation(rate, positions))
        yield pv.PressureFromGrid(Input=rotating_image(rate), **settings)
        yield pv.PressureFromTracks(Input=particles, **settings)
        yield pv.MeshlessPressure(Input=particles, **settings)

    def test_fast_air_is_reported_but_not_water_or_slow_air(self):
        for solver in self.solvers(120, **AIR):
            with self.expect_warnings("Mach 0.3"):
                output(solver)
            solver.Density = 998
            output(solver)
        for solver in self.solvers(70, **AIR):
            output(solver)

    def test_stokes_number_of_a_rotation_is_its_rate_times_the_response(self):
        response = 900 * 4e-12 / (18 * 1.2 * 1.5e-5)
        for solver in self.solvers(50, TracerDiameter=2e-6, TracerDensity=900, **AIR):
            result = output(solver)
            self.assertAlmostEqual(field(result, "TracerResponseTime") / response, 1)
            self.assertAlmostEqual(field(result, "StokesNumber") / (50 * response), 1, 1)
            solver.TracerDiameter = 4e-5
            with self.expect_warnings("Stokes number is 0.22"):
                output(solver)

    def test_stokes_number_from_given_scales(self):
        solver = pv.PressureFromGrid(
            Input=rotating_image(1), Density=1000, KinematicViscosity=1e-6, TracerDiameter=1e-4,
            TracerDensity=1080, FlowLength=0.05, ReferenceSpeed=0.1, GradientFrom="Steady Velocity")
        self.assertAlmostEqual(field(output(solver), "StokesNumber"), 1.2e-3)
        solver.TracerDensity = 0
        with self.expect_error("Tracer Density"):
            output(solver)


if __name__ == "__main__":
    support.main()

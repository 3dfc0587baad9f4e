"""The four pressure filters agree on sources, masks, references and symmetries."""
import itertools

import numpy as np

import exact_flows
import grids
import support
from exact_flows import DRIFT, FILTERS, FLUID, LATTICE, X, Y, Case, volume
from grids import relative_error
from support import array, field, output, points, pv

SOURCES = ("Acceleration", "Time-Resolved Velocity", "Steady Velocity", "Mean Velocity",
           "Frozen Turbulence", "Pressure Gradient")
STEADY = dict(GradientFrom="Steady Velocity", **FLUID)
HOLE = np.hypot(LATTICE[:, 0] - X[5], LATTICE[:, 1] - Y[5]) < 0.04
# The value that the hole holds, the arrays that mark it, and the settings that they need.
MASKS = {"none": (None, {}, {}),
         "NaN": (np.nan, {}, {}),
         "array": (99, {"Body": HOLE * 1}, {"MaskArray": "Body"}),
         "inverted": (99, {"Good": 1 - HOLE}, {"MaskArray": "Good", "InvertMask": 1}),
         "resampled": (99, {"vtkValidPointMask": (~HOLE).astype(np.int8)}, {}),
         "blanked": (99, {"vtkGhostType": (2 * HOLE).astype(np.uint8)}, {})}
REFERENCES = ("Zero Mean", "Point", "Known Pressure", "Bernoulli")
WARPED = LATTICE + 0.006 * np.sin(LATTICE @ [[3, 7, 0], [8, -4, 0], [0, 0, 0]])
EDGE = np.isin(LATTICE[:, 0], X[[0, -1]]) | np.isin(LATTICE[:, 1], Y[[0, -1]])


def drifting(name):
    return Case(name, drift=(0, 0, 0) if name in ("Steady Velocity", "Mean Velocity") else DRIFT)


def mesh(positions, **arrays):
    data = grids.structured((len(X), len(Y), 1), positions)
    support.add_arrays(data.GetPointData(), **arrays)
    return data


class FiltersTest(support.PipelineTest):
    def setUp(self):
        super().setUp()
        self.filter = exact_flows.Filters().get


class Table(FiltersTest):
    # Of the whole table, a quarter holds every pair of source, mask and reference.
    STRIDE = len(REFERENCES)

    def measurements(self, case, mask, **more):
        filler, marks, _ = MASKS[mask]
        frames = []
        for time in case.times:
            arrays = case.arrays(LATTICE, time)
            for values in arrays.values() if filler is not None else ():
                values[HOLE] = filler
            frames.append(grids.image(X, Y, **arrays, **marks, **more))
        return exact_flows.source(self.folder, case.times, frames)

    def check(self, name, mask, reference):
        case = drifting(name)
        if reference == "Bernoulli":  # which is for a steady flow without turbulence
            case = Case(name.replace("Mean", "Steady"), exact_flows.potential)
        exact = case.pressure(LATTICE)
        stresses = {"ReynoldsStress": np.zeros((len(LATTICE), 6))} if case.name != name else {}
        upstream = self.measurements(case, mask, **stresses,
                                     Taps=np.where(LATTICE[:, 1] == Y[-1], exact + 7, np.nan))
        kept = ~HOLE | (mask == "none")
        level = -exact[kept].mean() if reference == "Zero Mean" else 7
        settings = dict(
            GradientFrom=name, ConvectionVelocity=list(np.add(case.drift, 1e-9)),
            Reference=reference, ReferencePoint=list(LATTICE[30]), ReferenceSpeed=1,
            ReferencePressure=7 + exact[30] * (reference == "Point"), KnownPressureArray="Taps",
            **{"MaskArray": "None", "InvertMask": 0, **MASKS[mask][2]})
        for label in FILTERS:
            with self.subTest(filter=label, source=name, mask=mask, reference=reference):
                proxy = self.filter(label, Input=upstream, **FLUID, **settings)
                results = [volume(proxy)]
                np.testing.assert_array_equal(np.isfinite(array(results[0], "Pressure")), kept)
                results += [output(proxy, time=0)] * (label == "SurfacePressure")
                for result in results:
                    error = array(result, "Pressure") - case.pressure(points(result)) - level
                    found = kept if result is results[0] else slice(None)
                    self.assertLess(support.rms(error[found]), 0.03 * exact.std())
                errors, warnings = self.messages.take()
                self.assertEqual([text for text in errors + warnings
                                  if not (mask == "NaN" and "left out" in text)], [])

    def test_every_source_mask_and_reference_gives_the_exact_pressure(self):
        for rows in itertools.product(*map(enumerate, (SOURCES, MASKS, REFERENCES))):
            numbers, names = zip(*rows)
            if sum(numbers) % self.STRIDE == 0:
                self.check(*names)

    def test_automatic_takes_what_the_data_hold(self):
        for name in SOURCES[:4]:
            case = drifting(name)
            # Means that come as a series are neither averaged again nor differentiated in time.
            times = case.times if name == "Steady Velocity" else exact_flows.TIMES
            upstream = exact_flows.source(self.folder, times, [grids.image(X, Y, **{
                key: values * (1 + 50 * time * (name == "Mean Velocity"))
                for key, values in case.arrays(LATTICE, time).items()}) for time in times])
            for label in FILTERS:
                with self.subTest(filter=label, source=name), \
                        self.expect_warnings(*["taken as steady"] * (name == "Steady Velocity")):
                    proxy = self.filter(label, Input=upstream, **FLUID)
                    found = array(volume(proxy), "Pressure")
                    self.assertEqual(field(output(proxy, time=0), "GradientFrom"), name)
                    self.assertLess(relative_error(found, case.pressure(LATTICE)), 0.03)

    def test_only_a_plain_name_stands_in_for_the_velocity(self):
        case = Case("Steady Velocity")
        velocity = case.arrays(LATTICE)["Velocity"]
        u, v, w = velocity.T
        named = {"U": dict(U=velocity), "u, v": dict(u=u, v=v), "U, V, W": dict(U=u, V=v, W=w),
                 "velocity_vectors": dict(Vorticity=-velocity, velocity_vectors=velocity[:, :2]),
                 "Velocity": dict(U=0 * velocity, Velocity=velocity)}
        named = {key: support.source(grids.image(X, Y, **arrays)) for key, arrays in named.items()}
        unrelated = support.source(grids.image(X, Y, Displacement=velocity, u=u,
                                               VelocityUncertainty=velocity))
        for label in FILTERS:
            for name, upstream in named.items():
                with self.subTest(filter=label, name=name):
                    proxy = self.filter(label, Input=upstream, **STEADY)
                    self.assertEqual(field(output(proxy), "VelocityFrom"), name)
                    self.assertLess(relative_error(array(volume(proxy), "Pressure"),
                                                   case.pressure(LATTICE)), 0.03)
            with self.subTest(filter=label), self.expect_error("no Velocity Array"):
                output(self.filter(label, Input=unrelated))


class Symmetries(FiltersTest):
    def solve(self, label, case, turn=np.eye(3), shift=0, length=1, speed=1, density=1):
        """The pressure of the case in another frame and other units, converted back."""
        def moved(positions):
            return length * (positions @ turn.T + shift)

        def converted(name, values):
            if name == "ReynoldsStress":
                full = turn @ values[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ turn.T
                return speed**2 * full.reshape(-1, 9)
            return values @ turn.T * {"Velocity": speed, "Acceleration": speed**2 / length,
                                      "PressureGradient": density * speed**2 / length}[name]

        frames = [mesh(moved(WARPED), **{name: converted(name, values) for name, values
                                         in case.arrays(WARPED, time).items()})
                  for time in case.times]
        wall = exact_flows.polyline(moved(exact_flows.wall_points() - [0, 0.003, 0]))
        proxy = self.filter(
            label,
            Input=exact_flows.source(self.folder, np.multiply(case.times, length / speed), frames),
            GradientFrom=case.name, ConvectionVelocity=list(speed * turn @ case.drift),
            Density=density, KinematicViscosity=exact_flows.VISCOSITY * length * speed,
            **{"Surface": wall} if label == "SurfacePressure" else {})
        results = volume(proxy), output(proxy, time=0)  # which differ for Surface Pressure
        return np.hstack([array(result, "Pressure") for result in results]) / (density * speed**2)

    def test_frames_units_and_a_uniform_stream_change_nothing(self):
        turn = np.linalg.qr(np.random.default_rng(2).normal(size=(3, 3)))[0]
        for label, name in itertools.product(FILTERS, SOURCES):
            case = drifting(name)
            plain = self.solve(label, case)
            changes = {"frame and units": (case, dict(turn=turn, shift=np.array([30, -20, 10]),
                                                      length=1e-3, speed=0.2, density=998))}
            if np.any(case.drift):
                changes["stream"] = Case(name, drift=-2 * DRIFT), {}
            for change, (other, settings) in changes.items():
                with self.subTest(filter=label, source=name, change=change):
                    found = self.solve(label, other, **settings)
                    # The error of a difference in time depends on the stream.
                    inexact = change == "stream" and name == "Time-Resolved Velocity"
                    self.assertLess(support.rms(found - plain) / plain.std(),
                                    0.005 if inexact else 2e-4)

    def test_a_stream_drops_out_if_the_pressure_is_known_all_round(self):
        exact = Case("Steady Velocity").pressure(LATTICE)
        for label in FILTERS:
            found = []
            for stream in (0, 15):
                arrays = Case("Steady Velocity", drift=stream * DRIFT).arrays(LATTICE)
                known = support.source(grids.image(X, Y, Edge=np.where(EDGE, exact, np.nan),
                                                   **arrays))
                proxy = self.filter(label, Input=known, Reference="Known Pressure",
                                    KnownPressureArray="Edge", **STEADY)
                found.append(array(volume(proxy), "Pressure"))
            with self.subTest(label):
                self.assertLess(relative_error(found[1], exact), 0.01)
                self.assertLess(relative_error(*found), 1e-4)

    def test_uncertainties_may_differ_by_twelve_decades_between_axes(self):
        case = Case("Acceleration")
        arrays = case.arrays(WARPED)
        arrays["Acceleration"][:, :2] += np.random.default_rng(3).normal(0, 0.01, (len(LATTICE), 2))
        for decades in ([0, 0, -12], [-12, 0, 0], [6, -6, 0], [-4, 0, 8], [-12] * 3):
            upstream = support.source(mesh(WARPED, **arrays, AccelerationUncertainty=np.tile(
                0.01 * 10.0**np.array(decades), (len(LATTICE), 1))))
            for label in FILTERS:
                with self.subTest(filter=label, decades=decades):
                    found = array(volume(self.filter(label, Input=upstream, **FLUID)), "Pressure")
                    self.assertLess(relative_error(found, case.pressure(WARPED)), 0.03)

    def test_an_uncertain_acceleration_counts_for_little(self):
        case = Case("Acceleration")
        arrays = case.arrays(LATTICE)
        random = np.random.default_rng(4)
        deviations = np.where(random.random(len(LATTICE)) < 0.25, 3, 0.003)
        arrays["Acceleration"][:, :2] += random.normal(size=(len(LATTICE), 2)) * deviations[:, None]
        upstream = support.source(grids.image(X, Y, AccelerationUncertainty=deviations, **arrays))
        for label in FILTERS:
            with self.subTest(label):
                found = array(volume(self.filter(label, Input=upstream, **FLUID)), "Pressure")
                self.assertLess(relative_error(found, case.pressure(LATTICE)), 0.03)


class Pipelines(FiltersTest):
    def test_resample_to_image_leaves_zeros_that_are_no_data(self):
        case = Case("Steady Velocity")
        fine = grids.lattice(*(np.linspace(axis[0], axis[-1], 80) for axis in (X, Y)))
        whole = support.source(grids.image(np.unique(fine[:, 0]), np.unique(fine[:, 1]),
                                           **case.arrays(fine)))
        clipped = pv.Clip(Input=whole, ClipType="Plane")
        clipped.ClipType.Origin, clipped.ClipType.Normal = [0.08, 0.33, 0], [1, 1, 0]
        image = pv.ResampleToImage(Input=clipped, SamplingDimensions=[11, 11, 1])
        valid = array(output(image), "vtkValidPointMask").view(np.int8) == 1
        self.assertFalse(valid.all())
        for label in FILTERS:
            with self.subTest(label):
                result = volume(self.filter(label, Input=image, **STEADY))
                found = array(result, "Pressure")
                np.testing.assert_array_equal(np.isfinite(found), valid)
                self.assertLess(relative_error(found, case.pressure(points(result))), 0.03)

    def test_change_input_between_two_branches_of_one_reader(self):
        case = drifting("Time-Resolved Velocity")
        reader = exact_flows.source(self.folder, case.times, [
            grids.image(X, Y, A=Case("", exact_flows.potential).arrays(LATTICE)["Velocity"],
                        B=case.arrays(LATTICE, time)["Velocity"]) for time in case.times])
        branches = [pv.Calculator(Input=reader, Function=name, ResultArrayName="Velocity")
                    for name in "AB"]
        exact = [Case("", exact_flows.potential).pressure(LATTICE), case.pressure(LATTICE)]
        for label in FILTERS:
            proxy = self.filter(label, Input=branches[1], **FLUID)
            for branch in (1, 0, 1):
                proxy.Input = branches[branch]
                with self.subTest(filter=label, branch=branch):
                    self.assertLess(relative_error(array(volume(proxy), "Pressure"), exact[branch]),
                                    0.03)

    def test_a_probe_on_the_walls_has_values_and_one_in_a_body_has_none(self):
        case = Case("Steady Velocity", exact_flows.potential)
        angles = np.linspace(0, 2 * np.pi, 25)[:, None]
        ring = np.hstack([np.cos(angles), np.sin(angles), 0 * angles])
        centre = np.array([0, 0.25, 0])
        fluid = WARPED[np.linalg.norm(WARPED - centre, axis=1) > 0.07]
        walls = exact_flows.polyline(centre + 0.07 * ring)
        for label in ("PressureFromTracks", "MeshlessPressure"):
            with self.subTest(label):
                proxy = self.filter(
                    label,
                    Input=support.cloud(fluid, **case.arrays(fluid)), Walls=walls, Probe=walls,
                    Reference="Bernoulli", ReferenceSpeed=1, **STEADY)
                probed = output(proxy, 1)
                np.testing.assert_allclose(array(probed, "Pressure"), case.pressure(points(probed)),
                                           atol=0.002)
                proxy.Probe = support.cloud(np.vstack([fluid[:1], centre + 0.066 * ring]))
                self.assertEqual(np.isfinite(array(output(proxy, 1), "Pressure")).sum(), 1)

    def test_tracks_with_a_noiseless_axis(self):
        reader = pv.ParticleTrackReader(FileName=str(support.reference("faults/01_z_constant.csv")))
        result = output(pv.PressureFromTracks(Input=pv.FitTracks(Input=reader)), time=0.006)
        exact = 50 * 998.2 * np.sum(points(result)[:, :2] ** 2, axis=1)
        self.assertLess(relative_error(array(result, "Pressure"), exact), 0.02)

    def test_the_wall_pressure_of_a_shedding_cylinder_from_a_piv_series(self):
        stored, wall = (np.load(support.reference(f"wake/{key}.npz")) for key in ("piv16", "wall"))
        frames = [grids.image(stored["x"], stored["y"], Velocity=u.swapaxes(0, 1).reshape(-1, 2))
                  for u in stored["u"]]
        outline = np.c_[wall["x"][:, :2], np.zeros(len(wall["x"]))]
        surface = pv.PolyLineSource(Points=outline.ravel().tolist(), Closed=1)
        series = support.series(self.folder, 0.05 * np.arange(5), frames)
        with self.expect_warnings("left out", "lack the friction"):
            result = output(pv.SurfacePressure(Input=series, Surface=surface, Density=1,
                                               KinematicViscosity=0.01), time=0.1)
        self.assertEqual(field(result, "GradientFrom"), "Time-Resolved Velocity")
        self.assertLess(relative_error(array(result, "Pressure"), wall["p"]), 0.1)


if __name__ == "__main__":
    support.main()

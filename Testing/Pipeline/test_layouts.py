"""Every layout gives the same pressure, and what a file leaves open is named in a warning."""
import numpy as np

import layouts
import support
from layouts import INTERVAL, SPIN
from support import array, field, output, points, pv
from test_readers import offered, times

DENSITY = 998.2


def last_step(reader):
    return output(reader, time=times(reader)[-1])


def steady_pressure(reader):
    return array(output(pv.PressureFromGrid(Input=reader, GradientFrom="Steady Velocity"),
                        time=times(reader)[-1]), "Pressure")


class LayoutTest(support.PipelineTest):
    def written(self, name, write, *data, **options):
        write(self.folder / name, *data, **options)
        return str(self.folder / name)

    def assert_field(self, data, expected):
        np.testing.assert_allclose(points(data)[:, :2].T,
                                   [expected.x.ravel() / 1e3, expected.y.ravel() / 1e3], atol=1e-9)
        np.testing.assert_allclose(array(data, "Velocity")[:, :2].T,
                                   [expected.u.ravel(), expected.v.ravel()], atol=1e-7)


class Fields(LayoutTest):
    def pressures(self, given, doubt=None):
        for name, (write, extension, title, named, settings) in layouts.FIELD_LAYOUTS.items():
            with self.subTest(name), self.expect_warnings(*filter(None, [named, doubt])):
                path = self.written(f"{name}.{extension}", write, given)
                self.assertEqual(offered(path), ["PIVFieldReader"])
                reader = pv.PIVFieldReader(FileName=path, **settings)
                data = last_step(reader)
                self.assertEqual(field(data, "Format"), title)
                self.assert_field(data, given)
                if "stereo" in name:
                    np.testing.assert_allclose(array(data, "Velocity")[:, 2], given.w.ravel(),
                                               atol=1e-7)
                yield name, steady_pressure(reader)

    def test_every_layout_gives_the_pressure_of_the_cells(self):
        cells = layouts.cells()
        exact = DENSITY / 16 * (np.cos(np.pi * cells.x / 15) + np.cos(np.pi * cells.y / 15))
        for name, pressure in list(self.pressures(cells)):
            error = (pressure - exact.ravel())[cells.valid.ravel()]
            self.assertLess(np.std(error), 0.02 * np.std(exact), name)  # 30 nodes a wave

    def test_every_layout_gives_the_same_pressure_of_a_seeded_field(self):
        # Random waves are no steady flow, and the filter notices.
        pressures = dict(self.pressures(layouts.eddies(seed=4), "The pressure is doubtful"))
        self.assertEqual(len(pressures), len(layouts.FIELD_LAYOUTS))
        for name, pressure in pressures.items():
            np.testing.assert_allclose(pressure, pressures["table"], err_msg=name,
                                       atol=1e-5 * np.nanstd(pressures["table"]))

    def test_the_length_unit_leaves_the_velocity_to_its_own_setting(self):
        cells = layouts.cells()
        path = self.written("B00001.dat", layouts.davis_7_tecplot, cells)
        with self.expect_warnings("set Velocity Unit"):
            self.assert_field(output(pv.PIVFieldReader(FileName=path, LengthUnit="mm")), cells)
        self.assert_field(output(pv.PIVFieldReader(FileName=path, **layouts.MM_AND_SI)), cells)

    def test_a_gridded_acceleration_gives_the_pressure(self):
        cells = layouts.cells(hole=False)
        more = {"Acceleration a_x [mm/s²]": 0 * cells.x,
                "Acceleration a_y [mm/s²]": 0 * cells.x - 500}
        reader = pv.PIVFieldReader(FileName=self.written("a.csv", layouts.davis_10_csv, cells,
                                                         **more))
        data = output(pv.PressureFromGrid(Input=reader, KinematicViscosity=0))
        np.testing.assert_allclose(support.level_free(array(data, "Pressure")),
                                   support.level_free(DENSITY * 0.5 * points(data)[:, 1]),
                                   atol=1e-4)

    def test_reynolds_stresses_enter_the_pressure(self):
        cells = layouts.cells(hole=False)
        normal = 0.05 * cells.x / 30
        more = {f"Reynolds stress R{axes} [(m/s)^2]": values for axes, values in
                (("xx", normal), ("xy", 0 * normal), ("yy", 0 * normal + 0.01))}
        stressed, plain = (
            pv.PIVFieldReader(FileName=self.written(name, layouts.davis_10_csv, cells, **columns))
            for name, columns in (("mean.csv", more), ("plain.csv", {})))
        added = array(output(pv.PressureFromGrid(Input=stressed)), "Pressure") - \
            steady_pressure(plain)
        np.testing.assert_allclose(added, support.level_free(-DENSITY * normal.ravel()), atol=0.05)

    def test_another_readers_grid_gives_its_only_vectors_or_its_u_and_v(self):
        cells = layouts.cells()
        table = pv.PIVFieldReader(FileName=self.written("a.csv", layouts.davis_10_csv, cells))
        expected, grid = steady_pressure(table), output(table)
        velocity = array(grid, "Velocity")
        for arrays in (dict(velocity_vectors=velocity), dict(u=velocity[:, 0], v=velocity[:, 1])):
            with self.subTest(list(arrays)):
                data = grid.NewInstance()
                data.CopyStructure(grid)
                support.add_arrays(data.GetPointData(), **arrays)
                data.GetPointData().SetActiveVectors("velocity_vectors")
                solved = pv.PressureFromGrid(Input=support.source(data),
                                             GradientFrom="Steady Velocity")
                np.testing.assert_allclose(array(output(solved), "Pressure"), expected, atol=1e-6)

    def test_files_with_several_frames(self):
        first, second = layouts.cells(), layouts.cells()
        second.u *= 2
        second.v *= 2
        session = dict(layouts.pivlab_session(first, second, None, first), ismean=[0, 0, 0, 1])
        layouts.save_mat_73(self.folder / "session.mat", session)
        for frame, given in enumerate((first, second), 1):
            layouts.vc7(self.folder / f"B{frame:05}.vc7", given,
                        attributes=[f"AcqTimeSeries0={1500 * frame} \xb5s"])
        for files, interval, expected in (
                (self.written("a.nc", layouts.netcdf, first, second), 0, [0, 0.004]),
                (self.written("a.mat", layouts.pivlab_mat_frames, first, second), 0.5, [0.5, 1]),
                (str(self.folder / "session.mat"), 0.5, [0.5, 1]),
                ([str(path) for path in self.folder.glob("*.vc7")], 0, [0.0015, 0.003])):
            reader = pv.PIVFieldReader(FileName=files, FrameInterval=interval)
            np.testing.assert_allclose(times(reader), expected)
            for step in (1, 0, 1):
                self.assert_field(output(reader, time=times(reader)[step]), (first, second)[step])

    def test_one_tsi_file_offers_its_run(self):
        cells = layouts.cells()
        names = [f"{run}{frame:06}.T000.D000.P000.H001.{camera}.vec" for run, frame, camera in
                 (("Run", 2, "L"), ("Run", 1, "L"), ("Run", 4, "L"), ("Run", 3, "R"),
                  ("Run2", 3, "L"))]
        paths = [self.written(name, layouts.tsi, cells) for name in names]
        with self.expect_warnings("one of 3 files of a run. Turn on Read Whole Run"):
            reader = pv.PIVFieldReader(FileName=paths[0], FrameInterval=0.5)
            self.assert_field(output(reader), cells)
        self.assertEqual(len(times(reader)), 1)
        reader.ReadWholeRun = 1
        reader.UpdatePipelineInformation()
        np.testing.assert_allclose(times(reader), [0.5, 1, 2])
        output(pv.PIVFieldReader(FileName=paths[3]))


class Tracks(LayoutTest):
    def assert_rotation(self, reader, tolerance):
        data = output(pv.PressureFromTracks(Input=pv.FitTracks(Input=reader)),
                      time=times(reader)[len(times(reader)) // 2])
        exact = DENSITY * SPIN**2 / 2 * np.sum(points(data)[:, :2]**2, axis=1)
        self.assertLess(np.std(array(data, "Pressure") - exact), tolerance * np.std(exact))
        return data

    def test_every_layout_gives_the_pressure_of_the_rotation(self):
        for name, (write, file, title, settings) in layouts.TRACK_LAYOUTS.items():
            with self.subTest(name):
                tracks = layouts.rotation(1, depth=0 if "tractrac" in name or "2d" in name else 15)
                path = self.written(file, write, tracks)
                self.assertEqual(offered(path), ["ParticleTrackReader"])
                reader = pv.ParticleTrackReader(FileName=path, FrameInterval=INTERVAL, **settings)
                np.testing.assert_allclose(times(reader), np.arange(1, 6) * INTERVAL)
                data = last_step(reader)
                self.assertEqual(field(data, "Format"), title)
                np.testing.assert_allclose(np.sort(points(data), 0),
                                           np.sort(tracks.x[:, -1], 0) / 1e3,
                                           atol=1e-9)
                if data.GetPointData().HasArray("Acceleration"):
                    np.testing.assert_allclose(array(data, "Acceleration")[:, :2],
                                               -SPIN**2 * points(data)[:, :2], atol=1e-6)
                self.assert_rotation(reader, 0.002)
                if settings:
                    with self.expect_warnings("Length Unit"):
                        output(pv.ParticleTrackReader(FileName=path, FrameInterval=INTERVAL))

    def test_an_axis_without_noise_beside_two_rounded_ones(self):
        tracks = layouts.rotation(4, count=100, frames=7)
        tracks.x[:] = np.round(tracks.x, 3)
        path = self.written("trajectories", layouts.myptv_2d, tracks)
        self.assert_rotation(pv.ParticleTrackReader(FileName=path, FrameInterval=INTERVAL,
                                                    **layouts.MM), 0.01)

    def test_proptv_with_every_second_frame(self):
        path = self.written("tracks.hdf5", layouts.proptv, layouts.rotation(2), every=2)
        with self.expect_warnings("advance by 2"):
            data = last_step(pv.ParticleTrackReader(FileName=path, LengthUnit="mm",
                                                    FrameInterval=INTERVAL / 2))
        np.testing.assert_allclose(array(data, "Acceleration")[:, :2],
                                   -SPIN**2 * points(data)[:, :2])

    def test_more_samples_than_one_batch(self):
        tracks = layouts.rotation(1, count=5000, depth=0)
        for write, settings in ((layouts.four_d_ptv, layouts.MM),
                                (layouts.tractrac_hdf5, layouts.PIXELS)):
            data = last_step(pv.ParticleTrackReader(FileName=self.written("a.h5", write, tracks),
                                                    FrameInterval=INTERVAL, **settings))
            np.testing.assert_array_equal(array(data, "TrackId"), tracks.ids[:, 0])
            np.testing.assert_allclose(points(data), tracks.x[:, -1] / 1e3)

    def test_the_tracks_of_several_files_stay_apart(self):
        for write, extension in ((layouts.track_structs, "mat"), (layouts.four_d_ptv, "h5")):
            paths = [self.written(f"part{seed}.{extension}", write,
                                  layouts.rotation(seed)) for seed in (1, 2)]
            data = last_step(pv.ParticleTrackReader(FileName=paths, LengthUnit="mm",
                                                    FrameInterval=INTERVAL))
            self.assertEqual(len(set(array(data, "TrackId"))), 120)

    def test_positions_of_three_digits_leave_the_stored_derivatives(self):
        path = self.written("B00001.dat", layouts.shake_the_box, layouts.rotation(3, 80), digits=3)
        with self.expect_warnings("too coarse to differentiate"):
            self.assert_rotation(pv.ParticleTrackReader(FileName=path), 0.005)


class RealFiles(support.PipelineTest):
    """The values are those of an independent decoding."""

    def read(self, name, **settings):
        path = support.reference("formats") / name
        return output(pv.PIVFieldReader(FileName=str(path), **settings))

    def assert_vector(self, data, position, expected, name="Velocity"):
        node = np.argmin(np.linalg.norm(points(data)[:, :2] - np.array(position) / 1e3, axis=1))
        np.testing.assert_allclose(points(data)[node, :2], np.array(position) / 1e3, rtol=1e-5)
        np.testing.assert_allclose(array(data, name)[node, :len(expected)], expected, rtol=1e-5)

    def test_davis(self):
        for name, size, spacing, valid, position, vector in (
                ("planar.VC7", (57, 43), 6.01637, 2394, (-143.603, -72.147),
                 (-0.0435481, 0.0698884)),
                ("stereo.VC7", (42, 30), 1.50557, 1123, (-26.7632, 16.4722),
                 (-0.141888, 0.147446, 0.0220056)),
                ("jet.VC7", (128, 128), 1.842, 15399, (-133.474, 233.279), (-0.504198, -0.0088676)),
                ("pixels.vc7", (64, 64), 8, 3844, (12, 12), (0.839021, 0.814675))):
            settings = dict(LengthUnit="mm", PulseSeparation=1e-3) if "pixels" in name else {}
            data = self.read(f"davis_vc7/{name}", **settings)
            self.assertEqual((data.GetDimensions()[:2], field(data, "ValidVectors")), (size, valid))
            np.testing.assert_allclose(data.GetSpacing()[:2], spacing / 1e3, rtol=1e-5)
            self.assert_vector(data, position, vector)

    def test_pivview(self):
        mean, snapshot = self.read("pivview/reyn.dat"), self.read("pivview/E00A1.nc")
        corner = (-1.08357, 130.592)
        for data in (mean, snapshot):
            self.assertEqual(data.GetDimensions(), (31, 15, 1))
            np.testing.assert_allclose(data.GetSpacing()[:2], 0.93897e-3, rtol=1e-5)
        self.assert_vector(mean, corner, (-10.7299, -1.12587))
        self.assert_vector(mean, corner, (58.831, 3.42101, 0, 7.89955, 0, 0), "ReynoldsStress")
        self.assert_vector(snapshot, corner, (-1.49724, -0.362727))


if __name__ == "__main__":
    support.main()

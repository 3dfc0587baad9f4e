"""The two readers in ParaView: time, HDF5, File > Open, and real recordings."""
import unittest

import numpy as np

import support
from support import pv, servermanager

try:
    import h5py
except ImportError:
    h5py = None

TRACKS = "track,time [s],x [mm],y [mm],z [mm]\n4,0.5,1,2,3\n5,0.5,4,5,6\n4,0.75,7,8,9\n"
FIELD = "x [mm],y [mm],u [m/s],v [m/s],p\n0,4,1,2,7\n2,4,3,4,8\n0,3,5,6,9\n2,3,nan,nan,10\n"
PTV_IS = "1\n0 0 {}.000 0.000 0.500\n"
MYPTV = "1\t1.5\t2.5\t3.5\t49\t36\t43\t0.020\t0.000\n"


def times(reader):
    return np.atleast_1d(reader.TimestepValues)


def all_steps(reader, name):
    """An array over every step, with the number of each row's step."""
    arrays = [support.array(support.output(reader, time=time), name) for time in times(reader)]
    return np.concatenate(arrays), np.repeat(np.arange(len(arrays)), [len(a) for a in arrays])


class ReaderTest(support.PipelineTest):
    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return str(self.folder / name)


class Tracks(ReaderTest):
    def test_steps_are_points_in_si(self):
        reader = pv.ParticleTrackReader(FileName=self.write("Spuren ü.csv", TRACKS))
        np.testing.assert_array_equal(times(reader), [0.5, 0.75])
        data = support.output(reader, time=0.8)
        self.assertEqual(data.GetInformation().Get(data.DATA_TIME_STEP()), 0.75)
        np.testing.assert_allclose(support.points(data), [[7e-3, 8e-3, 9e-3]])
        data = support.output(reader, time=0)
        self.assertEqual(data.GetNumberOfVerts(), 2)
        np.testing.assert_array_equal(support.array(data, "TrackId"), [4, 5])
        self.assertIsNone(data.GetPointData().GetArray("Velocity"))
        reader.LengthUnit, reader.LengthScale, reader.FrameInterval = "Custom", 2, 0.1
        np.testing.assert_allclose(support.points(support.output(reader, time=1)), [[14, 16, 18]])
        reader.UpdatePipelineInformation()
        np.testing.assert_allclose(np.diff(times(reader)), [0.1])

    def test_a_series_warns_once_of_what_it_assumed(self):
        paths = [self.write(f"ptv_is.{n}", PTV_IS.format(n)) for n in (10, 11, 9)]
        with self.expect_warnings("1 s per frame was assumed"):
            reader = pv.ParticleTrackReader(FileName=paths)
            for time in (11, 9, 10):
                data = support.output(reader, time=time)
                self.assertAlmostEqual(support.points(data)[0, 0], time * 1e-3)
                self.assertEqual(support.array(data, "TrackId")[0], 0)

    def test_a_failure_is_one_error_and_can_be_mended(self):
        for create, text in ((pv.ParticleTrackReader, TRACKS), (pv.PIVFieldReader, FIELD)):
            with self.expect_error("No such file"):
                reader = create(FileName=str(self.folder / "absent.csv"))
                self.assertEqual(support.output(reader).GetNumberOfPoints(), 0)
            with self.expect_error("truncated"):
                reader.FileName = self.write("cut.csv", text[:text.rindex(",", 0, -4)])
                self.assertEqual(support.output(reader).GetNumberOfPoints(), 0)
            reader.FileName = self.write("whole.csv", text)
            self.assertGreater(support.output(reader).GetNumberOfPoints(), 0)
            with self.expect_error("Length Scale is 0"):
                reader.LengthUnit, reader.LengthScale = "Custom", 0
                self.assertEqual(support.output(reader).GetNumberOfPoints(), 0)

    def test_reloading_sees_a_changed_file(self):
        reader = pv.ParticleTrackReader(FileName=self.write("tracks.csv", TRACKS))
        reader.UpdatePipeline()
        self.write("tracks.csv", TRACKS + "4,1,0,0,0\n")
        pv.ReloadFiles(reader)
        self.assertEqual(len(times(reader)), 3)


@unittest.skipUnless(h5py, "h5py is not installed")
class Hdf5(ReaderTest):
    def test_flowtracks(self):
        # More rows than one batch, in tracks of five that move at 2 m/s.
        rows = np.zeros(20000, [("time", "f8"), ("accel", "f4", 3), ("pos", "f8", 3),
                                ("trajid", "i8"), ("velocity", "f8", 3)])
        rows["trajid"], age = np.divmod(np.arange(len(rows)), 5)
        rows["time"], rows["pos"][:, 0] = 100 + age, 0.2 * age
        rows["velocity"][age < 4, 0], rows["accel"][age == 1, 1] = 2, 3
        with h5py.File(self.folder / "tracks.h5", "w") as file:
            file.create_dataset("particles", data=rows, compression="gzip")
        reader = pv.OpenDataFile(str(self.folder / "tracks.h5"), FrameInterval=0.1)
        np.testing.assert_allclose(times(reader), np.arange(100, 105) * 0.1)
        velocity, step = all_steps(reader, "Velocity")
        np.testing.assert_array_equal(velocity[:, 0], np.array([2, 2, 2, 2, np.nan])[step])
        acceleration, _ = all_steps(reader, "Acceleration")
        np.testing.assert_array_equal(acceleration[:, 1], np.array([0, 3, 0, np.nan, np.nan])[step])
        np.testing.assert_array_equal(all_steps(reader, "TrackId")[0], np.tile(np.arange(4000), 5))

    def test_proptv_with_broken_tracks(self):
        track = np.zeros((3, 14))
        track[:, 0], track[:, 1], track[:, 4], track[:, 7] = [5, 6, 7], [1, 3, 5], 2, 0.5
        names = {"tracks.hdf5": ["track_9_0", "track_9_1"], "tracks_broken7.hdf5": ["track_9_0"],
                 "tracks_broken3.hdf5": []}
        for name, datasets in names.items():
            with h5py.File(self.folder / name, "w") as file:
                for dataset in datasets:
                    file[dataset] = track
        reader = pv.ParticleTrackReader(FileName=[str(self.folder / name) for name in names],
                                        LengthUnit="mm", FrameInterval=0.1)
        data = support.output(reader, time=0.6)
        np.testing.assert_array_equal(support.array(data, "TrackId"), [0, 1, 2])
        np.testing.assert_allclose(support.points(data)[2], [3e-3, 0, 0])
        np.testing.assert_allclose(support.array(data, "Velocity")[2], [0.02, 0, 0])
        np.testing.assert_allclose(support.array(data, "Acceleration")[2], [0.05, 0, 0])

    def test_other_and_damaged_files_are_refused(self):
        path = self.folder / "other.h5"
        with h5py.File(path, "w") as file:
            file["particles"] = np.zeros((4, 3))
        self.assertEqual(offered(path), [])
        with self.expect_error("neither flowtracks"):
            pv.ParticleTrackReader(FileName=str(path)).UpdatePipeline()
        path.write_bytes(path.read_bytes()[:1000])
        with self.expect_error("damaged"):
            pv.ParticleTrackReader(FileName=str(path)).UpdatePipeline()


class Fields(ReaderTest):
    def test_a_series_is_image_data_with_ascending_axes(self):
        paths = [self.write("b2.csv", FIELD.replace("5,6", "50,60")), self.write("b1.csv", FIELD)]
        reader = pv.PIVFieldReader(FileName=paths, FrameInterval=0.5, ReadOtherColumns=1)
        data = support.output(reader, time=1)
        self.assertEqual(data.GetDimensions(), (2, 2, 1))
        np.testing.assert_allclose(data.GetBounds(), [0, 2e-3, 3e-3, 4e-3, 0, 0])
        np.testing.assert_array_equal(support.array(data, "Velocity")[:3],
                                      [[50, 60, 0], [np.nan] * 3, [1, 2, 0]])
        np.testing.assert_array_equal(support.array(data, "p"), [9, 10, 7, 8])
        reader.ImageAxes = 1
        data = support.output(reader, time=0.5)
        np.testing.assert_allclose(data.GetBounds()[2:4], [-4e-3, -3e-3])
        np.testing.assert_array_equal(support.array(data, "Velocity")[2], [5, -6, 0])


def offered(path):
    """The readers of ours that File > Open offers for a file."""
    factory = servermanager.vtkSMProxyManager.GetProxyManager().GetReaderFactory()
    factory.UpdateAvailableReaders()
    readers = factory.GetReaders(str(path), servermanager.ActiveConnection.Session)
    names = [readers.GetString(i) for i in range(1, readers.GetLength(), 3)]
    return [name[len("TrackPressure"):] for name in names if name.startswith("TrackPressure")]


class FileOpen(ReaderTest):
    def test_our_readers_are_offered(self):
        for name, text, expected in (("a.csv", TRACKS, "ParticleTrackReader"),
                                     ("ptv_is.10001", PTV_IS.format(1), "ParticleTrackReader"),
                                     ("trajectories", MYPTV, "ParticleTrackReader"),
                                     ("a.txt", FIELD, "PIVFieldReader"),
                                     ("a.T000.L.vec", FIELD, "PIVFieldReader")):
            self.assertEqual(offered(self.write(name, text)), [expected])
            if not name.endswith((".csv", ".txt")):  # there, scripts get ParaView's table reader
                self.assertEqual(type(pv.OpenDataFile(str(self.folder / name))).__name__, expected)

    def test_other_files_keep_their_readers(self):
        for name, text in (("a.csv", "x,y,z,temperature\n0,1,2,3\n4,5,6,7\n"),
                           ("b.csv", "time,force\n0,1\n1,2\n"),
                           ("a.dat", "VARIABLES=X Y U V\nZONE I=2 J=2 F=POINT\n"
                                     "0 0 1 1\n1 0 1 1\n0 1 1 1\n1 1 1 1\n")):
            self.assertEqual(offered(self.write(name, text)), [])


class Recordings(ReaderTest):
    """Counts come from NumPy's reading of the same files."""

    def open(self, create, pattern, **settings):
        self.paths = sorted(support.reference("formats").glob(pattern))
        return create(FileName=[str(path) for path in self.paths], **settings)

    def test_openptv_links(self):
        for pattern, skipped, base, scale in (("openptv_ptv_is/turbulence*/*", 1, 0, 1e-3),
                                              ("openptv_ptv_is/cavity/*", 1, 0, 1e-3),
                                              ("openptv_xuap/*/*", 0, 1, 1)):
            reader = self.open(pv.ParticleTrackReader, pattern, FrameInterval=0.002)
            later_ids = previous = None
            for path, time in list(zip(self.paths, times(reader)))[::-1]:
                rows, data = np.loadtxt(path, skiprows=skipped), support.output(reader, time=time)
                np.testing.assert_allclose(support.points(data), rows[:, 2:5] * scale)
                ids = support.array(data, "TrackId")
                if previous is not None:
                    np.testing.assert_array_equal(np.isin(later_ids, ids), previous >= 0)
                    np.testing.assert_array_equal(later_ids[previous >= 0],
                                                  ids[previous[previous >= 0]])
                later_ids, previous = ids, rows[:, 0].astype(int) - base

    def test_tables_of_tracks(self):
        def columns(index, **settings):
            return lambda path: np.genfromtxt(path, usecols=index, **settings)

        def legacy(path):
            return np.array(path.read_text().split(",")[:-1:5], float)

        def from_ages(path):
            return np.cumsum(np.loadtxt(path)[:, 9] == 0) - 1

        for pattern, interval, read_ids in (
                ("homer*/*000[0-3].dat", 6e-4, columns(3, skip_header=3)),
                ("myptv/trajectories", 1, columns(0)), ("myptv/smoothed*", 1, columns(0)),
                ("myptv/*stitched", 1, columns(0)), ("openlpt_legacy/*", 1, legacy),
                ("trackpy/*", 1, columns(10, delimiter=",", skip_header=1)),
                ("openptv_paraview_txt/*", 1, columns(0, delimiter=",", skip_header=1)),
                ("openptv_trajpoint/*", 0.00233, from_ages)):
            reader = self.open(pv.ParticleTrackReader, pattern, FrameInterval=interval,
                               LengthUnit="m")
            expected = np.concatenate([read_ids(path) for path in self.paths])
            ids, _ = all_steps(reader, "TrackId")
            np.testing.assert_array_equal(np.sort(np.maximum(ids, -1)), np.sort(expected), pattern)

    def test_piv_fields(self):
        def dantec(path):
            lines = [line.replace(",", "\t") for line in path.read_text().splitlines()[9:]]
            rows = np.loadtxt(lines)
            stereo = rows.shape[1] == 9
            return rows[:, [2, 3, 4, 5] if stereo else [4, 5, 8, 9]], rows[:, -1] == 0

        def davis(path):
            rows = np.loadtxt(path.read_text().replace(",", ".").splitlines())
            return rows, np.any(rows[:, 2:] != 0, axis=1)

        def tsi(path):
            rows = np.loadtxt(path, skiprows=1, delimiter=",")
            return rows, rows[:, 4] > 0

        def openpiv(path):
            rows = np.loadtxt(path)
            # One file has a rim of zeros round its mask, which it does not flag.
            moving = np.any(rows[:, 2:4] != 0, axis=1)
            return rows, (rows[:, 4] == 0) & ~np.isnan(rows[:, 2]) & moving

        for pattern, read in (("dantec/img*", dantec), ("dantec/Export*", dantec),
                              ("dantec/stereo*", dantec), ("davis_txt/*", davis),
                              ("tsi_insight/*", tsi), ("openpiv/interTest.txt", openpiv),
                              ("openpiv/OpenPIV*", openpiv)):
            units = dict(LengthUnit="mm", VelocityUnit="m/s") if read is openpiv else {}
            reader = self.open(pv.PIVFieldReader, pattern, FrameInterval=0.01, **units)
            rows, valid = read(self.paths[-1])
            order = np.lexsort((rows[:, 0], rows[:, 1]))
            with self.expect_warnings(*["98 of 4977 vectors"] * ("OpenPIV" in pattern)):
                data = support.output(reader, time=times(reader)[-1])
            np.testing.assert_allclose(support.points(data)[:, :2], rows[order, :2] * 1e-3,
                                       atol=0.01 * data.GetSpacing()[0])
            np.testing.assert_array_equal(support.array(data, "Velocity")[:, :2],
                                          np.where(valid[:, None], rows[:, 2:4], np.nan)[order])

    def test_a_scalar_field_is_refused(self):
        with self.expect_error("no velocities"):
            self.open(pv.PIVFieldReader, "davis_tecplot_grid/*").UpdatePipeline()


if __name__ == "__main__":
    support.main()

"""Binary files that are cut short or contradict themselves get one error, at little cost."""
import resource
import signal
import struct
import zlib
from pathlib import Path

import h5py
import numpy as np
import scipy.io

import layouts
import support
from support import output, pv

SPARE_BYTES, CPU_SECONDS = 400 << 20, 30
FIELDS = ("vc7", "vc7_raw_stereo", "pivlab_mat", "pivlab_mat_frames", "pivlab_session_73",
          "pivview_netcdf", "netcdf", "netcdf_4")
TRACKS = ("tractrac_hdf5", "four_d_ptv", "track_structs")


def mat_element(kind, data):
    return struct.pack("<2I", kind, len(data)) + data + bytes(-len(data) % 8)


def mat_matrix(kind, sizes, name, contents):
    return mat_element(14, mat_element(6, struct.pack("<2I", kind, 0)) +
                       mat_element(5, struct.pack("<2I", *sizes)) + mat_element(1, name) + contents)


def mat_file(variable):
    packed = zlib.compress(variable)
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + struct.pack("<2I", 15,
                                                                       len(packed)) + packed


class Damage(support.PipelineTest):
    """An allocation that the limits should have stopped fails here, with another message."""

    def setUp(self):
        super().setUp()
        self.path = self.folder / "file"
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        limits = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (used + SPARE_BYTES, limits[1]))
        self.addCleanup(resource.setrlimit, resource.RLIMIT_AS, limits)
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
        self.addCleanup(signal.setitimer, signal.ITIMER_PROF, 0)

    def assert_refused(self, words, contents=None, create=None):
        if contents is not None:
            self.path.write_bytes(contents)
        with self.expect_error(words):
            reader = (create or pv.PIVFieldReader)(FileName=str(self.path))
            self.assertEqual(output(reader).GetNumberOfPoints(), 0)
        pv.Delete(reader)

    def bytes_of(self, name):
        if name in FIELDS:
            layouts.FIELD_LAYOUTS[name][0](self.folder / "whole.mat", layouts.cells())
        else:
            layouts.TRACK_LAYOUTS[name][0](self.folder / "whole.mat", layouts.rotation(1))
        return (self.folder / "whole.mat").read_bytes()

    def patched(self, name, offset, layout, *values):
        contents = bytearray(self.bytes_of(name))
        struct.pack_into(layout, contents, offset, *values)
        return contents

    def test_truncated_files(self):
        for name in FIELDS + TRACKS:
            whole = self.bytes_of(name)
            for size in (20, 131, len(whole) // 2 + 1, len(whole) - 1):
                with self.subTest(name=name, size=size):
                    self.assert_refused("damaged", whole[:size],
                                        pv.ParticleTrackReader if name in TRACKS else None)

    def test_davis_variants_are_refused_by_name(self):
        for offset, layout, value, words in (
                (0, "<h", 1, "newer header"), (2, "<h", 20, "packing"), (4, "<h", -3, "image"),
                (4, "<h", 2, "vector format"), (6, "<h", 1, "sparse"), (16, "<i", 4, "volume"),
                (20, "<i", 2, "several frames"), (24, "<h", 1, "scalar planes")):
            self.assert_refused(words, self.patched("vc7", offset, layout, value))
        layouts.vc7(self.path, layouts.cells(), attributes=["_DaVisVersion=10.2.1"])
        self.assert_refused("DaVis 10")

    def test_davis_sizes_that_lie(self):
        for name, offset, layout, values, words in (
                ("vc7", 8, "<2i", (2**31 - 1, 2**31 - 1), "declares more data"),
                ("vc7", 8, "<2i", (400, 400), "larger than its packed data"),
                ("vc7", 8, "<2i", (16, 11), "do not fit its grid"),
                ("vc7", 8, "<2i", (16, 13), "do not fit its grid"),
                ("vc7", 8, "<2i", (-16, 12), "not positive"),
                ("vc7", 256, "<i", (2**31 - 1,), "declares more data"),
                ("vc7", 400, "<i", (0,), "corrupt"),
                ("vc7_raw_stereo", 8, "<2i", (16, 11), "damaged"),
                ("vc7_raw_stereo", 256, "<f", (6,), "does not exist")):
            self.assert_refused(words, self.patched(name, offset, layout, *values))

    def test_matlab_sizes_that_lie(self):
        number, nothing = mat_element(9, bytes(8)), mat_element(14, b"")
        nested = nothing
        for _ in range(100):
            nested = mat_matrix(1, (1, 1), b"x", nested)
        for variable, words in ((mat_matrix(6, (40000, 40000), b"x", number), "declared sizes"),
                                (mat_matrix(1, (40000, 40000), b"x", nothing), "declared sizes"),
                                (mat_matrix(1, (2000, 1000), b"x", nothing * 2000000), "limit"),
                                (nested, "levels")):
            self.assert_refused(words, mat_file(variable))
        self.assert_refused("declared sizes", self.patched("pivlab_mat", 200, "<i", 0))

    def test_matlab_arrays_that_disagree(self):
        export = layouts.pivlab_export(layouts.cells())
        for change, words in ((dict(v_filtered=export["v_filtered"].T), "v and u differ in size"),
                              (dict(x=export["x"][1:]), "x and u differ in size")):
            scipy.io.savemat(self.path, {**export, **layouts.PIVLAB_UNITS, **change},
                             appendmat=False)
            self.assert_refused(words)
        scipy.io.savemat(self.path, {"tracks": dict(X=[1, 2], Y=[1, 2], T=[1])}, appendmat=False)
        self.assert_refused("2 values of X but 1 of T", create=pv.ParticleTrackReader)
        scipy.io.savemat(self.path, {"image": np.eye(3)}, appendmat=False)
        self.assert_refused("no PIVlab results")

    def test_netcdf_sizes_that_lie(self):
        for offset in (4, 12, 16):  # the records, the dimensions, the length of a name
            self.assert_refused("damaged", self.patched("netcdf", offset, ">I", 2**31 - 1))

    def test_hdf5_data_that_were_declared_but_never_written(self):
        def declare(file, *names, kind=float):
            for name in names:
                if name in file:
                    del file[name]
                file.create_dataset(name, (20000, 20000), kind, chunks=(100, 100))

        with h5py.File(self.path, "w") as file:
            declare(file, "x", "y", "u", "v")
        self.assert_refused("declares more data")
        for name, kind, matlab_class in (("resultslist", h5py.ref_dtype, b"cell"),
                                         ("x", float, b"double")):
            layouts.save_mat_73(self.path, layouts.PIVLAB_CALIBRATION)
            with h5py.File(self.path, "r+") as file:
                declare(file, name, kind=kind)
                layouts.set_matlab_class(file[name], matlab_class)
            self.assert_refused("damaged")

    def test_track_lengths_that_do_not_add_up(self):
        for write, name, values in ((layouts.four_d_ptv, "L", np.full((1, 60), 4)),
                                    (layouts.four_d_ptv, "L", np.full((1, 60), 6)),
                                    (layouts.four_d_ptv, "y", np.zeros((1, 299))),
                                    (layouts.tractrac_hdf5, "Id", np.zeros(301))):
            write(self.path, layouts.rotation(1))
            with h5py.File(self.path, "r+") as file:
                del file[name]
                file[name] = values
            self.assert_refused("disagree about the number", create=pv.ParticleTrackReader)


if __name__ == "__main__":
    support.main()

"""Writes one velocity field, or one set of tracks, as each supported program would.

A writer takes the path and the data. Fields are in mm and m/s, and NaN where there is no vector.
"""
import struct
import zlib
from dataclasses import dataclass

import h5py
import numpy as np
import scipy.io

PIXEL, PULSE = 0.125, 1e-3  # mm and s


@dataclass
class Field:
    """Arrays [ny, nx] with ascending axes."""
    x: np.ndarray
    y: np.ndarray
    u: np.ndarray
    v: np.ndarray

    @property
    def valid(self):
        return np.isfinite(self.u)

    @property
    def zeroed(self):
        return [self.x, self.y, np.nan_to_num(self.u), np.nan_to_num(self.v)]

    @property
    def spoilt(self):
        """With wrong values where there is no vector, so that only a flag can tell."""
        return [self.x, self.y, *(np.where(self.valid, c, 7.0) for c in (self.u, self.v))]

    @property
    def w(self):
        return 0.1 * self.u + 0.03

    @property
    def size(self):
        return "I={1}, J={0}".format(*self.x.shape)


def cells(nx=16, ny=12, hole=True):
    """Taylor-Green cells of 0.5 m/s, on nodes 2 mm apart."""
    x, y = np.meshgrid(1 + 2.0 * np.arange(nx), 1 + 2.0 * np.arange(ny))
    k = 2 * np.pi / 60
    field = Field(x, y, 0.5 * np.sin(k * x) * np.cos(k * y), -0.5 * np.cos(k * x) * np.sin(k * y))
    if hole:
        field.u[2:5, 6:9] = field.v[2:5, 6:9] = np.nan
    return field


def eddies(seed):
    """Random waves without divergence in a stream, with a hole, on a grid of random size."""
    random = np.random.default_rng(seed)
    field = cells(*random.integers(14, 24, 2), hole=False)
    field.u[:], field.v[:] = random.uniform(0.3, 0.6, 2)
    for kx, ky, phase in random.uniform(-1, 1, (4, 3)) * [0.15, 0.15, 3]:
        wave = np.cos(kx * field.x + ky * field.y + phase)
        field.u += ky * wave
        field.v -= kx * wave
    i, j = random.integers(4, 8, 2)
    field.u[j:j + 2, i:i + 3] = field.v[j:j + 2, i:i + 3] = np.nan
    return field


def rows(columns, delimiter=" ", order="falling"):
    """With x fastest and y falling or rising, or with y fastest."""
    ordered = [np.asarray(c, float)[::-1] if order == "falling" else
               np.transpose(c) if order == "y first" else c for c in columns]
    return "".join(delimiter.join(f"{value:.9g}" for value in row) + "\n"
                   for row in np.column_stack([np.ravel(c) for c in ordered]))


def text(make):
    return lambda path, *data, **options: path.write_text(make(*data, **options), "utf-8")


@text
def table(f):
    return "x [mm],y [mm],u [m/s],v [m/s]\n" + rows([f.x, f.y, f.u, f.v], ",")


@text
def table_with_comments(f):
    return "# x in mm, y in mm\n# Velocity unit: cm/s\nx y u v\n" + \
        rows([f.x, f.y, 100 * f.u, 100 * f.v])


@text
def table_with_zeros(f):
    return "x [mm],y [mm],u [m/s],v [m/s]\n" + rows(f.zeroed, ",")


@text
def davis_8_text(f):
    return '#DaVis 8.1.6 2D-vector 16 {} {} "" "mm" "" "mm" "" "m/s"\n'.format(*f.x.shape) + \
        rows(f.zeroed, "\t").replace(".", ",")


@text
def davis_10_text(f):
    return ("#DaVis 10.1 2C vector field 16 {} {} ".format(*f.x.shape) +
            '"x [mm]";"y [mm]";"Vx [m/s]";"Vy [m/s]"\n' + rows(f.zeroed, ";"))


@text
def davis_10_csv(f, **more):
    names = ["x [mm]", "y [mm]", "Velocity u [m/s]", "Velocity v [m/s]", *more]
    return ";".join(names) + "\n" + rows([*f.zeroed, *more.values()], ";")


@text
def davis_7_tecplot(f):
    x, y, u, v = f.zeroed
    return ('TITLE = "B00001"\nVARIABLES = "x", "y", "z", "Vx", "Vy", "Vz"\n'
            f'ZONE T="Frame 0", {f.size}, K=1\n' + rows([x, y, 0 * x, u, v, 0 * x]))


@text
def davis_8_tecplot(f):
    return ('TITLE = "B00001"\nVARIABLES = "x", "y", "Vx", "Vy", "isValid"\n'
            f'ZONE T="Frame 0", {f.size}, F=POINT\n' + rows([*f.zeroed, f.valid]))


def vc7(path, f, packed=True, stereo=False, attributes=()):
    """Each vector is under another choice, among wrong candidates."""
    components = [f.u, -f.v, f.w][:2 + stereo]
    choice = np.where(f.valid, 1 + np.arange(f.x.size).reshape(f.x.shape) % 5, 0)
    planes = [choice] + [np.where(np.minimum(choice, 4) == candidate, c * PULSE / PIXEL * 1e3, 9)
                         for candidate in (1, 2, 3, 4) for c in components] + [0 * choice + 2]
    data = np.array(planes, "<f4")[:, ::-1].tobytes()
    if packed:
        data = zlib.compress(data)
        data = struct.pack("<i", len(data)) + data
    header = struct.pack("<4h4i2h", 0, 2 * packed, 5 if stereo else 3, 0, *f.x.shape[::-1], 1, 1, 0,
                         16)
    records = [(1, f"{PIXEL} {f.x.min() - 1}\0[mm]\0\0"),
               (2, f"{-PIXEL} {f.y.max() + 1}\0[mm]\0\0"),
               (3, "1 0\0pixel\0\0"), (4, f"{PIXEL / PULSE / 1e3} 0\0m/s\0velocity\0"),
               *((6, attribute) for attribute in attributes), (0, "")]
    path.write_bytes(header.ljust(256, b"\0") + data + b"".join(
        struct.pack("<2i", kind, len(words)) + words.encode("latin-1") for kind, words in records))


def vc7_raw_stereo(path, f):
    vc7(path, f, packed=False, stereo=True)


@text
def tsi(f):
    return ('TITLE="Run" VARIABLES="X mm", "Y mm", "U m/s", "V m/s", "CHC", DATASETAUXDATA '
            f'TimeUnit="ms" ZONE {f.size}, F=POINT\n' + rows([*f.spoilt, 2 * f.valid - 1], ", "))


@text
def dantec(f):
    return (">>*HEADER*<<\nGridSize:{{Width={1}, Height={0}}}\n>>*DATA*<<\n".format(*f.x.shape) +
            "x,y,x (mm)[mm],y (mm)[mm],U[m/s],V[m/s],Status\n" +
            rows([f.x // 2, f.y // 2, *f.spoilt, ~f.valid], ",", "rising"))


@text
def dantec_tecplot(f):
    return ('TITLE="DynamicStudio Exported Data"\nVARIABLES= "x" "y" "x (mm)[mm]" "y (mm)[mm]" '
            f'"U[m/s]" "V[m/s]" "Status"\nZONE T="DynamicStudio Data" {f.size} F=POINT\n' +
            rows([f.x // 2, f.y // 2, *f.spoilt, ~f.valid]) +
            'DATASETAUXDATA Originator="Adaptive PIV"\nDATASETAUXDATA TimeStamp="#1, 0.000 s"\n')


@text
def openpiv(f):
    return "# x\ty\tu\tv\tflags\tmask\n" + rows([*f.spoilt, ~f.valid, 0 * f.x], "\t")


def pivlab_factors(pulse=PULSE):
    return ("FRAME: 1, filenames: A: a1.tif & B: a2.tif, conversion factor xy (px -> m): "
            f"{PIXEL / 1e3:g}, conversion factor uv (px/frame -> m/s): {PIXEL / 1e3 / pulse:g}\n")


PIVLAB_TITLE = "PIVlab, ASCII chart output - 01-Jan-2026\n"


@text
def pivlab_blanks(f):
    return (PIVLAB_TITLE + pivlab_factors() + "x [m] y [m] u [m/s] v [m/s] Vector type [-] "
            "Q criterion [1/s^2] shear rate (magnitude of the rate-of-strain tensor) [1/s]\n" +
            rows([f.x / 1e3, f.y / 1e3, f.u, f.v, f.valid, f.x, f.y], " ", "y first"))


@text
def pivlab_stereo_bare(f, header=""):
    return header + rows([f.x / 1e3, f.y / 1e3, f.u, f.v, f.w, f.valid], ",", "y first")


def pivlab_stereo_without_names(path, f):
    pivlab_stereo_bare(path, f, header=PIVLAB_TITLE + pivlab_factors())


@text
def pivlab_tecplot(f, pulse=PULSE):
    """Its comment has the wrong unit of time, as PIVlab's does."""
    x, y, u, v = f.zeroed
    return ("# PIVlab by W.Th. & E.J.S., TECPLOT output\n# " + pivlab_factors(pulse) +
            '# x [m] y [m] u [m/frame] v [m/frame] isNaN?\nTITLE = "PIVlab frame: 1"\n'
            f'VARIABLES = "x", "y", "u", "v", "isNaN"\nZONE {f.size}, K=1, F=POINT, T="1"\n' +
            rows([x / 1e3, y / 1e3, u, v, ~f.valid], " ", "rising"))


def cell_array(*arrays):
    """From rows of arrays."""
    result = np.empty((len(arrays), len(arrays[0])), object)
    for index in np.ndindex(result.shape):
        result[index] = np.asarray(arrays[index[0]][index[1]], float)
    return result


def pivlab_export(f):
    _, _, u, v = f.spoilt
    return dict(x=f.x / 1e3, y=f.y / 1e3, u_original=3 * u, v_original=3 * v,
                typevector_original=np.ones(u.shape), u_filtered=u, v_filtered=v,
                typevector_filtered=2.0 - f.valid, u_smoothed=np.empty((0, 0)),
                v_smoothed=np.empty((0, 0)))


PIVLAB_CALIBRATION = dict(calxy=PIXEL / 1e3, calu=PIXEL / 1e3 / PULSE, calv=PIXEL / 1e3 / PULSE)
PIVLAB_UNITS = dict(PIVLAB_CALIBRATION, units="[m] respectively [m/s]")


def pivlab_mat(path, f):
    scipy.io.savemat(path, {**pivlab_export(f), **PIVLAB_UNITS}, do_compression=True)


def pivlab_mat_frames(path, *fields):
    frames = [pivlab_export(f) for f in fields]
    scipy.io.savemat(path, {**{name: cell_array(*([frame[name]] for frame in frames))
                               for name in frames[0]}, **PIVLAB_UNITS})


def pivlab_session(*fields):
    """In pixels, with y set to rise upwards and an offset in x. None is a frame without results."""
    speed, height, columns = PIVLAB_CALIBRATION["calu"], 600, []
    for f in fields:
        x, y, u, v = f.spoilt if f else [[]] * 4
        columns.append([(x + 5) / PIXEL, height - y / PIXEL, u / speed, -v / speed, f.valid] +
                       [[]] * 7 if f else [[]] * 12)
    return dict(PIVLAB_CALIBRATION, resultslist=cell_array(*zip(*columns)), calv=-speed,
                offset_x_true=5e-3, offset_y_true=0.0, size_of_the_image=[height, 800.0])


def pivlab_session_7(path, f):
    scipy.io.savemat(path, {"pivlab_data": pivlab_session(f)}, do_compression=True)


def set_matlab_class(dataset, name):
    """MATLAB declares this string as terminated, and leaves no room for the terminator."""
    kind = h5py.h5t.C_S1.copy()
    kind.set_size(len(name))
    attribute = h5py.h5a.create(dataset.id, b"MATLAB_class", kind, h5py.h5s.create(h5py.h5s.SCALAR))
    attribute.write(np.array(name), kind)


def save_mat_73(path, variables):
    """Numbers and cells of them, in MATLAB's use of HDF5."""
    def store(group, name, value):
        value = np.atleast_2d(value)
        if value.dtype == object:
            cells = [store(file.require_group("#refs#"), f"{name}{index}", item).ref
                     for index, item in enumerate(value.T.flat)]
            stored = group.create_dataset(name, value.T.shape, h5py.ref_dtype)
            stored[...] = np.reshape(cells, value.T.shape)
        elif value.size == 0:
            stored = group.create_dataset(name, data=np.zeros(2, "u8"))
            stored.attrs["MATLAB_empty"] = np.uint8(1)
        else:
            stored = group.create_dataset(name, data=value.T.astype(float))
        set_matlab_class(stored, b"cell" if value.dtype == object else b"double")
        return stored

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    with open(path, "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


def pivlab_session_73(path, f):
    save_mat_73(path, pivlab_session(f))


def matlab_variables(path, f):
    scipy.io.savemat(path, dict(X=f.x, Y=f.y, U=f.u, V=f.v, note="cells"))


@text
def pivview_tecplot(f):
    return ("# Software: PIVTEC PIVview\n# var 1: 'x' - position X in [mm]\n"
            "# var 2: 'y' - position Y in [mm]\n# var 3: 'u' - velocity X in [m/s]\n"
            "# var 4: 'v' - velocity Y in [m/s]\nTITLE = \"PIV Velocity Data\"\n"
            f'VARIABLES = "x", "y", "u", "v", "flag"\nZONE {f.size}, K=1, F=POINT\n' +
            rows([*f.spoilt, np.where(f.valid, 3 + (f.x > 20), f.x % 3)]))


def add_variable(file, name, axes, values, kind="d", **attributes):
    for axis, size in zip(axes.split(), np.shape(values)):
        if axis not in file.dimensions:
            file.createDimension(axis, None if axis == "time" else size)
    variable = file.createVariable(name, kind, tuple(axes.split()))
    variable[:] = values
    for key, value in attributes.items():
        setattr(variable, key, value)


def pivview_netcdf(path, f):
    axes = "data_array_depth data_array_height data_array_width"
    vectors = np.stack(f.spoilt[2:], -1)[None]
    with scipy.io.netcdf_file(path, "w") as file:
        file.file_content = "PIVView Data"
        add_variable(file, "piv_data", axes + " vec_dims", 8 * vectors, "f", units="pixel")
        add_variable(file, "piv_flags", axes, np.where(f.valid, 1, 1 + 2 ** (1 + f.x % 3))[None],
                     "b")
        add_variable(file, "velocity", axes + " vec_dims", vectors, "f", units="m/s",
                     coord_units="mm", coord_min=np.array([f.x.min(), f.y.min(), 0]),
                     coord_max=np.array([f.x.max(), f.y.max(), 0]))


def netcdf(path, *fields):
    """Packed into integers, with x slower than y, and a time step every 4 ms."""
    with scipy.io.netcdf_file(path, "w", version=2) as file:
        add_variable(file, "time", "time", 4 * np.arange(len(fields)), units="ms since 2020-01-01")
        add_variable(file, "across", "across", fields[0].y[::-1, 0] / 10, units="cm", axis="Y")
        add_variable(file, "x", "x", fields[0].x[0], units="mm")
        for name, values in (("u", [f.u for f in fields]), ("v", [f.v for f in fields])):
            packed = np.nan_to_num(np.round((np.array(values) - 0.25) * 1e8), nan=-999999999)
            add_variable(file, name, "time x across", packed[:, ::-1].transpose(0, 2, 1), "i",
                         units="m s-1", scale_factor=np.float64(1e-8), add_offset=0.25,
                         _FillValue=-999999999)


def netcdf_4(path, f):
    with h5py.File(path, "w") as file:
        for name, values in (("y", f.y[:, 0]), ("x", f.x[0])):
            file[name] = values
            file[name].make_scale(name)
            file[name].attrs["units"] = "mm"
        for name, values in (("vx", f.u), ("vy", f.v)):
            stored = file.create_dataset(name, data=values, compression="gzip")
            stored.attrs["units"] = np.bytes_("m/s")
            for axis, scale in enumerate("yx"):
                stored.dims[axis].attach_scale(file[scale])


TECPLOT = 'TITLE="run"\nVARIABLES="X [mm]" "Y [mm]" "U [m/s]" "V [m/s]"'


def wrapped(values, width):
    words = [f"{value:.9g}" for value in np.ravel(values)]
    return "".join(" ".join(words[i:i + width]) + "\n" for i in range(0, len(words), width))


@text
def tecplot_block(f):
    return f"{TECPLOT}\nZONE {f.size}, DATAPACKING=BLOCK\n" + wrapped([f.x, f.y, f.u, f.v], 4)


@text
def tecplot_wrapped(f):
    return f'{TECPLOT} "a" "b"\nZONE {f.size}, F=POINT\n' + "".join(
        wrapped(row, 5) for row in np.stack([f.x, f.y, f.u, f.v, f.x, f.y], -1).reshape(-1, 6))


@text
def tecplot_flag_bits(f):
    return f'{TECPLOT} "flag"\nZONE {f.size}\n' + rows([*f.zeroed, 65572 * f.valid])


@text
def tecplot_text(f):
    return f"{TECPLOT}\nZONE {f.size}\n" + rows([f.x, f.y, f.u,
                                                 f.v]) + 'TEXT X=10, Y=90, T="run 3"\n'


@text
def tecplot_shared(f):
    """The field is the later of two zones."""
    return (f"{TECPLOT}\nZONE {f.size}, SOLUTIONTIME=1\n" + rows([f.x, f.y, 2 * f.u, 2 * f.v]) +
            f"ZONE {f.size}, SOLUTIONTIME=2, DATAPACKING=POINT, VARSHARELIST=([1,2]=1)\n" +
            rows([f.u, f.v]))


MM_AND_SI = dict(LengthUnit="mm", VelocityUnit="m/s")
# The writer, the file's extension, the format's name, the setting that a warning must name if the
# file does not say all, and the settings that are needed because nothing tells the right ones.
FIELD_LAYOUTS = {name: (globals()[name], *rest) for name, *rest in (
    ("table", "csv", "Table", None, {}),
    ("table_with_comments", "txt", "Table", None, {}),
    ("table_with_zeros", "csv", "Table", "Zero Vectors", {}),
    ("davis_8_text", "txt", "DaVis text", None, {}),
    ("davis_10_text", "txt", "DaVis text", None, {}),
    ("davis_10_csv", "csv", "DaVis CSV", None, {}),
    ("davis_7_tecplot", "dat", "DaVis Tecplot", "Length Unit", {}),
    ("davis_8_tecplot", "dat", "DaVis Tecplot", "Velocity Unit", {}),
    ("vc7", "vc7", "DaVis vc7", None, {}),
    ("vc7_raw_stereo", "VC7", "DaVis vc7", None, {}),
    ("tsi", "vec", "TSI Insight", None, {}),
    ("dantec", "csv", "Dantec DynamicStudio", None, {}),
    ("dantec_tecplot", "dat", "Dantec DynamicStudio", None, {}),
    ("openpiv", "txt", "OpenPIV", None, MM_AND_SI),
    ("pivlab_blanks", "txt", "PIVlab", None, {}),
    ("pivlab_stereo_bare", "txt", "PIVlab", "Length Unit", {}),
    ("pivlab_stereo_without_names", "txt", "PIVlab", "choose the columns", {}),
    ("pivlab_tecplot", "dat", "PIVlab Tecplot", None, {}),
    ("pivlab_mat", "mat", "PIVlab MAT", None, {}),
    ("pivlab_mat_frames", "mat", "PIVlab MAT", None, {}),
    ("pivlab_session_7", "mat", "PIVlab MAT", None, {}),
    ("pivlab_session_73", "mat", "PIVlab MAT", None, {}),
    ("matlab_variables", "mat", "MATLAB", None, MM_AND_SI),
    ("pivview_tecplot", "dat", "PIVview Tecplot", None, {}),
    ("pivview_netcdf", "nc", "PIVview NetCDF", None, {}),
    ("netcdf", "nc", "NetCDF", None, {}),
    ("netcdf_4", "nc", "NetCDF", None, {}),
    ("tecplot_block", "dat", "Tecplot", None, {}),
    ("tecplot_wrapped", "dat", "Tecplot", None, {}),
    ("tecplot_flag_bits", "dat", "Tecplot", "Flags", {}),
    ("tecplot_text", "dat", "Tecplot", None, {}),
    ("tecplot_shared", "dat", "Tecplot", None, {}))}

SPIN, INTERVAL = 10, 0.002  # rad/s and s


@dataclass
class Tracks:
    """Arrays [track, frame, axis], in mm and per frame."""
    x: np.ndarray
    u: np.ndarray
    a: np.ndarray

    @property
    def ids(self):
        return np.indices(self.x.shape[:2])[0] + 1.0

    @property
    def frames(self):
        return np.indices(self.x.shape[:2])[1] + 1.0


def rotation(seed, count=60, frames=5, depth=15):
    """Rigid rotation about z, whose pressure is ρ SPIN² (x² + y²) / 2."""
    x, y, z = np.random.default_rng(seed).uniform(-1, 1, (3, count, 1)) * [[[20]], [[20]],
                                                                           [[depth]]]
    turn = SPIN * INTERVAL
    place = (x + 1j * y) * np.exp(1j * turn * np.arange(frames))
    return Tracks(*(np.stack([c.real, c.imag, height + 0 * c.real], -1) for c, height in
                    ((place, z), (1j * turn * place, 0), (-turn**2 * place, 0))))


def by_frame(*columns, delimiter=" "):
    return rows(columns, delimiter, "y first")


def axes(vectors):
    return np.moveaxis(vectors, -1, 0)


@text
def track_table(t):
    return "track,frame,x [mm],y [mm],z [mm]\n" + by_frame(t.ids, t.frames, *axes(t.x),
                                                           delimiter=",")


@text
def shake_the_box(t, digits=9, block=False):
    names = "x[mm] y[mm] z[mm] Vx[m/s] Vy[m/s] Vz[m/s] Ax[m/s^2] Ay[m/s^2] Az[m/s^2] I trackID"
    values = np.concatenate([t.x, t.u / INTERVAL / 1e3, t.a / INTERVAL**2 / 1e3], -1)
    values = np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)
    zones = np.dstack([values, t.ids, t.ids]).transpose(1, 0, 2)
    return "VARIABLES = " + " ".join(f'"{name}"' for name in names.split()) + "\n" + "".join(
        f'ZONE T="Snapshot {frame:04}"\nSTRANDID=1, SOLUTIONTIME={frame * INTERVAL:g}\n'
        f"I={len(zone)}, J=1, K=1, DATAPACKING = {'BLOCK' if block else 'POINT'}\n" +
        (wrapped(zone.T, 7) if block else wrapped(zone, 11)) for frame, zone in enumerate(zones, 1))


def shake_the_box_block(path, t):
    shake_the_box(path, t, block=True)


@text
def myptv_2d(t):
    return by_frame(t.ids, *axes(t.x), t.ids, 0.01 + 0 * t.ids, t.frames, delimiter="\t")


@text
def tractrac_text(t):
    x, u, a = (axes(10 * vectors)[:2] for vectors in (t.x, t.u, t.a))
    return ("# TracTrac v3.0\n#  Parameters: {'motion': 1}\n#  Frame ID x y Vx Vy Ax Ay "
            "Vx(prediction) Vy(prediction) Error(prediction)\n" +
            by_frame(t.frames, t.ids, *x, *u, *a, *2 * u, t.ids))


def tractrac_hdf5(path, t):
    with h5py.File(path, "w") as file:
        file["Frame"], file["Id"] = t.frames.T.ravel().astype("u2"), t.ids.T.ravel().astype("u2")
        for name, vectors in (("x", t.x), ("u", t.u), ("a", t.a)):
            file[name] = 10 * vectors.transpose(1, 0, 2).reshape(-1, 3)[:, :2]


def four_d_ptv(path, t):
    with h5py.File(path, "w") as file:
        for name, values in zip(["L", "ntraj", "frames", *"xyz"],
                                [t.frames[:, -1], t.ids[:, 0], t.frames, *axes(t.x)]):
            file[name] = values.reshape(1, -1)


def proptv(path, t, every=1):
    """Its derivatives are per sample, however many frames lie between two."""
    with h5py.File(path, "w") as file:
        for index, track in enumerate(np.dstack([every * t.frames, t.x, t.u, t.a, t.ids, t.ids])):
            file[f"track_9_{index}"] = track


def track_structs(path, t):
    tracks = np.empty((1, len(t.x)), [(name, object) for name in ("len", *"XYZT")])
    for index, (x, frames) in enumerate(zip(t.x, t.frames)):
        tracks[0, index] = (len(frames), *x.T, frames)
    scipy.io.savemat(path, {"tracks": tracks, "settings": {"threshold": 3}}, do_compression=True)


def netcdf_tracks(path, t):
    with scipy.io.netcdf_file(path, "w") as file:
        add_variable(file, "time", "time", t.frames[0] * INTERVAL, units="s")
        add_variable(file, "trajectory", "trajectory", t.ids[:, 0], "i")
        for name, values in zip("xyz", axes(t.x)):
            add_variable(file, name, "time trajectory", values.T, units="mm")


def netcdf_4_samples(path, t):
    with h5py.File(path, "w") as file:
        for name, values in zip(["track", "frame", "x_mm", "y_mm", "z_mm"],
                                [t.ids, t.frames, *axes(t.x)]):
            file[name] = values.ravel()


MM, PIXELS = dict(LengthUnit="mm"), dict(LengthUnit="Custom", LengthScale=1e-4)
# The writer, the file's name, the format's name, and the settings beside the frame interval.
TRACK_LAYOUTS = {name: (globals()[name], *rest) for name, *rest in (
    ("track_table", "tracks.csv", "Table", {}),
    ("shake_the_box", "B00001.dat", "DaVis Shake-the-Box", {}),
    ("shake_the_box_block", "B00002.dat", "DaVis Shake-the-Box", {}),
    ("myptv_2d", "trajectories", "MyPTV", MM),
    ("tractrac_text", "video_track.txt", "TracTrac", PIXELS),
    ("tractrac_hdf5", "video_track.hdf5", "TracTrac", PIXELS),
    ("four_d_ptv", "tracks.h5", "4D-PTV", MM),
    ("proptv", "tracks.hdf5", "proPTV", MM),
    ("netcdf_tracks", "tracks.nc", "NetCDF", {}),
    ("netcdf_4_samples", "tracks.nc4", "NetCDF", {}),
    ("track_structs", "tracks.mat", "MATLAB track structs", MM))}

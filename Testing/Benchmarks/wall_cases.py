"""Flows round bodies, as pipelines: the reference data's wake and mean flows, and exact layers."""
import sys
from pathlib import Path

import numpy as np
from matplotlib.path import Path as Outline
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkStructuredGrid

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import grids  # noqa: E402
import support  # noqa: E402
from support import pv  # noqa: E402

WAKE_FLUID = {"Density": 1, "KinematicViscosity": 0.01}


def spatial(planar):
    return np.concatenate([planar, np.zeros((*planar.shape[:-1], 1))], axis=-1)


def polyline(points, closed):
    data = support.point_set(spatial(points))
    lines = vtkCellArray()
    lines.InsertNextCell(len(points) + closed, [*range(len(points)), *[0] * closed])
    data.SetLines(lines)
    return support.source(data)


def relative_error(values, exact):
    """RMS over the RMS pressure, both about their means, where there is an exact value."""
    known = np.isfinite(exact)
    return float(np.std(values[known] - exact[known]) / np.std(exact[known]))


def windowed_noise(random, shape):
    """Unit noise on (x, y, component) that windows with half overlap share."""
    white = random.normal(size=(shape[0] + 1, shape[1] + 1, shape[2]))
    return (white[1:, 1:] + white[:-1, 1:] + white[1:, :-1] + white[:-1, :-1]) / 2


def image(x, y, **arrays):
    data = vtkImageData()
    data.SetDimensions(len(x), len(y), 1)
    data.SetOrigin(x[0], y[0], 0)
    data.SetSpacing((x[-1] - x[0]) / (len(x) - 1), (y[-1] - y[0]) / (len(y) - 1), 1)
    support.add_arrays(data.GetPointData(), **{
        name: values.swapaxes(0, 1).reshape(len(x) * len(y), -1)
        for name, values in arrays.items()})
    return data


class Wake:
    """The cylinder at frame 20. `source` has the measurements, `time` is the scored step, and
    exact(output) gives the true pressure at an output's points."""

    def __init__(self, name, seed, folder, noise=1):
        self.data = data = np.load(support.reference(f"wake/{name}.npz"))
        self.truth = np.load(support.reference("wake/wall.npz"))
        self.wall = polyline(self.truth["x"][:, :2], closed=True)
        self.tracked = name.startswith("tracks")
        random = np.random.default_rng(seed)
        if self.tracked:
            positions = data["x"] + noise * 0.001 * random.normal(size=data["x"].shape)
            times = data["times"] - data["times"][0]
            path = Path(folder, f"{name}-{seed}.csv")
            np.savetxt(path, np.c_[data["id"], times[data["frame"]], spatial(positions)],
                       fmt="%.9g", delimiter=",", comments="",
                       header="id,t [s],x [m],y [m],z [m]")
            self.source = pv.FitTracks(Input=pv.ParticleTrackReader(FileName=str(path)))
            self.time = float(f"{times[20]:.9g}")
        else:
            frames = [image(data["x"], data["y"], Velocity=spatial(
                u + noise * 0.015 * windowed_noise(random, u.shape))) for u in data["u"]]
            self.source = grids.series(Path(folder), dict(zip(0.05 * np.arange(5), frames)))
            self.time = 0.1

    def exact(self, output):
        if not self.tracked:
            return np.where(self.data["mask"], np.nan, self.data["p"]).T.ravel()
        known = dict(zip(self.data["mid_id"], self.data["mid_p"]))
        return np.array([known.get(track, np.nan) for track in support.array(output, "TrackId")])


def window_average(field):
    """Over the fluid in windows of two spacings, on (x, y, component)."""
    valid = np.isfinite(field)
    sums, weights = np.where(valid, field, 0), valid.astype(float)
    for axis in (0, 1):
        sums, weights = (np.apply_along_axis(np.convolve, axis, values, [1, 2, 1], "same")
                         for values in (sums, weights))
    return np.where(weights > 0, sums / np.maximum(weights, 1e-30), np.nan)


class Airfoil:
    """With a seed: window averages, 1 % noise, and vectors left in the body."""
    fluid = {"Density": 1, "KinematicViscosity": 1 / 2.1e6}

    def __init__(self, seed=None):
        table = np.loadtxt(support.reference("mean-flows/Afoil-200x200.csv"), delimiter=",",
                           skiprows=1)
        axes, indices = [], []
        for values in table[:, :2].T:
            gaps = np.diff(np.unique(values))
            indices.append(np.rint((values - values.min()) / np.median(gaps[gaps > 1e-4]))
                           .astype(int))
            axes.append(np.linspace(values.min(), values.max(), indices[-1].max() + 1))
        field = np.full((len(axes[0]), len(axes[1]), 8), np.nan)
        field[indices[0], indices[1]] = table[:, 2:]
        self.pressure = ((field[..., 3] - 1) / 0.01575 / 2).T.ravel()
        outline = np.loadtxt(support.reference("mean-flows/Afoil.dat"), skiprows=1)
        self.outline = outline[:-1] if np.allclose(outline[0], outline[-1]) else outline
        self.wall = polyline(self.outline, closed=True)
        field = field[..., [1, 2, 4, 5, 7]] * [1, 1, 1, 1, -1]
        if seed is not None:
            random = np.random.default_rng(seed)
            x, y = np.meshgrid(*axes, indexing="ij")
            body = Outline(self.outline).contains_points(np.c_[x.flat, y.flat]).reshape(x.shape)
            kept = body | np.isfinite(field[..., 0])
            field = np.where(kept[..., None], np.nan_to_num(window_average(field)), np.nan)
            field[..., :2] += 0.01 * windowed_noise(random, (*body.shape, 2))
        self.source = support.source(
            image(*axes, Velocity=spatial(field[..., :2]), ReynoldsStress=field[..., 2:]))
        surface = np.loadtxt(support.reference("mean-flows/Afoil_surface_data.dat"), skiprows=1)
        self.wall_cp = self.on_outline(surface[:, 0], surface[:, 1])

    def on_outline(self, x, cp):
        """Both lists start at the trailing edge; the side with the suction peak is the upper."""
        nose, own_nose = np.argmin(x), np.argmin(self.outline[:, 0])
        lower, upper = sorted([np.arange(nose, -1, -1), np.arange(nose, len(x))],
                              key=lambda side: -cp[side].mean())
        first = np.arange(len(self.outline)) < own_nose
        is_upper = first == (self.outline[first, 1].mean() > self.outline[~first, 1].mean())
        return np.where(is_upper, *(np.interp(self.outline[:, 0], x[side], cp[side])
                                    for side in (upper, lower)))

    def lift(self, cp):
        """Across the stream, which comes at 13.3°, up to its sign."""
        step = np.roll(self.outline, -1, axis=0) - self.outline
        angle = np.radians(13.3)
        return float((cp + np.roll(cp, -1)) / 2 @ (step @ [np.cos(angle), np.sin(angle)]))


class Hump:
    fluid = {"Density": 1, "KinematicViscosity": 1 / 935892}

    def __init__(self, seed=None):
        text = support.reference("mean-flows/LES_meanfield_nasahump2009_tec.dat").read_text()
        values = np.array(text[text.index("\n", text.index("DT=")):].split(), float)
        field = values.reshape(11, 23, 207).transpose(2, 1, 0)
        points, field = field[..., :2], field[..., [2, 3, 5, 6, 8]]
        if seed is not None:
            field = window_average(field)
            field[..., :2] += 0.01 * windowed_noise(np.random.default_rng(seed), points.shape)
        data = vtkStructuredGrid()
        data.SetDimensions(207, 23, 1)
        flat = field.swapaxes(0, 1).reshape(-1, 5)
        data.SetPoints(support.point_set(spatial(points.swapaxes(0, 1).reshape(-1, 2))).GetPoints())
        support.add_arrays(data.GetPointData(), Velocity=spatial(flat[:, :2]),
                           ReynoldsStress=flat[:, 2:])
        self.source = support.source(data)
        self.outline = points[:, 0] - [0, 0.001]
        self.wall = polyline(self.outline, closed=False)
        cp = np.loadtxt(support.reference("mean-flows/LES_cp_nasahump2009.dat"))
        self.wall_cp = np.interp(self.outline[:, 0], *cp.T)


class Ellipse:
    """Potential flow at 10° past an ellipse of chord 2, whose nose is as round as two spacings.
    With a seed: window averages, 1 % noise, and vectors left in the body."""
    fluid = {"Density": 1, "KinematicViscosity": 1e-6}

    def __init__(self, seed=None, spacing=0.04, width=0.28):
        def velocity(z):
            root = np.sqrt(z - focus) * np.sqrt(z + focus)
            mapped, turn = (z + root) / 2, np.exp(1j * np.radians(10))
            u = np.conj((1 / turn - turn * ((1 + width) / 2 / mapped) ** 2) * mapped / root)
            return np.stack([u.real, u.imag], axis=-1)

        focus = np.sqrt(1 - width ** 2)
        axes = np.arange(-1.51, 1.5, spacing), np.arange(-0.71, 0.7, spacing)
        x, y = np.meshgrid(*axes, indexing="ij")
        field = np.where((np.hypot(x, y / width) > 1)[..., None], velocity(x + 1j * y), np.nan)
        self.pressure = -np.sum(field ** 2, axis=-1).T.ravel() / 2
        if seed is not None:
            field = (np.nan_to_num(window_average(field))
                     + 0.01 * windowed_noise(np.random.default_rng(seed), field.shape))
        self.source = support.source(image(*axes, Velocity=spatial(field)))
        angles = np.linspace(0, 2 * np.pi, 240, endpoint=False)
        self.outline = np.c_[np.cos(angles), width * np.sin(angles)]
        self.wall = polyline(self.outline, closed=True)
        self.wall_cp = 1 - np.sum(velocity(self.outline @ [1, 1j]) ** 2, axis=-1)

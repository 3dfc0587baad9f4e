"""Whatever was done to a filter before, its result is that of a new one with the same settings."""
import random

import numpy as np

import catalog
import exact_flows
import grids
import support
from exact_flows import DRIFT, LATTICE, TIMES, X, Y, Case
from support import pv

SEED = 0
FLUID = dict(Density=[1, 3], KinematicViscosity=[0.05, 0])
LEVEL = dict(Reference=["Zero Mean", "Point"], ReferencePressure=[0, 5])
SOURCE = dict(GradientFrom=["Automatic", "Time-Resolved Velocity", "Steady Velocity",
                            "Mean Velocity", "Frozen Turbulence"],
              AccelerationArray=["Acceleration", "None"], MaskArray=["None", "Body"],
              InvertMask=[0, 1], **FLUID)
SOLVER = dict(Reference=["Zero Mean", "Point", "Known Pressure"], KnownPressureArray=["Taps"],
              EstimateUncertainty=[0, 1], WallCondition=["Free", "Automatic"], **SOURCE)
PARTICLE_METHODS = ["Gaussian Process", "Voronoi Poisson"]


def contents(proxy, time):
    """Every output's points and arrays, and the messages that it records."""
    found = {}
    for port in range(proxy.GetNumberOfOutputPorts()):
        data = support.output(proxy, port, time)
        if data.IsA("vtkDataSet"):
            found[port, "points"] = support.points(data)
            found[port, "cells"] = data.GetNumberOfCells()
        for arrays in filter(None, map(data.GetAttributes, (data.POINT, data.CELL, data.ROW))):
            for values in filter(None, map(arrays.GetArray, range(arrays.GetNumberOfArrays()))):
                if values.GetName() != "ComputeTime":
                    found[port, values.GetName()] = support.numpy_support.vtk_to_numpy(values)
        for name in ("Warnings", "Error"):
            texts = data.GetFieldData().GetAbstractArray(name)
            found[port, name] = texts and set(map(texts.GetValue, range(texts.GetNumberOfValues())))
    return found


def abort(proxy, time, delay):
    """Presses Abort at one of the progress reports of an update."""
    algorithm, reports = proxy.GetClientSideObject(), iter(range(delay))

    def on_progress(*_):
        if next(reports, None) is None:
            algorithm.SetAbortExecute(1)

    observer = algorithm.AddObserver("ProgressEvent", on_progress)
    proxy.UpdatePipeline(time)
    algorithm.RemoveObserver(observer)


class Edits(support.PipelineTest):
    def branches(self):
        """Two flows at the same points and times, from one reader."""
        cases = Case("Acceleration", drift=DRIFT), Case("Acceleration", exact_flows.potential)
        reader = support.series(self.folder, TIMES, [grids.image(
            X, Y, Body=(LATTICE[:, 0] > 0.01 + 10 * time) * 1,
            Acceleration=-LATTICE * (1 + 99 * time),
            Taps=np.where(LATTICE[:, 1] == Y[-1], time, np.nan), ExactPressure=LATTICE[:, 0],
            **{name: case.arrays(LATTICE, time)["Velocity"] for name, case in zip("AB", cases)})
            for time in TIMES])
        return [pv.Calculator(Input=reader, Function=name, ResultArrayName="Velocity")
                for name in "AB"]

    def choices(self):
        """Per filter: the number of rounds, the times, and the values that each property takes."""
        flows = self.branches()
        walls = [exact_flows.polyline(exact_flows.wall_points() + [0, y, 0]) for y in (0, 0.1)]
        tracks = [catalog.particles(Flow="Taylor-Green", Sampling="Tracks", NumberOfFrames=7,
                                    NumberOfParticles=130, Noise=0.001, Seed=k) for k in (1, 2)]
        frames = list(tracks[0].TimestepValues)[2:5]
        pressures = [pv.PressureFromGrid(Input=flow, GradientFrom="Steady Velocity")
                     for flow in flows]
        inputs = dict(Input=flows, Walls=[None, *walls])
        grid = dict(GridResolution=[0, 5], GridExtent=["This Frame", "Whole Recording"])
        return {
            "PressureFromTracks": (10, TIMES, dict(Method=PARTICLE_METHODS, RejectOutliers=[1, 0],
                                                   **grid, **inputs, **SOLVER)),
            "PressureFromGrid": (16, TIMES, dict(MedianTest=[0, 1], Smoothing=[0, 1], **inputs,
                                                 **SOLVER)),
            "MeshlessPressure": (6, TIMES, dict(DivergenceFree=[1, 0], **grid, **inputs, **SOLVER)),
            "SurfacePressure": (10, TIMES, dict(
                Input=flows, Surface=walls, Method=["Automatic", "Linear Extrapolation"],
                WettedSides=["Automatic", "One"], **SOLVER)),
            "PressureSensitivity": (3, TIMES, dict(Method=PARTICLE_METHODS[1:], Steps=[2, 3],
                                                   Input=flows, **SOURCE)),
            "ParticleNetwork": (5, TIMES, inputs),
            "PoolSnapshots": (4, TIMES, dict(Input=flows + tracks)),
            "ComparePressure": (4, TIMES, dict(Input=pressures)),
            "PressureStatistics": (5, TIMES, dict(Input=pressures, Period=[0, 0.008])),
            "FitTracks": (6, frames, dict(Input=tracks, MinimumTrackLength=[5, 7])),
            "AssimilateTracks": (2, frames, dict(Input=tracks, Effort=[0.1], GridResolution=[0, 5],
                                                 **FLUID, **LEVEL))}

    def assert_same(self, found, expected):
        self.assertEqual(found.keys(), expected.keys())
        for key, values in expected.items():
            if isinstance(values, np.ndarray):
                size = np.abs(values[np.isfinite(values)]).max(initial=0)
                np.testing.assert_allclose(found[key], values, atol=1e-6 * size, err_msg=str(key))
            else:
                self.assertEqual(found[key], values, key)

    def test_random_edits_and_aborts_leave_no_trace(self):
        choices = self.choices()
        self.assertEqual(choices.keys(), catalog.FILTERS.keys())
        for name, (rounds, times, values) in choices.items():
            draw = random.Random(f"{name} {SEED}")
            settings = {key: options[0] for key, options in values.items()}
            proxy, time, history, solved = getattr(pv, name)(**settings), times[0], [], 0
            proxy.UpdatePipeline(time)
            for _ in range(rounds):
                # The input and the time change most, as in use.
                keys = draw.choices(["Input", "time", *values], [4, 4] + [1] * len(values), k=2)
                for key in keys:
                    now, options = (time, times) if key == "time" else (settings[key], values[key])
                    value = draw.choice([other for other in options if other is not now
                                         and other != now] or options)
                    history.append((key, options.index(value)))
                    if key == "time":
                        time = value
                    else:
                        settings[key] = value
                        setattr(proxy, key, value)
                if draw.random() < 0.4:
                    history.append(("abort", draw.randrange(4)))
                    abort(proxy, time, history[-1][1])
                found, fresh = contents(proxy, time), getattr(pv, name)(**settings)
                with self.subTest(name, history=list(history)):
                    self.assert_same(found, contents(fresh, time))
                solved += found[0, "Error"] is None
                pv.Delete(fresh)
            self.assertGreater(solved, rounds / 2, name)
            self.messages.take()  # compared above

    def test_an_aborted_update_is_done_again(self):
        flow = self.branches()[0]
        for name in exact_flows.FILTERS:
            with self.subTest(name):
                proxy = exact_flows.Filters().get(name, Input=flow, AccelerationArray="None",
                                                  **exact_flows.FLUID)
                abort(proxy, 0, 0)
                self.assertEqual(
                    proxy.GetClientSideObject().GetOutputDataObject(0).GetNumberOfPoints(), 0)
                found = support.array(exact_flows.volume(proxy), "Pressure")
                self.assertLess(grids.relative_error(found, Case("").pressure(LATTICE)), 0.03)


if __name__ == "__main__":
    support.main()

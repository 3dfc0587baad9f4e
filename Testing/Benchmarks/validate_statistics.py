"""The figures of docs/statistics.md: a spectrum from noisy tracks, the zero level, and memory."""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import programs  # noqa: E402
import support  # noqa: E402
from support import array, output, pv  # noqa: E402

SIZE, SPEED, STEPS_PER_PERIOD, PERIODS = 0.02, 0.1, 16, 4
TAP, FAR = SIZE * np.array([[0, 0, 0.25], [0.75, 0.75, 0.75]])


def membrane(**settings):
    return pv.BenchmarkFlow(Flow="Oscillating Membrane", Size=SIZE, Speed=SPEED,
                            FrameInterval=SIZE / SPEED / STEPS_PER_PERIOD,
                            NumberOfFrames=STEPS_PER_PERIOD * PERIODS, **settings)


def exact_amplitude():
    """Of the first harmonic of the pressure at the tap, less that at the reference point."""
    flow = membrane(Sampling="Grid", NumberOfParticles=100000)
    probe = pv.ResampleWithDataset(SourceDataArrays=flow,
                                   DestinationMesh=support.cloud(np.array([TAP, FAR])))
    history = [np.subtract(*array(output(probe, time=time), "ExactPressure"))
               for time in flow.TimestepValues[:STEPS_PER_PERIOD]]
    return 2 * abs(np.fft.rfft(history)[1]) / STEPS_PER_PERIOD


def spectrum():
    tracks = membrane(Sampling="Tracks", NumberOfParticles=1000, Noise=0.005)
    pressure = pv.PressureFromTracks(
        Input=pv.FitTracks(Input=tracks), GridResolution=33, GridExtent="Whole Recording",
        Reference="Point", ReferencePoint=list(FAR))
    statistics = pv.PressureStatistics(Input=pressure[1], TapPoints=list(TAP))
    table = output(statistics, 2)
    frequencies, density = array(table, "Frequency"), array(table, "Tap0")
    peak = np.argmax(density)
    amplitude = np.sqrt(2 * density[peak - 1:peak + 2].sum() * frequencies[1])
    print(f"Membrane at {SPEED / SIZE:g} Hz: peak at {frequencies[peak]:g} Hz, amplitude "
          f"{amplitude:.4g} Pa, exact {exact_amplitude():.4g} Pa")


def level():
    """A steady flow with new particles in every frame, so that any fluctuation is an error."""
    flow = pv.BenchmarkFlow(Flow="Hill's Vortex", NumberOfParticles=1000, NumberOfFrames=20)
    fixed = pv.PressureFromTracks(Input=flow, GridResolution=20, GridExtent="Whole Recording")
    probe = support.source(output(fixed, 1))
    for label, pressure in (("particles", pv.PressureFromTracks(Input=flow, Probe=probe)),
                            ("grid", fixed)):
        frames = np.array([array(output(pressure, 1, time), "Pressure")
                           for time in flow.TimestepValues])
        frames = frames[:, np.isfinite(frames).all(axis=0)]
        print(f"Zero mean over the {label}: the level wanders by "
              f"{frames.mean(axis=1).std() / frames[0].std():.2%} of the RMS pressure")


def peak_memory(frames):
    """In MB, of a batch with statistics on the given number of track files."""
    with tempfile.TemporaryDirectory() as folder:
        start = np.random.default_rng(1).uniform(-1, 1, (300, 2)) @ [1, 1j]
        for frame in range(frames):
            turned = start * np.exp(0.02j * frame)
            np.savetxt(f"{folder}/{frame:04d}.csv", np.column_stack(
                [np.arange(300), np.full(300, frame), turned.real, turned.imag]),
                fmt="%d,%d,%.9f,%.9f", header="track,frame,x [m],y [m]", comments="")
        command = [programs.BUILD / "bin/trackpressure-batch", *Path(folder).glob("*.csv"),
                   "-o", f"{folder}/out", "--statistics", "--arrays", "Pressure"]
        for setting in ("FrameInterval=0.01", "GridResolution=60", "TapPoints=0,0,0",
                        "KinematicViscosity=0"):
            command += ["--set", setting]
        job = subprocess.Popen(command, env=programs.OUTSIDE, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(job.pid, 0)
        assert status == 0 and Path(folder, "out/spectra.csv").exists()
    return usage.ru_maxrss / 1024


def memory():
    few, many = peak_memory(100), peak_memory(1000)
    print(f"Batch with statistics: {few:.0f} MB for 100 frames, {many:.0f} MB for 1,000: "
          f"{many / few:.2f} times")


# Memory comes first, since a child's peak counts the size of this process when it starts.
for study in (memory, level, spectrum):
    if study.__name__ in sys.argv[1:] or not sys.argv[1:]:
        study()

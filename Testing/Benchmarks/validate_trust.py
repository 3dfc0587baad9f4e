"""RelativeUncertainty beside the real error, and the share of errors within two deviations.

Name sections as arguments to run only those: flows tunnel wake mean_flows recordings.
Figures are means over seeds, none of which the constants were chosen on.
"""
import sys
import tempfile
import unittest

import numpy as np

import wall_cases
from track_cases import TUNNEL, pv, reader_of_paths, support, tunnel_paths

array, field, output = support.array, support.field, support.output
SEEDS = range(2, 7)
ROWS = {}


def record(label, **figures):
    ROWS.setdefault(label, []).append(figures)


def print_rows():
    for label, runs in ROWS.items():
        print(f"  {label:40}", ", ".join(
            f"{name} {np.mean([run[name] for run in runs]):.3g}" for name in runs[0]), flush=True)
    ROWS.clear()


def warns(result):
    return result.GetFieldData().HasArray("Doubt")


def score(label, proxy, exact, time=None, port=0):
    summary, result = output(proxy, time=time), output(proxy, port, time)
    exact = exact(result)
    errors = array(result, "Pressure") - exact
    known = np.isfinite(errors)
    errors = support.level_free(errors[known])
    real, stated = np.std(errors) / np.std(exact[known]), field(summary, "RelativeUncertainty")
    figures = {"error %": 100 * real, "stated/error": stated / real, "warns": warns(summary)}
    if proxy.EstimateUncertainty:
        deviations = array(result, "PressureUncertainty")[known]
        figures["covered %"] = 100 * np.mean(abs(errors) < 2 * deviations)
    record(label, **figures)
    pv.Delete(proxy)


def score_wall(label, case, fluid, exact, time=None):
    """The level is that of the volume, where `case` knows the pressure there."""
    surface = pv.SurfacePressure(Input=case.source, Surface=case.wall, EstimateUncertainty=1,
                                 **fluid)
    wall, volume = (output(surface, port, time) for port in (0, 1))
    errors = array(wall, "Pressure") - exact
    errors -= np.nanmean(array(volume, "Pressure") - case.exact(volume) if time else errors)
    covered = abs(errors) < 2 * array(wall, "PressureUncertainty")
    record(f"{label}, wall", **{"covered %": 100 * np.mean(covered)})
    pv.Delete(surface)


def flows(seed):
    def exact(result):
        return array(result, "ExactPressure")

    for name in ("Hill's Vortex", "Ethier-Steinman", "Lamb-Oseen", "Taylor-Green",
                 "Potential Sphere", "Stokes Sphere"):
        for noise in (0.01, 0.1):
            settings = dict(Flow=name, NumberOfParticles=4000, Noise=noise, Seed=seed)
            cloud, grid = (pv.BenchmarkFlow(Sampling=kind, **settings)
                           for kind in ("Particles", "Grid"))
            for label, proxy in (
                    ("tracks", pv.PressureFromTracks(Input=cloud, Walls=cloud[1],
                                                     EstimateUncertainty=1)),
                    ("Voronoi", pv.PressureFromTracks(Input=cloud, Walls=cloud[1],
                                                      Method="Voronoi Poisson")),
                    ("meshless", pv.MeshlessPressure(Input=cloud, Walls=cloud[1],
                                                     EstimateUncertainty=1)),
                    ("grid", pv.PressureFromGrid(Input=grid, Walls=grid[1],
                                                 EstimateUncertainty=1))):
                score(f"{name}, {noise:g}, {label}", proxy, exact)


def tunnel(seed):
    truth = np.load(support.reference("tunnel/tunnel.npz"))
    for count in (1500, 5000):
        tracks = pv.FitTracks(Input=reader_of_paths(tunnel_paths(count), float(truth["dt"]), seed))
        for label, proxy in (
                ("tracks", pv.PressureFromTracks(Input=tracks, EstimateUncertainty=1, **TUNNEL)),
                ("meshless", pv.MeshlessPressure(Input=tracks, **TUNNEL))):
            score(f"Tunnel, {count}, {label}", proxy,
                  lambda result: truth["p"][1, array(result, "TrackId")], tracks.TimestepValues[20])


def wake(seed):
    for name in ("tracks100", "tracks400", "piv16", "piv32"):
        with tempfile.TemporaryDirectory() as folder:
            case = wall_cases.Wake(name, seed, folder)
            settings = dict(Input=case.source, Walls=case.wall, **wall_cases.WAKE_FLUID)
            solver = pv.PressureFromTracks if case.tracked else pv.PressureFromGrid
            score(f"Wake, {name}", solver(EstimateUncertainty=1, **settings), case.exact, case.time)
            score_wall(f"Wake, {name}", case, wall_cases.WAKE_FLUID, case.truth["p"], case.time)
            if name in ("tracks100", "piv16"):
                score(f"Wake, {name}, meshless", pv.MeshlessPressure(**settings), case.exact,
                      case.time)
            if name == "piv16":
                score(f"Wake, {name}, particles", pv.PressureFromTracks(**settings), case.exact,
                      case.time)


def mean_flows(seed):
    for seed in (None, seed) if seed == SEEDS[0] else (seed,):
        case = wall_cases.Airfoil(seed)
        for label, solver in (("grid", pv.PressureFromGrid), ("particles", pv.PressureFromTracks)):
            score(f"Airfoil, {'noisy' if seed else 'clean'}, {label}",
                  solver(Input=case.source, Walls=case.wall, EstimateUncertainty=1, **case.fluid),
                  lambda _, case=case: case.pressure)
        for case in (case, wall_cases.Hump(seed)):
            score_wall(f"{type(case).__name__}, {'noisy' if seed else 'clean'}", case, case.fluid,
                       case.wall_cp / 2)


def split_half(label, tracks, step, seed):
    """Halves differ by √2 times their error, and noise makes theirs √2 times that of the whole."""
    fitted = pv.FitTracks(Input=tracks)
    time = tracks.TimestepValues[step]
    whole = output(pv.PressureFromTracks(Input=fitted), time=time)
    particles = output(fitted, time=time)
    places, halves = support.points(particles), []
    chosen = np.random.default_rng(seed).random(len(places)) < 0.5
    for half in (chosen, ~chosen):
        source = support.cloud(places[half], **{name: array(particles, name)[half] for name in (
            "Velocity", "Acceleration", "AccelerationUncertainty")})
        halves.append(array(output(pv.PressureFromTracks(Input=source, Probe=support.cloud(places)),
                                   1), "Pressure"))
    estimate = np.nanstd(halves[0] - halves[1]) / 2 / np.nanstd(array(whole, "Pressure"))
    record(f"{label}, step {step}", halves=estimate, stated=field(whole, "RelativeUncertainty"),
           warns=warns(whole))


def recordings(seed):
    def files(folder, pattern):
        return sorted(map(str, support.reference(f"formats/{folder}").glob(pattern)))

    tracers = pv.ParticleTrackReader(FileName=files("openptv_ptv_is/turbulence_tracers", "ptv_is*"),
                                     LengthUnit="mm", FrameInterval=2e-3)
    for step in (0, 10, 15, 25, 35, 45, 50):
        split_half("Tracers", tracers, step, seed)
    challenge = pv.ParticleTrackReader(FileName=files("homer_da_challenge", "*.dat"),
                                       LengthUnit="mm", FrameInterval=6e-4)
    for step in (0, 12):
        split_half("Challenge", challenge, step, seed)


if __name__ == "__main__":
    sys.stdout = sys.__stdout__
    sections = {run.__name__: run for run in (flows, tunnel, wake, mean_flows, recordings)}
    with support.Messages():
        for section in [word for word in sys.argv[1:] if word in sections] or sections:
            try:
                for seed in SEEDS[:2] if section == "flows" else SEEDS:
                    sections[section](seed)
                print_rows()
            except unittest.SkipTest as reason:
                print(f"Skipped: {reason}")

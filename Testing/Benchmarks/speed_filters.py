"""The whole PressureFromTracks filter beside Qhull's triangulation alone (through SciPy).

Arguments: the particle counts. Each measurement has a process of its own."""
import json
import re
import sys
import time
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "Pipeline"))
import programs  # noqa: E402
import support  # noqa: E402
from support import pv  # noqa: E402

# The viscous term is then about a seventh of the pressure gradient.
VISCOUS = {"KinematicViscosity": 0.1}
CASES = {"defaults, water": {}, "defaults, viscous": VISCOUS,
         "with error bars": {"EstimateUncertainty": 1},
         "with a 64³ grid": {"GridResolution": 64},
         "Voronoi Poisson": {"Method": "Voronoi Poisson"}}


def particles(count, settings):
    """Ethier and Steinman's flow with 2 % noise, as plain data."""
    fluid = {name: settings[name] for name in VISCOUS if name in settings}
    flow = pv.BenchmarkFlow(Flow="Ethier-Steinman", NumberOfParticles=count, Noise=0.02, **fluid)
    return support.output(flow)


def memory(name):
    return 1024 * int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def measure(case, count):
    data = particles(count, CASES.get(case, {}))
    if case == "Qhull":
        return {"seconds": seconds(lambda: Delaunay(support.points(data)))}
    source = support.source(data)
    source.UpdatePipeline()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, result = memory("VmRSS"), {"seconds": np.inf}
    for _ in range(3 if count < 300000 else 1):
        pressure = pv.PressureFromTracks(Input=source, **CASES[case])
        spent = seconds(pressure.UpdatePipeline)
        result.setdefault("bytes", (memory("VmHWM") - before) / count)
        if spent < result["seconds"]:
            result.update(seconds=spent, stages={
                name[:-7]: pressure.FieldData[name].GetRange()[0]
                for name in pressure.FieldData.keys() if name.endswith("Seconds")})
        result["viscous"] = pressure.FieldData["ViscousShare"].GetRange()[0]
        pressure.Density = 1.2
        result["density"] = seconds(pressure.UpdatePipeline)
        pv.Delete(pressure)
        del pressure
    return result


def in_process(threads, *case):
    # Threads wait as they do for users, not as in the tests.
    environment = {**programs.OUTSIDE, "OMP_NUM_THREADS": str(threads)}
    environment.pop("OMP_WAIT_POLICY", None)
    printed = programs.run("pvpython", "--dr", __file__, "case", json.dumps(case), env=environment)
    return json.loads(printed.splitlines()[-1])


def report(counts):
    print("particles  case                 seconds  Qhull/filter  /defaults  Qhull/density  "
          "B/particle  viscous share")
    for count in counts:
        qhull = in_process(1, "Qhull", count)["seconds"]
        print(f"{count:9}  {'Qhull':19} {qhull:8.3f}")
        runs = [(case, 2) for case in CASES if count < 300000 or "with" not in case]
        plain = None
        for case, threads in runs + [(runs[0][0], 1)]:
            run = in_process(threads, case, count)
            plain = plain or run["seconds"]
            print(f"{count:9}  {case if threads == 2 else 'water, one thread':19} "
                  f"{run['seconds']:8.3f} {qhull / run['seconds']:13.2f} "
                  f"{run['seconds'] / plain:10.2f} {qhull / run['density']:14.0f} "
                  f"{run['bytes']:11.0f} {run['viscous']:14.2g}")
            print(" " * 13 + ", ".join(f"{stage} {spent:.2f}" for stage, spent
                                       in run["stages"].items() if spent >= 0.005), flush=True)


if sys.argv[1:2] == ["case"]:
    print(json.dumps(measure(*json.loads(sys.argv[2]))))
else:
    report([int(word) for word in sys.argv[1:]] or [2000, 10000, 100000, 1000000])

"""Starts the programs that a user would, with the plugin under test."""
import os
import shutil
import subprocess
import unittest
from pathlib import Path

import support

PLUGIN = Path(support.PLUGIN)
BUILD = PLUGIN.parents[2]
# pvpython starts MPI, whose variables would make other programs join its job.
OUTSIDE = {key: value for key, value in os.environ.items()
           if not key.startswith(("OMPI_", "PMIX_", "ORTE_", "PV_PLUGIN_PATH"))}
ENVIRONMENT = {**OUTSIDE, "PV_PLUGIN_PATH": str(PLUGIN.parent), "OMP_WAIT_POLICY": "passive"}
WITH_DISPLAY = ["xvfb-run", "-a", "-s", "-noreset -screen 0 1600x1000x24"]
if not shutil.which("xvfb-run"):
    WITH_DISPLAY = ["env", "VTK_DEFAULT_OPENGL_WINDOW=vtkOSOpenGLRenderWindow"]
HAS_MPI = support.servermanager.vtkProcessModule.GetProcessModule().IsMPIInitialized()


def mpirun(ranks):
    """Skips the test if this ParaView has no MPI."""
    if not HAS_MPI:
        raise unittest.SkipTest("this ParaView has no MPI")
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return ["mpirun", *as_root, "--oversubscribe", "--mca", "mpi_yield_when_idle", "1",
            "-n", str(ranks)]


def run(*command, status=0, **options):
    """Returns all that the program printed."""
    options.setdefault("env", ENVIRONMENT)
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          encoding="utf-8", errors="replace", timeout=300, **options)
    if done.returncode != status:
        raise AssertionError(f"{command} gave status {done.returncode}:\n{done.stdout}")
    return done.stdout


def run_quietly(*command, expected=(), **options):
    """The same for a ParaView program, which must log no error and no unexpected warning."""
    printed = run(*command, **options)
    unexpected = printed.count("WARN|") > sum(map(printed.count, expected))
    if unexpected or "ERR|" in printed or "Traceback" in printed:
        raise AssertionError(f"{command} complained:\n{printed}")
    return printed

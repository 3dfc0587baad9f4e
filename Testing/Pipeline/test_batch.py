"""The trackpressure-batch command."""
import csv
import json
import os
import signal
import subprocess
import time

import numpy as np

import catalog
import programs
import support
from support import array, output, pv

BATCH = programs.BUILD / "bin/trackpressure-batch"
FRAMES = 24
EMPTY_FRAME = '<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="0"/></PolyData></VTKFile>'


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


class Batch(support.PipelineTest):
    def recording(self, sparse_frame=None):
        """Particles in rigid rotation at 2 rad/s, whose pressure is 2ρr²."""
        start = np.random.default_rng(1).uniform(-1, 1, (1500, 3))
        path = self.folder / "Läufe & tracks.csv"
        with open(path, "w") as file:
            file.write("track,time [s],x [m],y [m],z [m]\n")
            for frame in range(FRAMES):
                turned = (start[:, 0] + 1j * start[:, 1]) * np.exp(0.02j * frame)
                rows = np.column_stack([np.arange(1500), np.full(1500, 0.01 * frame), turned.real,
                                        turned.imag, start[:, 2]])
                np.savetxt(file, rows[:2] if frame == sparse_frame else rows,
                           fmt="%d,%.2f,%.10f,%.10f,%.10f")
        return path

    def command(self, recording, folder):
        return [BATCH, recording, "-o", self.folder / folder, "--set", "Density=2",
                "--set", "Method=voronoi poisson", "--set", "KinematicViscosity=0"]

    def test_killing_and_resuming_on_two_ranks_gives_the_same_files(self):
        recording = self.recording()
        self.assertIn(f"{FRAMES}/{FRAMES} frames", programs.run(*self.command(recording, "whole")))
        series = pv.PVDReader(FileName=str(self.folder / "whole/pressure.pvd"))
        np.testing.assert_allclose(series.TimestepValues, 0.01 * np.arange(FRAMES), atol=1e-12)
        frame = output(series, time=0.1)
        exact = 4 * np.sum(support.points(frame)[:, :2]**2, axis=1)
        np.testing.assert_allclose(array(frame, "Pressure"), exact - exact.mean(), atol=1e-2)

        command = self.command(recording, "resumed")
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True,
                              env=programs.OUTSIDE) as job:
            while job.poll() is None and not (self.folder / "resumed/pressure_000001.vtu").exists():
                time.sleep(0.002)
            os.killpg(job.pid, signal.SIGKILL)
        self.assertLess(len(list(self.folder.glob("resumed/*.vtu"))), FRAMES)
        self.assertIn("Density was ['2.0'] and is ['3.0']",
                      programs.run(*command, "--set", "Density=3", status=2))
        self.assertIn("Resuming", programs.run(*programs.mpirun(2), *command))
        self.assertTrue(contents(self.folder / "whole") == contents(self.folder / "resumed"))

    def resume_first_release(self, name, *words, without=None, status=0):
        """Continues a folder with the settings that release 0.1 wrote, and its first frame."""
        record = json.loads((support.ROOT / f"Testing/Pipeline/batches/{name}.json").read_text())
        record["settings"].pop(without, None)
        folder = self.folder / name
        folder.mkdir(exist_ok=True)
        (folder / "settings.json").write_text(json.dumps(record))
        first = folder / "pressure_000000.vtp"
        first.write_text(EMPTY_FRAME)
        printed = programs.run(BATCH, *words, "-o", folder, status=status)
        self.assertEqual(first.read_text(), EMPTY_FRAME)
        return printed

    def test_folders_of_the_first_release_resume(self):
        tracks = [catalog.DATA / "sphere-tracks.csv", "--frames", "0:1"]
        for name, words in {
                "tracks": [*tracks, "--set", "Density=1.204", "--set",
                           "KinematicViscosity=1.516e-5"],
                "meshless": [*tracks, "--filter", "MeshlessPressure"],
                "surface": [*tracks, "--surface", self.triangle()],
                "grid": [catalog.DATA / "cells-piv.csv", "--filter", "PressureFromGrid"]}.items():
            with self.subTest(name):
                self.assertIn("Resuming: 1 of", self.resume_first_release(name, *words))

    def test_a_property_that_a_folder_predates_must_keep_its_default(self):
        self.assertIn("Density was not set and is ['3.0']", self.resume_first_release(
            "grid", catalog.DATA / "cells-piv.csv", "--filter", "PressureFromGrid", "--set",
            "Density=3", without="1 PressureFromGrid.Density", status=2))

    def triangle(self):
        path = self.folder / "wall.obj"
        path.write_text("v 0 0 0\nv 0.01 0 0\nv 0 0.01 0\nf 1 2 3\n")
        return path

    def test_a_failed_frame_is_reported_and_the_others_are_kept(self):
        printed = programs.run(*self.command(self.recording(sparse_frame=5), "out"),
                               "--frames", "4:7", status=1)
        self.assertIn("Frame 5 (t = 0.05 s) failed", printed)
        self.assertEqual(sorted(contents(self.folder / "out")), [
            "pressure.pvd", "pressure_000004.vtu", "pressure_000005.failed", "pressure_000006.vtu",
            "settings.json"])

    def test_a_state_gives_the_loads_of_every_frame(self):
        flow = catalog.particles(Flow="Accelerating Sphere", NumberOfFrames=2)
        surface = pv.SurfacePressure(Input=flow, Surface=flow[1])
        pv.SaveState(str(self.folder / "loads.pvsm"))
        programs.run(BATCH, "--state", self.folder / "loads.pvsm", "-o", self.folder / "out")
        with open(self.folder / "out/table.csv") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual([float(row["Time"]) for row in rows], list(flow.TimestepValues))
        np.testing.assert_allclose(float(rows[1]["Fz"]),
                                   array(output(surface, 2, flow.TimestepValues[1]), "Fz")[0])

    def test_mistakes_are_refused_before_anything_is_written(self):
        start = [BATCH, catalog.DATA / "sphere-tracks.csv", "-o", self.folder / "out"]
        self.assertIn("No stage has", programs.run(*start, "--set", "Densty=2", status=2))
        self.assertIn("Zero Mean", programs.run(*start, "--set", "Reference=Up", status=2))
        self.assertFalse((self.folder / "out").exists())


if __name__ == "__main__":
    support.main()

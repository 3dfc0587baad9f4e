"""The trackpressure-batch command."""
import csv
import json
import os
import signal
import subprocess
import time

import numpy as np
from vtkmodules.vtkCommonCore import vtkStringArray

import catalog
import programs
import support
from support import array, output, pv
from trackpressure import batch, batch_pipeline
from trackpressure.batch_folder import Folder
from trackpressure.batch_outputs import Outputs, summary_of

BATCH = programs.BUILD / "bin/trackpressure-batch"
FRAMES, PARTICLES = 12, 800
PIV = [catalog.DATA / "cells-piv.csv", "--filter", "PressureFromGrid"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def table(path):
    with open(path) as file:
        return list(csv.DictReader(file))


class Batch(support.PipelineTest):
    def recording(self, sparse_frame=None):
        """Particles in rigid rotation at 2 rad/s, whose pressure is 2ρr²."""
        start = np.random.default_rng(1).uniform(-1, 1, (PARTICLES, 3))
        path = self.folder / "Läufe & tracks.csv"
        with open(path, "w") as file:
            file.write("track,time [s],x [m],y [m],z [m]\n")
            for frame in range(FRAMES):
                turned = (start[:, 0] + 1j * start[:, 1]) * np.exp(0.02j * frame)
                rows = np.column_stack([np.arange(PARTICLES), np.full(PARTICLES, 0.01 * frame),
                                        turned.real, turned.imag, start[:, 2]])
                np.savetxt(file, rows[:2] if frame == sparse_frame else rows,
                           fmt="%d,%.2f,%.10f,%.10f,%.10f")
        return path

    def command(self, recording, folder):
        return [BATCH, recording, "-o", self.folder / folder, "--set", "Density=2",
                "--set", "Method=voronoi poisson", "--set", "KinematicViscosity=0"]

    def test_killing_and_resuming_on_two_ranks_gives_the_same_files_and_statistics(self):
        recording = self.recording()
        grid = ["--statistics", "--set", "GridResolution=9", "--set", "TapPoints=0.5,0,0"]
        self.assertIn(f"{FRAMES}/{FRAMES} frames",
                      programs.run(*self.command(recording, "whole"), *grid))
        series = pv.PVDReader(FileName=str(self.folder / "whole/pressure.pvd"))
        np.testing.assert_allclose(series.TimestepValues, 0.01 * np.arange(FRAMES), atol=1e-12)
        frame = output(series, time=0.1)
        error = array(frame, "Pressure") - 4 * np.sum(support.points(frame)[:, :2]**2, axis=1)
        np.testing.assert_allclose(support.level_free(error), 0, atol=1e-2)
        grids = pv.PVDReader(FileName=str(self.folder / "whole/probe.pvd"))
        frames = [array(output(grids, time=time), "Pressure") for time in grids.TimestepValues]
        mean = array(output(pv.OpenDataFile(str(self.folder / "whole/statistics.vtu"))),
                     "MeanPressure")
        np.testing.assert_allclose(mean, np.ma.masked_invalid(frames).mean(0).filled(np.nan),
                                   atol=1e-12)
        self.assertEqual(len(table(self.folder / "whole/spectra.csv")), FRAMES // 2 + 1)

        command = [*self.command(recording, "resumed"), *grid]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True,
                              env=programs.OUTSIDE) as job:
            while job.poll() is None and not (self.folder / "resumed/pressure_000001.vtu").exists():
                time.sleep(0.002)
            try:
                with self.assertRaisesRegex(batch_pipeline.Refusal, "Another run"):
                    Folder(self.folder / "resumed").acquire()
            finally:
                os.killpg(job.pid, signal.SIGKILL)
        self.assertLess(len(list(self.folder.glob("resumed/pressure*.vtu"))), FRAMES)
        self.assertIn("Density was ['2.0'] and is ['3.0']",
                      programs.run(*command, "--set", "Density=3", status=2))
        self.assertIn("Resuming", programs.run(*programs.mpirun(2), *command))
        self.assertTrue(contents(self.folder / "whole") == contents(self.folder / "resumed"))

    def resume_first_release(self, name, *words, without=None):
        """Opens a folder that has a frame, and the settings that release 0.1 wrote."""
        record = json.loads((support.ROOT / f"Testing/Pipeline/batches/{name}.json").read_text())
        record["settings"].pop(without, None)
        (self.folder / "settings.json").write_text(json.dumps(record))
        (self.folder / "pressure_000000.vtp").touch()
        arguments = batch.parse([*map(str, words), "-o", str(self.folder)])
        result = batch_pipeline.build(arguments).result
        made = batch_pipeline.fingerprint(result)
        Outputs(result, arguments).add_to(made)
        Folder(self.folder).open(made, range(2))

    def test_folders_of_the_first_release_resume(self):
        tracks = catalog.DATA / "sphere-tracks.csv"
        self.resume_first_release("tracks", tracks, "--set", "Density=1.204", "--set",
                                  "KinematicViscosity=1.516e-5")
        self.resume_first_release("tracks", tracks, "--set", "Fluid=air")
        self.resume_first_release("meshless", tracks, "--filter", "MeshlessPressure")
        self.resume_first_release("surface", tracks, "--surface", self.triangle())
        self.resume_first_release("grid", *PIV)

    def test_a_setting_that_a_folder_predates_must_keep_its_default(self):
        with self.assertRaisesRegex(batch_pipeline.Refusal, "Density was not set"):
            self.resume_first_release("grid", *PIV, "--set", "Density=3",
                                      without="1 PressureFromGrid.Density")
        with self.assertRaisesRegex(batch_pipeline.Refusal, "--precision was not set"):
            self.resume_first_release("grid", *PIV, "--precision", "single")

    def test_a_frame_of_the_first_release_is_kept_and_gains_its_grid(self):
        command = [*self.command(self.recording(), "out"), "--set", "GridResolution=6",
                   "--frames", "3:5"]
        programs.run(*command)
        before = contents(self.folder / "out")
        for name in ("probe_000003.vtu", "summary_000003.json", "probe.pvd", "frames.csv"):
            (self.folder / "out" / name).unlink()
        written = (self.folder / "out/pressure_000003.vtu").stat().st_mtime_ns
        self.assertIn("Resuming: 1 of 2", programs.run(*command))
        self.assertEqual((self.folder / "out/pressure_000003.vtu").stat().st_mtime_ns, written)
        del before["summary_000003.json"]
        self.assertTrue(contents(self.folder / "out") == before)

    def test_doubtful_frames_are_listed_by_cause(self):
        folder = Folder(self.folder)
        for frame, doubt in enumerate(["=noise", "=noise", "", "the end", "=noise"]):
            data = support.point_set(np.eye(3))
            support.add_arrays(data.GetFieldData(), RelativeUncertainty=[0.1 * frame])
            text = vtkStringArray()
            text.SetName("Doubt")
            text.InsertNextValue(doubt)
            data.GetFieldData().AddArray(text)
            folder.store(frame, {"pressure": data}, summary_of([data]))
        self.assertEqual(batch.doubts(folder.join_summaries([0, 1, 2, 3, 4]))[1:],
                         ["  0-1, 4: =noise", "  3: the end"])
        row = table(self.folder / "frames.csv")[4]
        self.assertEqual((row["RelativeUncertainty"], row["Doubt"]), ("0.4", "'=noise"))

    def test_a_written_frame_is_not_kept_in_memory(self):
        first, second = support.point_set(np.eye(3)), support.point_set(np.eye(3))
        owners = first.GetPoints().GetReferenceCount()
        for frame, data in enumerate((first, second)):
            Folder(self.folder).store(frame, {"pressure": data}, summary_of([data]))
        self.assertEqual(first.GetPoints().GetReferenceCount(), owners)

    def triangle(self):
        path = self.folder / "wall.obj"
        path.write_text("v 0 0 0\nv 0.01 0 0\nv 0 0.01 0\nf 1 2 3\n")
        return path

    def test_a_failed_frame_is_reported_and_the_others_are_kept(self):
        printed = programs.run(*self.command(self.recording(sparse_frame=5), "out"),
                               "--frames", "4:7", status=1)
        self.assertIn("Frame 5 (t = 0.05 s) failed", printed)
        self.assertEqual(sorted(contents(self.folder / "out")), [
            "frames.csv", "pressure.pvd", "pressure_000004.vtu", "pressure_000005.failed",
            "pressure_000006.vtu", "settings.json", "summary_000004.json", "summary_000006.json"])
        self.assertEqual([bool(row["Error"]) for row in table(self.folder / "out/frames.csv")],
                         [False, True, False])

    def test_a_state_gives_the_loads_of_every_frame_and_its_statistics(self):
        flow = catalog.particles(Flow="Accelerating Sphere", NumberOfFrames=2,
                                 NumberOfParticles=1000)
        surface = pv.SurfacePressure(Input=flow, Surface=flow[1])
        statistics = pv.PressureStatistics(Input=surface)
        pv.SaveState(str(self.folder / "loads.pvsm"))
        out = self.folder / "out"
        programs.run(BATCH, "--state", self.folder / "loads.pvsm", "-o", out, "--outputs", "Volume",
                     "--arrays", "Pressure", "--precision", "single")
        rows = table(out / "table.csv")
        self.assertEqual([float(row["Time"]) for row in rows], list(flow.TimestepValues))
        np.testing.assert_allclose(float(rows[1]["Fz"]),
                                   array(output(surface, 2, flow.TimestepValues[1]), "Fz")[0])
        volume = output(pv.PVDReader(FileName=str(out / "volume.pvd")))
        self.assertEqual(volume.GetPointData().GetNumberOfArrays(), 1)
        self.assertEqual(array(volume, "Pressure").dtype, np.float32)
        expected = array(output(statistics), "MeanPressure")
        np.testing.assert_allclose(
            array(output(pv.OpenDataFile(str(out / "statistics.vtp"))), "MeanPressure"), expected,
            atol=1e-6 * np.nanmax(np.abs(expected)))

    def test_mistakes_are_refused_before_anything_is_written(self):
        start = [BATCH, catalog.DATA / "sphere-tracks.csv", "-o", self.folder / "out"]
        self.assertIn("No stage has", programs.run(*start, "--set", "Densty=2", status=2))
        self.assertIn("Zero Mean", programs.run(*start, "--set", "Reference=Up", status=2))
        self.assertFalse((self.folder / "out").exists())


if __name__ == "__main__":
    support.main()

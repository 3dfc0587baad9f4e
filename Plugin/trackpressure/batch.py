"""trackpressure-batch: every frame of a recording to a file, shared among MPI ranks."""
import argparse
import datetime
import itertools
import os
import sys
import time
from typing import Any, Callable, NoReturn, Optional

from vtkmodules.vtkCommonCore import vtkIntArray, vtkLogger, vtkOutputWindow
from vtkmodules.vtkParallelCore import vtkDummyController, vtkMultiProcessController

from trackpressure import batch_pipeline, batch_statistics
from trackpressure.batch_folder import Folder
from trackpressure.batch_outputs import Outputs, summary_of, texts
from trackpressure.batch_pipeline import Refusal
from trackpressure.proxies import PRESSURE_FILTERS, upstream

MOST_CAUSES_LISTED = 8
EXAMPLE = """examples:
  mpirun -n 8 trackpressure-batch run1/ptv_is.* -o run1-pressure --set FrameInterval=0.002
  trackpressure-batch run1.dat -o run1-grid --set GridResolution=60 --statistics --arrays Pressure

Run the same command again to resume. Exit status: 0 all done, 1 some frames failed, 2 refused."""


def frame_slice(text: str) -> slice:
    if not 1 <= text.count(":") <= 2 or text.endswith(":0") and text.count(":") == 2:
        raise ValueError(text)
    return slice(*(int(part) if part else None for part in text.split(":")))


def name_list(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="trackpressure-batch", epilog=EXAMPLE, allow_abbrev=False,
        description="Takes every frame of a recording to pressure.",
        formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="track or PIV files of one recording")
    add("-o", "--output", required=True, metavar="FOLDER",
        help="gets pressure.pvd, frames.csv and the files of each frame")
    add("--filter", choices=PRESSURE_FILTERS, metavar="NAME",
        help="PressureFromTracks (default), AssimilateTracks, MeshlessPressure, SurfacePressure "
             "(default with --surface), or PressureFromGrid for PIV files")
    add("--set", action="append", default=[], metavar="[STAGE.]PROPERTY=VALUE",
        help="such as Density=1.2 or FitTracks.Method=Polynomial; without STAGE, the last stage "
             "that has the property")
    add("--no-fit", action="store_true", help="use the files' own velocities and accelerations")
    add("--walls", action="append", metavar="FILE", help="solid boundaries, in metres")
    add("--surface", action="append", metavar="FILE", help="the body for SurfacePressure")
    add("--probe", action="append", metavar="FILE", help="points at which to evaluate the pressure")
    add("--state", metavar="FILE.pvsm", help="take the pipeline from a state, in place of FILE")
    add("--source", metavar="NAME", help="the state's filter to write (default: the pressure one)")
    add("--frames", type=frame_slice, default=slice(None), metavar="FIRST:END[:STEP]",
        help="counted from 0, END excluded (default: all)")
    add("--outputs", type=name_list, action="extend", metavar="NAME,...",
        help="further outputs to write, such as Volume; a grid, a probe and tables always are")
    add("--arrays", type=name_list, action="extend", metavar="NAME,...",
        help="the point and cell arrays to write (default: all)")
    add("--precision", choices=("double", "single"), default="double",
        help="of the frames' arrays and points (default: double)")
    add("--statistics", action="store_true",
        help="add PressureStatistics of the grid, the probe or the surface; --set Period=T gives "
             "phase averages, and --set TapPoints=X,Y,Z,... histories and spectra")
    arguments = parser.parse_intermixed_args(words)
    if bool(arguments.files) == bool(arguments.state):
        parser.error("give either the recording's files or --state")
    if arguments.state and (arguments.filter or arguments.walls or arguments.surface
                            or arguments.probe or arguments.no_fit):
        parser.error("--state excludes --filter, --walls, --surface, --probe and --no-fit")
    return arguments


class Console:
    """Messages, and a progress bar that is redrawn on a terminal and repeated seldom in a log."""

    def __init__(self) -> None:
        self.live = sys.stderr.isatty()
        self.start = time.monotonic()
        self.drawn = -float("inf")

    def say(self, text: str) -> None:
        sys.stderr.write(("\r\033[K" if self.live else "") + text + "\n")
        sys.stderr.flush()

    def is_due(self) -> bool:
        return time.monotonic() - self.drawn > (0.5 if self.live else 10)

    def draw(self, done: int, total: int, resumed: int) -> None:
        self.drawn = time.monotonic()
        pace = (self.drawn - self.start) / max(done - resumed, 1)
        left = datetime.timedelta(seconds=round(pace * (total - done)))
        bar = f"[{'#' * (30 * done // total):-<30}] {done}/{total} frames, {left} left"
        sys.stderr.write(f"\r\033[K{bar}" if self.live and done < total else
                         ("\r\033[K" if self.live else "") + bar + "\n")
        sys.stderr.flush()


class Frames:
    """Computes single frames on this rank alone, and keeps VTK's messages."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []
        window = vtkOutputWindow()
        window.SetDisplayModeToNever()
        window.AddObserver("ErrorEvent", self.collector(self.errors))
        window.AddObserver("WarningEvent", self.collector(self.warnings))
        vtkOutputWindow.SetInstance(window)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        self.pipeline = batch_pipeline.build(arguments)
        self.stages = [stage.GetClientSideObject() for stage in upstream(self.pipeline.result)]
        self.algorithm = self.stages[-1]
        self.algorithm.UpdateDataObject()
        self.outputs = Outputs(self.pipeline.result, arguments, self.pipeline.statistics_port)
        if self.pipeline.statistics:
            batch_statistics.check(self.pipeline, self.outputs)
        self.algorithm.UpdateInformation()
        information = self.algorithm.GetOutputInformation(0)
        steps = information.Get(self.algorithm.GetExecutive().TIME_STEPS())
        self.times: list[float] = list(steps or [0.0])

    @staticmethod
    def collector(messages: list[str]) -> Callable[..., None]:
        def collect(_: Any, __: str, text: Optional[str]) -> None:
            messages.append((text or "").split("): ", 1)[-1].strip())
        setattr(collect, "CallDataType", "string0")
        return collect

    def store(self, frame: int, folder: Folder) -> Optional[str]:
        """Returns why the frame failed, if it did."""
        self.errors.clear()
        self.algorithm.UpdateTimeStep(self.times[frame], 0, 1, 0)
        stages = [stage.GetOutputDataObject(0) for stage in self.stages]
        # A filter logs a repeated error only once, but marks every output that it affects.
        self.errors[:0] = [error for data in stages for error in texts(data, "Error")]
        try:
            if not self.errors:
                folder.store(frame, self.outputs.collect(self.algorithm), summary_of(stages))
                return None
        except OSError as error:
            self.errors.append(str(error))
        folder.store_failure(frame, self.errors[0])
        return self.errors[0]


def any_rank(world: Any, flag: bool) -> bool:
    """Waits for all ranks."""
    own, combined = vtkIntArray(), vtkIntArray()
    own.InsertNextValue(int(flag))
    if world.GetNumberOfProcesses() == 1:
        return flag
    world.AllReduce(own, combined, 0)  # vtkCommunicator::MAX_OP
    return bool(combined.GetValue(0))


def in_runs(frames: list[int]) -> str:
    """Such as "0-2, 7"."""
    runs = [[frame for _, frame in run] for _, run in
            itertools.groupby(enumerate(frames), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def doubts(rows: list[dict[str, Any]]) -> list[str]:
    """The lines that list the doubtful frames, by cause."""
    causes: dict[str, list[int]] = {}
    for row in rows:
        if row["Doubt"]:
            causes.setdefault(row["Doubt"], []).append(row["Frame"])
    if not causes:
        return []
    listed = sorted(causes.items(), key=lambda item: -len(item[1]))
    others = sorted(frame for _, frames in listed[MOST_CAUSES_LISTED:] for frame in frames)
    listed[MOST_CAUSES_LISTED:] = [("other causes", others)] * bool(others)
    return [f"{sum(map(len, causes.values()))} of {len(rows)} frames are doubtful; see frames.csv:",
            *(f"  {in_runs(frames)}: {cause}" for cause, frames in listed)]


def conclude(frames: Frames, folder: Folder, wanted: range, console: Console) -> int:
    """Writes the files that span the frames, on the first rank. Returns the exit status."""
    failed = sorted(frame for frame in folder.frames(failed=True) if frame in wanted)
    console.draw(len(wanted), len(wanted), 0)
    folder.write_indices(frames.outputs.datasets, frames.times)
    folder.join_tables(frames.times)
    rows = folder.join_summaries(frames.times)
    console.say(f"Wrote {len(wanted) - len(failed)} frames to "
                f"{' and '.join(str(folder.index(name)) for name in frames.outputs.datasets)}.")
    status = 1 if failed else 0
    if frames.pipeline.statistics and folder.frames():
        try:
            written = batch_statistics.write(frames.pipeline, frames.outputs, folder)
            console.say(f"Wrote {', '.join(written)}, of {len(folder.frames())} frames.")
        except Refusal as error:
            console.say(f"The statistics failed: {error}")
            status = 1
        for warning in frames.warnings:
            console.say(f"Statistics: warning: {warning}")
    for line in doubts(rows):
        console.say(line)
    if failed:
        console.say(f"{len(failed)} failed, first frame {failed[0]}; see the .failed files.")
    return status


def process(frames: Frames, folder: Folder, wanted: range, world: Any, console: Console) -> int:
    rank, ranks = world.GetLocalProcessId(), world.GetNumberOfProcesses()
    finished = folder.finished(frames.outputs.datasets)
    todo = [frame for frame in wanted if frame not in finished]
    any_rank(world, False)  # no rank writes before all have listed
    if rank == 0 and len(todo) < len(wanted):
        console.say(f"Resuming: {len(wanted) - len(todo)} of {len(wanted)} frames are done.")

    def report() -> int:
        ended = folder.finished(frames.outputs.datasets) | folder.frames(failed=True).keys()
        done = sum(frame in ended for frame in wanted)
        if console.is_due() and done < len(wanted):
            console.draw(done, len(wanted), len(wanted) - len(todo))
            folder.write_indices(frames.outputs.datasets, frames.times)
        return done

    # Consecutive frames share most of their track windows, so each rank takes one stretch.
    for frame in todo[len(todo) * rank // ranks:len(todo) * (rank + 1) // ranks]:
        error = frames.store(frame, folder)
        for warning in frames.warnings:
            console.say(f"Frame {frame}: warning: {warning}")
        frames.warnings.clear()
        if error:
            console.say(f"Frame {frame} (t = {frames.times[frame]:g} s) failed: {error}")
        if rank == 0 and console.is_due():
            report()
    while rank == 0 and report() < len(wanted):
        time.sleep(0.1)
    any_rank(world, False)
    return int(any_rank(world, rank == 0 and conclude(frames, folder, wanted, console) != 0))


def run(arguments: argparse.Namespace, world: Any) -> int:
    console, folder = Console(), Folder(arguments.output)
    refused = False
    try:
        frames = Frames(arguments)
        wanted = range(len(frames.times))[arguments.frames]
        if not wanted:
            raise Refusal(f"--frames selects none of the {len(frames.times)} frames, which are "
                          "counted from 0.")
        if world.GetLocalProcessId() == 0:
            made = batch_pipeline.fingerprint(frames.pipeline.result)
            frames.outputs.add_to(made)
            if not folder.acquire():
                console.say(f"Warning: {folder.path} cannot be locked. Start no second run there.")
            folder.open(made, wanted)
    except (Refusal, OSError) as error:
        refused = True
        if world.GetLocalProcessId() == 0 or isinstance(error, OSError):
            console.say(f"trackpressure-batch: {error}")
    try:
        return 2 if any_rank(world, refused) else process(frames, folder, wanted, world, console)
    finally:
        folder.release()


def main(words: list[str]) -> NoReturn:
    """Ends the process itself, since pvbatch cannot both set a status and finalise MPI."""
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    # With the ranks hidden from the pipeline, no reader or filter waits for the others.
    world, alone = vtkMultiProcessController.GetGlobalController(), vtkDummyController()
    vtkMultiProcessController.SetGlobalController(alone)
    try:
        status = run(parse(words), world)
    except SystemExit as usage:
        status = 2 if usage.code else 0
    except Exception as error:
        print(f"trackpressure-batch: stopped: {error}", file=sys.stderr, flush=True)
        # Finalising would wait for ranks that are waiting for this one.
        os._exit(2 if isinstance(error, Refusal) else 1)
    sys.stdout.flush()
    any_rank(world, False)
    world.Finalize()
    os._exit(status)

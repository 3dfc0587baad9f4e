"""The output folder of a batch. A file appears under its final name only when it is whole."""
import contextlib
import csv
import errno
import fcntl
import functools
import json
import os
import re
from pathlib import Path
from typing import Any, Iterator, Optional

from vtkmodules.vtkIOXML import vtkXMLDataObjectWriter, vtkXMLGenericDataObjectReader
from vtkmodules.vtkIOXML import vtkXMLTableReader

from trackpressure.batch_outputs import MAIN, TABLE, array_names, summary_of
from trackpressure.batch_pipeline import Fingerprint, Refusal

FORMAT_VERSION = 1
FRAME = re.compile(r"(\w+)_(\d+)\.(vt[a-z]+|failed)")


@contextlib.contextmanager
def atomically(path: Path) -> Iterator[Path]:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield partial
        with open(partial, "rb") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomically(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace")


def write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    def inert(value: Any) -> Any:
        """A spreadsheet would run text that starts like a formula."""
        return "'" + value if isinstance(value, str) and value.startswith(tuple("=+-@")) else value

    names = list({name: 0 for row in rows for name in row})
    with atomically(path) as partial, \
            open(partial, "w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(inert, names))
        writer.writerows([inert(row.get(name)) for name in names] for row in rows)


def rows_of(table: Any) -> list[dict[str, Any]]:
    columns = [table.GetColumn(i) for i in range(table.GetNumberOfColumns())]
    return [{column.GetName(): column.GetValue(row) for column in columns
             if column.GetNumberOfComponents() == 1} for row in range(table.GetNumberOfRows())]


def read_data(path: Path) -> Any:
    reader = vtkXMLTableReader() if path.suffix == ".vtt" else vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutputDataObject(0)


@functools.lru_cache(maxsize=None)
def writer_for(data_type: int) -> Any:
    """One for each type, since Python never frees what NewWriter returns, nor the data it holds."""
    return vtkXMLDataObjectWriter.NewWriter(data_type)


def write_data(stem: Path, data: Any) -> str:
    """Returns the file's name."""
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    # Without stage times, a frame's file is the same in every run.
    fields = copy.GetFieldData()
    for name in array_names(fields):
        if name.endswith("Seconds"):
            fields.RemoveArray(name)
    writer = writer_for(copy.GetDataObjectType())
    if writer is None:
        raise OSError(f"A {copy.GetClassName()} cannot be written. Apply Merge Blocks to it.")
    writer.SetInputDataObject(copy)
    # ParaView 5.11 with a current Expat cannot read the default, appended data.
    writer.SetDataModeToBinary()
    writer.SetCompressorTypeToLZ4()
    writer.SetHeaderTypeToUInt64()
    path = stem.with_suffix("." + writer.GetDefaultFileExtension())
    with atomically(path) as partial:
        writer.SetFileName(str(partial))
        if not writer.Write() or writer.GetErrorCode():
            raise OSError(f"Writing {stem.name} failed. Check the free space in {stem.parent}.")
    return path.name


class Folder:
    def __init__(self, path: str) -> None:
        self.path = Path(path)
        self.lock: Optional[int] = None

    def stem(self, frame: int, name: str = MAIN) -> Path:
        return self.path / f"{name}_{frame:06d}"

    def index(self, name: str = MAIN) -> Path:
        return self.path / f"{name}.pvd"

    def frames(self, name: str = MAIN, failed: bool = False) -> dict[int, str]:
        """The file names of an output's finished frames, or of the failed ones' messages."""
        matches = filter(None, map(FRAME.fullmatch, os.listdir(self.path)))
        return {int(match[2]): match[0] for match in matches
                if match[1] == name and (match[3] == "failed") == failed}

    def finished(self, names: list[str]) -> set[int]:
        """The frames that have all these outputs."""
        return set.intersection(*(set(self.frames(name)) for name in names))

    def acquire(self) -> bool:
        """Keeps other runs out. The system drops the lock when this process ends, however it does.
        False if the file system has no locks."""
        self.path.mkdir(parents=True, exist_ok=True)
        path = self.path / ".lock"
        while self.lock is None:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                os.close(descriptor)
                if error.errno not in (errno.EAGAIN, errno.EACCES):
                    return False
                raise Refusal(f"Another run is writing into {self.path}. Wait for it to end, or "
                              "give another --output folder.") from None
            # A run that was just ending may have removed the file that this one opened.
            with contextlib.suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), path.stat()):
                    self.lock = descriptor
            if self.lock is None:
                os.close(descriptor)
        return True

    def release(self) -> None:
        if self.lock is not None:
            (self.path / ".lock").unlink(missing_ok=True)
            os.close(self.lock)
            self.lock = None

    def open(self, made: Fingerprint, frames: range) -> None:
        """Starts a batch, or checks that this one continues the one that is there."""
        record = self.path / "settings.json"
        if self.frames():
            if difference := self.difference(record, made):
                raise Refusal(f"{self.path} holds frames made with other settings: {difference}. "
                              "Use the same settings to resume, or another --output folder.")
        else:
            write_text(record, json.dumps({"format": FORMAT_VERSION, "settings": made.settings},
                                          indent=1) + "\n")
        retried = [self.path / name for frame, name in self.frames(failed=True).items()
                   if frame in frames]
        for path in (*retried, *self.path.glob(".*.partial")):
            path.unlink(missing_ok=True)

    @staticmethod
    def difference(record: Path, made: Fingerprint) -> Optional[str]:
        settings = made.settings
        try:
            stored = json.loads(record.read_text(encoding="utf-8"))["settings"]
            names = [name for name in stored if stored[name] != settings.get(name)]
        except (OSError, ValueError, KeyError, TypeError):
            return f"{record.name} is missing or damaged"
        if not names:
            # The stored frames stand for the default of a property that came with a later release.
            added = sorted(made.changed - stored.keys())
            return f"{added[0].partition(' ')[2]} was not set and is {settings[added[0]]}" \
                if added else None
        before, now = stored[names[0]], settings.get(names[0], [])
        if max(len(before), len(now)) > 5:
            before, now = ([v for v in a if v not in set(b)][:1] for a, b in
                           ((before, now), (now, before)))
        return f"{names[0].partition(' ')[2]} was {before} and is {now}"

    def store(self, frame: int, outputs: dict[str, Any], summary: dict[str, Any]) -> None:
        """A frame that is there already only gains the outputs that it lacks."""
        kept = self.has(frame, MAIN, outputs[MAIN])
        for name, data in outputs.items():
            if name != MAIN and not (kept and self.has(frame, name, data)):
                write_data(self.stem(frame, name), data)
        if not kept:
            write_text(self.stem(frame, "summary").with_suffix(".json"), json.dumps(summary) + "\n")
            write_data(self.stem(frame), outputs[MAIN])  # last, as it marks the frame done

    def has(self, frame: int, name: str, data: Any) -> bool:
        writer = writer_for(data.GetDataObjectType())
        return bool(writer) and \
            self.stem(frame, name).with_suffix("." + writer.GetDefaultFileExtension()).exists()

    def store_failure(self, frame: int, message: str) -> None:
        write_text(self.stem(frame).with_suffix(".failed"), message + "\n")

    def write_indices(self, names: list[str], times: list[float]) -> None:
        finished = self.frames()
        for name in names:
            entries = "".join(f'    <DataSet timestep="{times[frame]!r}" file="{file}"/>\n'
                              for frame, file in sorted(self.frames(name).items())
                              if frame < len(times) and frame in finished)
            write_text(self.index(name), '<VTKFile type="Collection" version="0.1">\n'
                       f"  <Collection>\n{entries}  </Collection>\n</VTKFile>\n")

    def join_tables(self, times: list[float]) -> None:
        """One CSV file of every frame's table, such as the loads."""
        finished = self.frames()
        rows = [{"Time": times[frame], **row} for frame, file in sorted(self.frames(TABLE).items())
                if frame < len(times) and frame in finished
                for row in rows_of(read_data(self.path / file))]
        if rows:
            write_csv(self.path / "table.csv", rows)

    def join_summaries(self, times: list[float]) -> list[dict[str, Any]]:
        """Writes frames.csv, and returns its rows."""
        finished, failed = self.frames(), self.frames(failed=True)
        rows = []
        for frame in sorted(frame for frame in {*finished, *failed} if frame < len(times)):
            summary, error = summary_of([]), ""
            if frame in failed:
                error = (self.path / failed[frame]).read_text("utf-8", "replace").strip()
            if frame in finished:
                try:
                    summary = json.loads(
                        self.stem(frame, "summary").with_suffix(".json").read_text("utf-8"))
                except (OSError, ValueError):  # the first release wrote none
                    summary = summary_of([read_data(self.path / finished[frame])])
            rows.append({"Frame": frame, "Time": times[frame], **summary,
                         "Warnings": " | ".join(summary["Warnings"]), "Error": error})
        write_csv(self.path / "frames.csv", rows)
        return rows

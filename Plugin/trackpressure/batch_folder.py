"""The output folder of a batch. A file appears under its final name only when it is whole."""
import contextlib
import csv
import json
import os
import re
from pathlib import Path
from typing import Any, Iterator, Optional

from vtkmodules.vtkIOXML import vtkXMLDataObjectWriter, vtkXMLTableReader

from trackpressure.batch_pipeline import Fingerprint, Refusal

FORMAT_VERSION = 1
FRAME = re.compile(r"pressure_(\d+)\.(vt[a-z]+|failed)")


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


def write_data(stem: Path, data: Any) -> None:
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    # Without stage times, a frame's file is the same in every run.
    fields = copy.GetFieldData()
    for name in [fields.GetArrayName(i) for i in range(fields.GetNumberOfArrays())]:
        if name and name.endswith("Seconds"):
            fields.RemoveArray(name)
    writer = vtkXMLDataObjectWriter.NewWriter(copy.GetDataObjectType())
    if writer is None:
        raise OSError(f"A {copy.GetClassName()} cannot be written. Apply Merge Blocks to it.")
    writer.SetInputDataObject(copy)
    # ParaView 5.11 with a current Expat cannot read the default, appended data.
    writer.SetDataModeToBinary()
    writer.SetCompressorTypeToLZ4()
    writer.SetHeaderTypeToUInt64()
    with atomically(stem.with_suffix("." + writer.GetDefaultFileExtension())) as partial:
        writer.SetFileName(str(partial))
        if not writer.Write() or writer.GetErrorCode():
            raise OSError(f"Writing {stem.name} failed. Check the free space in {stem.parent}.")


class Folder:
    def __init__(self, path: str) -> None:
        self.path = Path(path)

    def stem(self, frame: int, name: str = "pressure") -> Path:
        return self.path / f"{name}_{frame:06d}"

    def frames(self, failed: bool = False) -> dict[int, str]:
        """The file names of the finished frames, or of the failed ones' messages."""
        matches = filter(None, map(FRAME.fullmatch, os.listdir(self.path)))
        return {int(match[1]): match[0] for match in matches if (match[2] == "failed") == failed}

    def open(self, made: Fingerprint, frames: range) -> None:
        """Starts a batch, or checks that this one continues the one that is there."""
        self.path.mkdir(parents=True, exist_ok=True)
        record = self.path / "settings.json"
        if self.frames():
            if difference := self.difference(record, made):
                raise Refusal(f"{self.path} holds frames made with other settings: {difference}. "
                              "Use the same settings to resume, or another --output folder.")
        else:
            write_text(record, json.dumps({"format": FORMAT_VERSION, "settings": made.settings},
                                          indent=1) + "\n")
        retried = [self.path / name for frame, name in self.frames(True).items() if frame in frames]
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

    def store(self, frame: int, result: Any, tables: list[Any]) -> None:
        for table in tables:
            write_data(self.stem(frame, "table"), table)
        write_data(self.stem(frame), result)  # last, as it marks the frame done

    def store_failure(self, frame: int, message: str) -> None:
        write_text(self.stem(frame).with_suffix(".failed"), message + "\n")

    def write_index(self, times: list[float]) -> None:
        entries = "".join(f'    <DataSet timestep="{times[frame]!r}" file="{name}"/>\n'
                          for frame, name in sorted(self.frames().items()) if frame < len(times))
        write_text(self.path / "pressure.pvd", '<VTKFile type="Collection" version="0.1">\n'
                   f"  <Collection>\n{entries}  </Collection>\n</VTKFile>\n")

    def join_tables(self, times: list[float]) -> None:
        """One CSV file of every frame's table, such as the loads."""
        rows = []
        for frame in sorted(self.frames()):
            path = self.stem(frame, "table").with_suffix(".vtt")
            if frame < len(times) and path.exists():
                reader = vtkXMLTableReader()
                reader.SetFileName(str(path))
                reader.Update()
                table = reader.GetOutput()
                columns = [table.GetColumn(i) for i in range(table.GetNumberOfColumns())]
                rows += [{"Time": times[frame], **{
                    column.GetName(): column.GetValue(row) for column in columns
                    if column.GetNumberOfComponents() == 1}}
                    for row in range(table.GetNumberOfRows())]
        if rows:
            with atomically(self.path / "table.csv") as partial, \
                    open(partial, "w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list({name: 0 for row in rows for name in row}))
                writer.writeheader()
                writer.writerows(rows)

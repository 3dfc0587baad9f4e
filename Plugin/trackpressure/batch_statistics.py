"""The statistics of a batch. They come from the frames' files, in the order of time, so neither the
number of ranks nor an interruption can change a digit."""
from paraview.modules.vtkPVVTKExtensionsIOCore import vtkPVDReader

from trackpressure.batch_folder import Folder, rows_of, write_csv, write_data
from trackpressure.batch_outputs import Outputs, texts
from trackpressure.batch_pipeline import Pipeline, Refusal
from trackpressure.proxies import kind_of


def check(pipeline: Pipeline, outputs: Outputs) -> None:
    """Refuses now what would fail after the last frame."""
    result, name = pipeline.result, pipeline.statistics.PressureArray[1]
    if outputs.arrays and name not in outputs.arrays:
        raise Refusal(f"The statistics need the array {name}. Add it to --arrays.")
    if "GridExtent" in result.ListProperties() and not result.Probe and (
            result.GridResolution == 0 or result.GridExtent == "This Frame"):
        raise Refusal(f"The statistics of {kind_of(result)} need one grid for all frames. Add "
                      "--set GridResolution=60 and a GridExtent other than This Frame, or --probe.")


def write(pipeline: Pipeline, outputs: Outputs, folder: Folder) -> list[str]:
    """Returns the names of the files."""
    frames = vtkPVDReader()
    frames.SetFileName(str(folder.index(outputs.stems[pipeline.statistics_port])))
    algorithm = pipeline.statistics.GetClientSideObject()
    algorithm.SetInputConnection(0, frames.GetOutputPort())
    algorithm.Update()
    averages, *tables = map(algorithm.GetOutputDataObject, range(3))
    if errors := texts(averages, "Error"):
        raise Refusal(errors[0])
    written = [write_data(folder.path / "statistics", averages)]
    for name, table in zip(("histories.csv", "spectra.csv"), tables):
        (folder.path / name).unlink(missing_ok=True)
        if rows := rows_of(table):
            write_csv(folder.path / name, rows)
            written.append(name)
    return written

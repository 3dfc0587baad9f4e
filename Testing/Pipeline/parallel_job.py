"""Runs every pipeline on distributed input and saves what it gives: pvbatch THIS_FILE OUT.npz"""
import sys

import numpy as np

import catalog
import support
from support import pv, servermanager

RANKS = servermanager.ActiveConnection.GetNumberOfDataPartitions()


def scatter(source):
    """Spreads a source's points over the ranks."""
    source.UpdatePipeline(0.0)
    names = source.PointData.keys()  # without those that D3 adds
    spread = pv.PassArrays(Input=pv.D3(Input=source), PointDataArrays=names)
    spread.UpdatePipeline(0.0)
    here = spread.GetClientSideObject().GetOutputDataObject(0).GetNumberOfPoints()
    total = spread.GetDataInformation().GetNumberOfPoints()
    assert 0.3 < here / total < 0.7 or RANKS == 1, (here, total)
    return spread


def columns(data):
    """The output's arrays side by side, in an order that does not depend on the ranks."""
    attributes = data.GetRowData() if data.IsA("vtkTable") else data.GetPointData()
    names = sorted(attributes.GetArrayName(i) for i in range(attributes.GetNumberOfArrays())
                   if attributes.GetArray(i))
    values = [support.array(data, name) for name in names
              if name != "ComputeTime" and not name.startswith(("vtk", "Global"))]
    if data.IsA("vtkTable"):
        return np.column_stack(values)
    rows = np.column_stack([support.points(data), *values])
    return rows[np.lexsort(rows[:, :3].T)]


def cases():
    for name, make in catalog.PIPELINES.items():
        yield f"{name} with empty ranks", make()
    for name in ("FitTracks", "ParticleNetwork", "PressureFromTracks", "SurfacePressure",
                 "MeshlessPressure", "PressureSensitivity"):
        proxy = catalog.FILTERS[name]()
        proxy.Input = scatter(proxy.Input)
        yield f"{name} on scattered points", proxy
    pool = pv.PoolSnapshots(Input=[scatter(catalog.particles(NumberOfFrames=3))])
    yield "PoolSnapshots on scattered points", pool
    pressure = catalog.FILTERS["PressureFromTracks"]()
    yield "ComparePressure on scattered points", pv.ComparePressure(
        Input=[scatter(pv.ConvertToPointCloud(Input=pressure, CellGenerationMode=2))])
    flow = catalog.resolved_sphere()
    yield "scattered walls", pv.PressureFromTracks(Input=flow, Walls=scatter(flow[1]))
    # These read their input, on all ranks together, while they are asked for their time steps.
    yield "pooled tracks", pv.FitTracks(Input=pv.PoolSnapshots(Input=[catalog.tracks()]))
    yield "scattered pooled tracks", pv.FitTracks(
        Input=scatter(pv.PoolSnapshots(Input=[catalog.tracks()])))
    # ParaView's wavelet splits its own extent among the ranks.
    field = pv.Calculator(Input=pv.Wavelet(WholeExtent=[-6, 6, -5, 5, -4, 4]),
                          Function="coords*RTData", ResultArrayName="Acceleration")
    yield "image pieces", pv.PressureFromGrid(Input=field, KinematicViscosity=0)
    yield "mesh pieces", pv.PressureFromGrid(Input=pv.AppendDatasets(Input=field),
                                             KinematicViscosity=0)


results = {}
for label, proxy in cases():
    proxy.UpdatePipeline(0.0)
    # Only rank 0 has a result, so its own output is the whole.
    results[label] = columns(proxy.GetClientSideObject().GetOutputDataObject(0))
    information = proxy.GetDataInformation()
    assert max(information.GetNumberOfPoints(), information.GetNumberOfRows()) == len(
        results[label]), label
# A failure on rank 0 in the middle of the time steps must not leave the others waiting.
with support.Messages() as messages:
    pv.FitTracks(Input=scatter(catalog.particles(NumberOfFrames=7))).UpdatePipeline(0.0)
    errors, _ = messages.take()
assert len(errors) == 1 and "TrackId" in errors[0], errors
results["ranks"] = RANKS
np.savez(sys.argv[1], **results)

"""From a file to pressure with no plugin in this process: pvpython stock_client_job.py TRACKS
FOLDER PORT. Writes results.json."""
import json
import sys
from pathlib import Path

from paraview import servermanager
from paraview import simple as pv
from vtkmodules.util.numpy_support import vtk_to_numpy

tracks, folder, port = sys.argv[1:]
pv.Connect("localhost", int(port))
fitted = pv.FitTracks(Input=pv.ParticleTrackReader(FileName=tracks))
solved = pv.PressureFromTracks(Input=fitted, Density=1100)
solved.UpdatePipeline(0.02)
pressure = vtk_to_numpy(servermanager.Fetch(solved).GetPointData().GetArray("Pressure"))

# Creating a proxy logs an error if its definition names a class of the plugin.
manager = servermanager.ProxyManager()
definitions, created = manager.GetProxyDefinitionManager().NewIterator(), []
while not definitions.IsDoneWithTraversal():
    if definitions.GetProxyName().startswith("TrackPressure"):
        proxy = manager.NewProxy(definitions.GetGroupName(), definitions.GetProxyName())
        created.append(proxy.GetXMLLabel().replace(" ", ""))
    definitions.GoToNextItem()

Path(folder, "results.json").write_text(json.dumps({
    "pressure": pressure.tolist(), "proxies": created, "properties": solved.ListProperties(),
    "has_plugin": "TrackPressure.so" in Path("/proc/self/maps").read_text()}))
pv.Disconnect()

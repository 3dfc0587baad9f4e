"""The tutorial, from a track file to the forces on a sphere: pvpython tutorial.py OUTPUT_FOLDER"""
import math
import sys
from pathlib import Path

from paraview import servermanager
from paraview.simple import (
    BenchmarkFlow, CreateView, FitTracks, GetAnimationScene, ParticleTrackReader, SaveData,
    SaveScreenshot, Sphere, SurfacePressure)
from trackpressure import show_pressure

DATA = Path(__file__).resolve().parents[2] / "Data"
RADIUS, ACCELERATION, DENSITY = 0.02, 0.5, 998.2
TIME, HEIGHT = 0.04, 0.0044  # the middle frame, and the z of the sphere's centre in it

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)

tracks = ParticleTrackReader(FileName=str(DATA / "sphere-tracks.csv"))
body = Sphere(Center=[0, 0, HEIGHT], Radius=RADIUS, ThetaResolution=64, PhiResolution=64)
surface = SurfacePressure(Input=FitTracks(Input=tracks), Surface=body)

view = CreateView("RenderView", ViewSize=[800, 600])
scene = GetAnimationScene()
scene.UpdateAnimationUsingDataTimeSteps()
scene.AnimationTime = TIME
show_pressure(surface, view)
SaveScreenshot(str(folder / "surface.png"), view)
SaveData(str(folder / "loads.csv"), surface[2], FieldAssociation="Row Data")

loads = servermanager.Fetch(surface, idx=2)
added_mass = DENSITY * 2 / 3 * math.pi * RADIUS**3
print(f"Pressure force along z: {loads.GetColumnByName('Fz').GetValue(0):.5f} N")
print(f"Exact, from the added mass: {-added_mass * ACCELERATION:.5f} N")
print(f"Wrote {folder / 'loads.csv'} and {folder / 'surface.png'}")

# In a viscous liquid the particles resolve the boundary layer, which gives the friction too.
SIZE, SPEED = 0.005, 0.001
GLYCEROL = {"Density": 1260, "KinematicViscosity": 0.001}
flow = BenchmarkFlow(Flow="Stokes Sphere", Sampling="Tracks", NumberOfParticles=5000, Noise=0.001,
                     Size=SIZE, Speed=SPEED, **GLYCEROL)
surface = SurfacePressure(Input=FitTracks(Input=flow), Surface=flow[1], **GLYCEROL)
surface.UpdatePipeline(1)
loads = servermanager.Fetch(surface, idx=2)
unit = math.pi * GLYCEROL["Density"] * GLYCEROL["KinematicViscosity"] * SPEED * SIZE
for column, share in (("Fz", 2), ("FrictionFz", 4), ("TotalFz", 6)):
    print(f"Stokes sphere, {column}: {1e6 * loads.GetColumnByName(column).GetValue(0):.1f} uN, "
          f"exact {1e6 * share * unit:.1f} uN")

"""The demo's pipeline, for ./run gui. ParaView gives a start-up script no __file__."""
import os

from paraview.simple import ParticleTrackReader
from trackpressure import show_recording

tracks = ParticleTrackReader(registrationName="vortex-tracks.csv", FileName=os.path.join(
    os.environ["TRACKPRESSURE_DATA"], "vortex-tracks.csv"))
show_recording(tracks)

"""Takes the selected data to a picture of their pressure."""
import sys

from paraview import simple  # first: it makes the modules of plugins importable
from trackpressure import show_recording

try:
    show_recording(simple.GetActiveSource())
except ValueError as refusal:
    print(f"Show Pressure: {refusal}", file=sys.stderr)

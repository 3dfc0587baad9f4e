"""Lays out the pressure methods that apply to the selected data, side by side."""
import sys

from paraview import simple  # first: it makes the modules of plugins importable
from trackpressure import compare_methods

try:
    compare_methods(simple.GetActiveSource())
except ValueError as refusal:
    print(f"Compare Methods: {refusal}", file=sys.stderr)

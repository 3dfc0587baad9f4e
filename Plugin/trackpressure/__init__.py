"""Python helpers of the Track Pressure plugin. Import them after the plugin is loaded."""
from trackpressure.compare import compare_methods
from trackpressure.display import show_pressure
from trackpressure.recording import show_recording

__all__ = ["compare_methods", "show_pressure", "show_recording"]

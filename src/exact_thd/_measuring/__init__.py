"""Measuring a sampled signal. Nothing here uses the exact mathematics, so each checks the other."""

from exact_thd._measuring.capture import Capture, read_capture
from exact_thd._measuring.measurement import Measurement, measure

__all__ = ["Capture", "Measurement", "measure", "read_capture"]

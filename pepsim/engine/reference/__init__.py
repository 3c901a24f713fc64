"""The model in readable float64 NumPy, which the tests hold the kernel to."""

from pepsim.engine.reference.projection import point_forecast, project

__all__ = ["point_forecast", "project"]

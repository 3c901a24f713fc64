"""Chunks of paths over threads or Dask, their summaries, sweeps, and the result file."""

"""Chunks of paths over threads or a cluster, their summaries, sweeps, and the NetCDF layout."""

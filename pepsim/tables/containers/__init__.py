"""Bytes to cells: text, workbooks, archives, Parquet, NetCDF and DataFrames all become a `Grid`."""

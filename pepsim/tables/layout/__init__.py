"""Cells to columns: the title, header and data of a grid, as a `Block` of values with its labels."""

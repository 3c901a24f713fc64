"""A table to publish: its figures, and its layout as a workbook or as text."""

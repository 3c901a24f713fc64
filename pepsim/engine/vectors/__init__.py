"""Arithmetic on sixteen paths at once, and how such code is compiled. It knows no demography."""

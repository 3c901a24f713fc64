"""Projection of the total through the demographic potential (Ediev). docs/potential.md has the equations."""

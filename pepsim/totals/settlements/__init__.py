"""A settlement's population from four sigmoid flows. docs/settlement.md has the equations."""

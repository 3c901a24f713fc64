"""The point forecast of mortality."""

"""The observed values that fans show beside the forecast."""

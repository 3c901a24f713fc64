"""pepsim trend, cross-check, potential and settlement."""

"""Curves through past totals (Pflaumer), and where their forecasts fall among simulated paths."""

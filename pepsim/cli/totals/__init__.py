"""pepsim trend, cross-check, potential and settlement."""

import typer

from pepsim.cli.totals import potential, settlement, trend

commands = typer.Typer()
commands.command()(trend.trend)
commands.command()(potential.potential)
commands.command()(settlement.settlement)
commands.command()(trend.cross_check)

"""pepsim trend, cross-check, potential and settlement."""

import typer

from pepsim.cli.aggregate import trend

commands = typer.Typer()
commands.command()(trend.trend)
commands.command()(trend.cross_check)

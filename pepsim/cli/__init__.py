"""The command line: argument parsing and printing only.

Commands import what they compute with inside their bodies, so that `--help` is quick.
"""

import atexit
import gc
import logging
import os
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from pepsim.cli import batches, charts, forecasts, history, queries, tables, valuation
from pepsim.cli.registry import ByTask, Command, register
from pepsim.cli.totals import potential, settlement, trend
from pepsim.errors import InputError, InputWarning
from pepsim.version import __version__

_TASKS: dict[str, list[Command]] = {
    "Make a forecast": [forecasts.init, forecasts.check, forecasts.run, batches.sweep, batches.replay],
    "Ask a result": [
        queries.quantiles,
        queries.probability,
        queries.peak_year,
        queries.life_table,
        queries.representative_paths,
        queries.compare,
        valuation.value,
        batches.sources,
    ],
    "Show and share a result": [charts.plot, charts.report, queries.tabulate, queries.export],
    "Work with your data": [tables.table, history.calibrate, history.backtest, tables.schema],
    "Forecast the total alone": [trend.trend, trend.cross_check, potential.potential, settlement.settlement],
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pepsim {__version__}")
        raise typer.Exit


def application() -> typer.Typer:
    """The Typer application with all commands."""
    app = typer.Typer(
        cls=ByTask,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )

    @app.callback()
    def pepsim(
        version: Annotated[
            bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
        ] = False,
    ) -> None:
        """Stochastic population forecasts. Start with: pepsim run --example finland"""

    register(app, _TASKS)
    return app


def invoke(arguments: list[str]) -> int:
    """Run a command and return its exit status. Notes and errors go to standard error, each once."""
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *_: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            label = "Note" if issubclass(category, InputWarning) else "Warning"
            print(f"{label}: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            application()(arguments, prog_name="pepsim")
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            return 2
        except SystemExit as ending:
            return int(ending.code or 0)
    return 0


class _ToStandardError(logging.Handler):
    """Looks the stream up each time, as a progress bar replaces it while it is shown."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


def main() -> None:
    """Run the command in `sys.argv`, and exit with its status."""
    # No command multiplies large matrices, and BLAS threads that spin would take cores from the kernel.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make a million lasting objects. Searching them for garbage, again and again and once more at
    # the exit, would take a sixth of a short command.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    logging.getLogger("pepsim").addHandler(_ToStandardError())
    logging.getLogger("pepsim").propagate = False
    # A batch system's request to stop cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(invoke(sys.argv[1:]))

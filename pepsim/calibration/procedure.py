"""From a history folder to a configuration."""

from collections.abc import Collection
from typing import NamedTuple

from pepsim.arguments import whole, wholes
from pepsim.calibration.commentary import commented
from pepsim.calibration.estimates import estimate
from pepsim.calibration.findings import summary
from pepsim.calibration.pool import shipped_pool
from pepsim.calibration.settings import configuration
from pepsim.calibration.shrinkage import POOLED_YEARS
from pepsim.config import MAX_YEARS, Config, load
from pepsim.errors import note
from pepsim.files import FilePath, back_up, check_output, replacing
from pepsim.forecast import resolve
from pepsim.history import History, history_files, history_until, read_records


class Calibration(NamedTuple):
    config: Config
    text: str  # the same, as commented YAML
    findings: list[str]


def calibrate(
    history: FilePath,
    *,
    jump_off: int | None = None,
    years: int = 50,
    output: FilePath | None = None,
    country: str | None = None,
    since: int | None = None,
    territory_changes: Collection[int] | None = None,
    pooled_years: int = POOLED_YEARS,
    force: bool = False,
) -> Config:
    """Estimate a complete configuration from a folder of population, deaths, exposure and fertility.

    The forecast starts on 31 December of `jump_off`, by default the last year that all files cover, and no
    later data is used. With `output` it is also written as commented YAML, headed by what was found. A
    differing file of that name is kept as NAME.bak. `force` replaces an input, a read-only file or one of
    another kind.

    `country` is a code such as FIN, for files of several. `since` is the first year to use, by default 1950.
    `territory_changes` are the years that began with new borders, by default those that the data show.
    The pooled errors count for as much as `pooled_years` of the history's own; 0 leaves those unshrunk.
    """
    return calibration(
        history, jump_off, years, output, country, since, territory_changes, pooled_years, force
    ).config


def calibration(
    folder: FilePath,
    jump_off: int | None,
    years: int,
    output: FilePath | None,
    country: str | None,
    since: int | None,
    territory_changes: Collection[int] | None,
    pooled_years: int,
    force: bool = False,
) -> Calibration:
    years, pooled_years = whole("years", years, 1, MAX_YEARS), whole("pooled_years", pooled_years)
    jump_off = None if jump_off is None else whole("jump_off", jump_off)
    since = None if since is None else whole("since", since)
    territory = None if territory_changes is None else wholes("territory_changes", territory_changes)
    if output is not None:
        check_output(output, "YAML", *history_files(folder, country).values(), force=force)

    records = read_records(folder, jump_off, country)
    history = history_until(records, records.last_year if jump_off is None else jump_off, since, territory)
    _note_borders(history, territory or ())
    estimates = estimate(history, shipped_pool(), pooled_years)
    keys, findings = configuration(estimates, years), summary(estimates)
    config, text = load(keys), commented(keys, findings)
    resolve(config)  # what is written must run
    if output is not None:
        if copy := back_up(output, unless=text.encode()):
            note(f"{output} had other content, which is kept as {copy}.")
        with replacing(output) as temporary:
            temporary.write_bytes(text.encode())
    return Calibration(config, text, findings)


def _note_borders(history: History, given: Collection[int]) -> None:
    first, following = history.years[0] + 1, history.years[-1] + 1
    if outside := [year for year in given if not first <= year <= following]:
        note(f"territory_changes: {outside[0]} is not between {first} and {following}, so it has no effect.")
    if following in history.territory_changes:
        note(
            f"{history.name}: the territory changed on 1 January {following}. The forecast is of the new one."
        )

"""From a history folder to a configuration."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from pepsim.arguments import whole, wholes
from pepsim.calibration.commentary import commented
from pepsim.calibration.estimates import Method, estimate
from pepsim.calibration.findings import summary
from pepsim.calibration.past_errors import POOLED_YEARS
from pepsim.calibration.pool import RULES, shipped_pool
from pepsim.calibration.settings import configuration
from pepsim.config import MAX_YEARS, Config, load
from pepsim.errors import InputError, note, suggestion
from pepsim.files import FilePath, back_up, check_output, replacing
from pepsim.forecast import resolve_one
from pepsim.history import History, input_files, newer_population, read_history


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
    rule: Literal["pooled", "naive"] = "pooled",
    mortality: Literal["lee-carter"] | None = None,
    population: FilePath | None = None,
) -> Config:
    """Estimate a complete configuration from a folder with a yearly or a five-year history.

    The forecast starts in `jump_off`, by default the last year that all files cover, and no later data is
    used. That is on 31 December, or for a five-year history on 1 July. With `output` it is also written as
    commented YAML, headed by what was found. A differing file of that name is kept as NAME.bak. `force`
    replaces an input, a read-only file or one of another kind.

    `country` chooses from files of several. `since` is the first year to use, by default 1950.
    `territory_changes` are the years that began with new borders, by default those that the data show.
    The pooled errors count for about as much as `pooled_years` of the history's own; 0 leaves those unshrunk.

    Under the `rule` "pooled" the population's own trends fade into the world's; under "naive" fertility,
    the decline of mortality and migration stay as they are. `mortality="lee-carter"` takes mortality and its
    errors from that model. `population` is a file with the count of a `jump_off` after the history's end.
    """
    return calibration(
        history,
        jump_off=jump_off,
        years=years,
        output=output,
        country=country,
        since=since,
        territory_changes=territory_changes,
        method=method_of(rule, mortality, pooled_years),
        population=population,
        force=force,
    ).config


def method_of(rule: str, mortality: str | None, pooled_years: int) -> Method:
    if rule not in RULES:
        raise InputError(f"rule: there is none called '{rule}'. {suggestion(rule, RULES)}")
    if mortality not in (None, "lee-carter"):
        raise InputError(f"mortality: there is no model '{mortality}'. Give lee-carter, or leave it out.")
    return Method(rule, mortality is not None, whole("pooled_years", pooled_years))


def calibration(
    folder: FilePath,
    *,
    jump_off: int | None,
    years: int,
    output: FilePath | None,
    country: str | None,
    since: int | None,
    territory_changes: Collection[int] | None,
    method: Method,
    population: FilePath | None,
    force: bool,
) -> Calibration:
    years = whole("years", years, 1, MAX_YEARS)
    jump_off = None if jump_off is None else whole("jump_off", jump_off)
    since = None if since is None else whole("since", since)
    territory = None if territory_changes is None else wholes("territory_changes", territory_changes)
    if population is not None and jump_off is None:
        raise InputError("population: needs the year of its count. Give jump_off (--jump-off) too.")
    if output is not None:
        check_output(output, "YAML", population, *input_files(folder, country), force=force)

    history = read_history(
        folder, jump_off, country, since, territory, may_end_earlier=population is not None
    )
    _note_borders(history, territory or ())
    newer = None
    if population is not None and jump_off is not None:
        newer = jump_off, newer_population(population, jump_off, history)
    estimates = estimate(history, shipped_pool(), method, newer)
    keys, findings = configuration(estimates, years), summary(estimates)
    config, text = load(keys), commented(keys, estimates, findings)
    resolve_one(config)  # what is written must run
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

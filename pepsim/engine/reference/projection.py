"""The model in float64 NumPy, vectorised over regions and paths.

This is the readable statement of what the kernel computes, and tests hold the two together on the same
draws. With no errors it gives the point forecast. Arrays are (region, sex, age, path), so that NumPy's
inner loops are long and contiguous.
"""

from collections.abc import Collection

import numpy as np

from pepsim.demography import life_expectancy_at_birth, survival_ratio
from pepsim.engine.reference.randomness import Draw, Randomness
from pepsim.engine.regions import TRACE, Forecast, Regions, as_regions
from pepsim.engine.variables import COMPUTED, DETAIL, FLOORED, OLD_AGE, WORKING_AGE, indicators_of, shape_of

OLDER, NEWBORN = slice(1, None), slice(0, 1)


def point_forecast(inputs: Forecast, detail: Collection[str] = tuple(DETAIL)) -> dict[str, np.ndarray]:
    """Every variable without error, and without a path axis."""
    paths = project(inputs.with_errors_in(), 1, lambda _, sexes, ages: np.zeros((sexes, ages, 1)), detail)
    return {name: values[0] for name, values in paths.items()}


def project(
    inputs: Forecast, paths: int, draw: Draw, detail: Collection[str] = (), first_path: int = 0
) -> dict[str, np.ndarray]:
    """The indicators and the `detail` variables, each as (path[, region], year, …)."""
    regions, mothers = as_regions(inputs), inputs.childbearing_ages
    random = Randomness(inputs, range(first_path, first_path + paths), draw)
    record = _Record(inputs, paths, detail)

    def given(name: str) -> np.ndarray:
        return np.array([getattr(member, name) for member in regions.members])[..., None]

    fertility_rate, death_rate, net_migration = map(given, ("fertility_rate", "death_rate", "net_migration"))
    weight, girls_share = given("migration_weight"), given("birth_shares")[:, 0]
    migrants_bear_children = given("migrants_bear_children")[..., None]

    population = random.rounded(given("population") * np.exp(random.error("jump_off", 1)))
    record.stocks(0, population)
    record.rates(0, fertility_rate[:, 0], population[:, 0, mothers], death_rate[:, 0], population)

    for year in range(1, len(inputs.years)):
        fertility = fertility_rate[:, year] * np.exp(random.error("fertility", year)[:, 0])
        mortality = death_rate[:, year] * np.exp(random.error("mortality", year))
        migrants = net_migration[:, year] + weight * random.error("migration", year)
        random.add_sampled(migrants, year)
        random.begin_year()
        survival, leaving = survival_ratio(mortality), random.leaving(year)

        entering, survivors, following = np.empty((3, *population.shape))
        entering[:, :, 1:] = population[:, :, :-1]
        entering[:, :, -1] += population[:, :, -1]
        movers = np.zeros(population.shape if regions.moves else (len(population), 1, 1, 1))
        for ages in (OLDER, NEWBORN):
            if ages is NEWBORN:
                at_end = np.where(migrants_bear_children, following[:, 0, mothers], survivors[:, 0, mothers])
                women = (population[:, 0, mothers] + at_end) / 2
                births, entering[:, :, 0] = random.births(fertility * women, girls_share)
            cells = np.s_[:, :, ages]
            present = survivors[cells] = random.survivors(entering[cells], survival[cells])
            if regions.balance:
                share = (present + TRACE) / (present + TRACE).sum(axis=0)
                excess = migrants[cells].sum(axis=0)
                migrants[cells] = random.rounded_among_regions(
                    migrants[cells] - share * excess, "migrants", ages
                )
            if regions.moves:
                leavers = present * leaving[cells]
                origins = leavers if regions.moves.rates is not None else leavers.sum(axis=0, keepdims=True)
                arrivals = np.einsum("dosa,osap->dsap", regions.moves.arriving[..., ages], origins)
                movers[cells] = random.rounded_among_regions(arrivals - leavers, "movers", ages)
                present = present + movers[cells]
            if random.chance:
                migrants[cells] = random.rounded(migrants[cells])
            np.maximum(present + migrants[cells], 0.0, out=following[cells])

        population = following
        record.flows(year, births, entering - survivors, population - survivors, movers, migrants)
        record.stocks(year, population)
        record.rates(year, fertility, women, mortality, entering)
    return record.by_path()


class _Record:
    """The variables of every place, as (place, year, …, path)."""

    def __init__(self, inputs: Forecast, paths: int, detail: Collection[str]) -> None:
        self._inputs, self._groups, places = inputs, None, 1
        if isinstance(inputs, Regions):
            from scipy.sparse import csr_array

            places, regions = len(inputs.places), len(inputs.names)
            pairs = [(group - regions, at) for group in range(regions, places) for at in inputs.within(group)]
            self._groups = csr_array((np.ones(len(pairs)), tuple(np.transpose(pairs))))
        self._out = {
            name: np.full((places, *shape_of(COMPUTED[name].dims, inputs), paths), np.nan)
            for name in (*indicators_of(inputs), *detail)
        }
        self._out[FLOORED] = np.zeros((places, paths))

    def _summed(self, counts: np.ndarray) -> np.ndarray:
        """The regions' counts, followed by the groups'."""
        if self._groups is None:
            return counts
        return np.concatenate(
            [counts, (self._groups @ counts.reshape(len(counts), -1)).reshape(-1, *counts.shape[1:])]
        )

    def _of_groups(self, rates: np.ndarray, exposed: np.ndarray) -> np.ndarray:
        exposed = exposed + TRACE
        return (self._summed(exposed * rates) / self._summed(exposed))[len(rates) :]

    def _by_mothers_age(self, name: str, year: int, values: np.ndarray) -> None:
        self._out[name][:, year] = 0.0
        self._out[name][:, year, self._inputs.childbearing_ages] = values

    def flows(
        self,
        year: int,
        births: np.ndarray,
        deaths: np.ndarray,
        realised: np.ndarray,
        movers: np.ndarray,
        migrants: np.ndarray,
    ) -> None:
        out = self._out
        out["births"][:, year] = self._summed(births.sum(axis=1))
        out["deaths"][:, year] = self._summed(deaths.sum(axis=(1, 2)))
        net, moved, intended = (self._summed(flow.sum(axis=(1, 2))) for flow in (realised, movers, migrants))
        out["net_migration"][:, year] = net
        out[FLOORED] += net - moved - intended
        if "net_moves" in out:
            out["net_moves"][:, year] = moved
        if "deaths by age" in out:
            out["deaths by age"][:, year] = self._summed(deaths)
        if "births by age" in out:
            self._by_mothers_age("births by age", year, self._summed(births))

    def stocks(self, year: int, population: np.ndarray) -> None:
        out, population = self._out, self._summed(population)
        out["total_population"][:, year] = population.sum(axis=(1, 2))
        if self._inputs.open_age >= OLD_AGE:
            working = population[:, :, WORKING_AGE:OLD_AGE].sum(axis=(1, 2))
            old = population[:, :, OLD_AGE:].sum(axis=(1, 2))
            out["old_age_dependency"][:, year] = old / np.where(working > 0, working, np.nan)
        if "population" in out:
            out["population"][:, year] = population

    def rates(
        self, year: int, fertility: np.ndarray, women: np.ndarray, mortality: np.ndarray, entering: np.ndarray
    ) -> None:
        """A group's rates are its expected events over its exposure."""
        out = self._out
        if self._groups is not None:
            dying = np.minimum(2 * mortality / (2 + mortality), 1.0)
            dying = self._of_groups(dying, entering)
            mortality = np.concatenate([np.broadcast_to(mortality, entering.shape), 2 * dying / (2 - dying)])
            fertility = np.concatenate(
                [np.broadcast_to(fertility, women.shape), self._of_groups(fertility, women)]
            )
        mid_ages = np.arange(self._inputs.open_age + 1)[self._inputs.childbearing_ages, None] + 0.5
        out["tfr"][:, year] = tfr = fertility.sum(axis=1)
        out["mean_age_at_childbearing"][:, year] = (mid_ages * fertility).sum(axis=1) / np.where(
            tfr > 0, tfr, np.nan
        )
        out["life_expectancy"][:, year] = life_expectancy_at_birth(mortality, axis=2)
        if "death_rate" in out:
            out["death_rate"][:, year] = mortality
        if "fertility_rate" in out:
            self._by_mothers_age("fertility_rate", year, fertility)

    def by_path(self) -> dict[str, np.ndarray]:
        places = slice(None) if self._groups is not None else 0
        return {name: np.moveaxis(values[places], -1, 0) for name, values in self._out.items()}

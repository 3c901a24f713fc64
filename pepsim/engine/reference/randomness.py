"""The random part of the NumPy reference: errors, samples and chance. Arrays are (region, sex, age, path)."""

from collections.abc import Callable, Iterator
from itertools import repeat

import numpy as np

from pepsim.engine.inputs import MAX_TAIL_MULTIPLIER
from pepsim.engine.regions import PROCESSES, Forecast, Regions, as_regions

Draw = Callable[..., np.ndarray]
"""`draw(stream, sexes, ages)` gives a stream's next numbers, as (sex, age, path).

They are standard normals, but uniforms for "chance" and "rounding". With regions, the name that keys a
place's streams is a fourth argument.
"""


class Randomness:
    def __init__(self, inputs: Forecast, paths: range, draw: Draw) -> None:
        self._inputs, self._regions, self._paths, self._draw = inputs, as_regions(inputs), paths, draw
        self._errors = {name: self._process(name) for name in PROCESSES}
        self._sampled = [(at, one) for at, one in enumerate(self._regions.members) if one.samples]
        self.chance = self._regions.members[0].chance

    def _drawn(self, stream: str, sexes: int, ages: int, place: int) -> np.ndarray:
        name = [self._inputs.stream_name(place)] if isinstance(self._inputs, Regions) else []
        return self._draw(stream, sexes, ages, *name)

    def _for_regions(self, stream: str, sexes: int, ages: int) -> np.ndarray:
        drawn = [self._drawn(stream, sexes, ages, region) for region in range(len(self._regions.names))]
        return drawn[0][None] if len(drawn) == 1 else np.stack(drawn)

    def _process(self, component: str) -> Iterator[np.ndarray]:
        """A component's error in each year: X, or ε for migration that is not cumulative."""
        processes = self._regions.errors(component)
        sexes, ages = processes[0].kappa.shape
        if not any(process.active for process in processes):
            yield from repeat(np.zeros((len(processes), sexes, ages, len(self._paths))))

        def each(name: str) -> np.ndarray:
            return np.array([getattr(process, name) for process in processes]).reshape(-1, 1, 1, 1)

        rho, r, coherence = each("age_correlation")[:, 0], each("sex_correlation"), each("coherence")
        kept = (1 - each("reversion")) * np.reshape(self._regions.accumulates(component), (-1, 1, 1, 1))
        kappa = np.array([process.kappa for process in processes])[..., None]
        scales = np.stack([process.scale for process in processes], axis=1)[..., None]
        heavy = np.isfinite(each("degrees_of_freedom")).any()
        multiplier = self._multiplier(component, each("degrees_of_freedom")) if heavy else 1.0
        fresh = np.sqrt(1 - rho**2)

        def correlated() -> np.ndarray:
            z = self._normals(component, sexes, ages)
            for age in range(1, ages):
                z[:, :, age] = rho * z[:, :, age - 1] + fresh * z[:, :, age]
            z[:, 1:] = r * z[:, :1] + np.sqrt(1 - r**2) * z[:, 1:]
            return z

        eta = np.sqrt(kappa) * correlated()
        error = np.zeros_like(eta)
        for scale in scales:
            if coherence.any():
                error = error + coherence * (error.mean(axis=1, keepdims=True) - error)
            if (kept < 1).any():
                error = kept * error
            error = error + scale * multiplier * (eta + np.sqrt(1 - kappa) * correlated())
            yield error

    def _normals(self, component: str, sexes: int, ages: int) -> np.ndarray:
        """Each region's own draws and those of the groups that hold it, weighted to a variance of 1."""
        if not isinstance(self._inputs, Regions):
            return self._for_regions(component, sexes, ages)
        places, weights = self._inputs.places, self._inputs.weights(component)
        z = np.zeros((len(places) + 1, sexes, ages, len(self._paths)))
        for at in reversed(range(len(places))):
            z[at] = z[places[at].parent] + weights[at] * self._drawn(component, sexes, ages, at)
        return z[: len(self._inputs.names)]

    def _multiplier(self, component: str, freedom: np.ndarray) -> np.ndarray:
        from scipy import stats

        chi_squared = stats.chi2.isf(stats.norm.cdf(self._for_regions(f"{component}_tails", 1, 1)), freedom)
        return np.where(
            np.isinf(freedom), 1.0, np.minimum(np.sqrt((freedom - 2) / chi_squared), MAX_TAIL_MULTIPLIER)
        )

    def _shift(self, samples: np.ndarray, year: int) -> np.ndarray:
        return samples[np.array(self._paths) % len(samples), year]

    def error(self, component: str, year: int) -> np.ndarray:
        """The error of the next year, with the shifts of any samples of log rates."""
        error = next(self._errors[component])
        kinds = {"fertility": ["fertility"], "mortality": ["female_mortality", "male_mortality"]}
        if self._sampled:
            error = error.copy()
        for region, member in self._sampled:
            for sex, kind in enumerate(kinds.get(component, [])):
                if kind in member.samples:
                    error[region, sex] += self._shift(member.samples[kind], year)
        return error

    def add_sampled(self, migrants: np.ndarray, year: int) -> None:
        for region, member in self._sampled:
            if "migration" in member.samples and member.migration_pattern is not None:
                migrants[region] += member.migration_pattern[..., None] * self._shift(
                    member.samples["migration"], year
                )

    def leaving(self, year: int) -> np.ndarray:
        """The probabilities of leaving for another region."""
        moves = self._regions.moves
        if moves is None:
            return np.zeros(0)
        return np.minimum(moves.leaving[..., None] * np.exp(self.error("moves", year)), 1.0)

    def _uniforms(self, count: int) -> np.ndarray:
        """(region, count, path)."""
        return self._for_regions("chance", 1, count)[:, 0]

    def survivors(self, cohorts: np.ndarray, survival: np.ndarray) -> np.ndarray:
        if not self.chance:
            return cohorts * survival
        from scipy import stats

        u = self._uniforms(2 * cohorts.shape[2]).reshape(cohorts.shape)
        return cohorts - stats.binom.ppf(u, cohorts, 1 - survival)

    def births(self, expected: np.ndarray, girls_share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Births by (region, mother's age, path), and by (region, sex, path)."""
        births, girls = expected, expected.sum(axis=1) * girls_share
        if self.chance:
            from scipy import stats

            u = self._uniforms(expected.shape[1] + 1)
            births = stats.poisson.ppf(u[:, :-1], expected)
            girls = stats.binom.ppf(u[:, -1], births.sum(axis=1), girls_share)
        return births, np.stack([girls, births.sum(axis=1) - girls], axis=1)

    def rounded(self, persons: np.ndarray) -> np.ndarray:
        """With chance, whole persons: the running sum along a region's cells is rounded at random."""
        if not self.chance:
            return persons
        cells = persons.reshape(len(persons), -1, persons.shape[-1])
        return np.diff(np.floor(self._uniforms(1) + cells.cumsum(axis=1)), axis=1, prepend=0).reshape(
            persons.shape
        )

    def begin_year(self) -> None:
        if self.chance and isinstance(self._inputs, Regions):
            ages = self._inputs.open_age + 1
            movers, migrants = self._drawn("rounding", 1, 4 * ages, -1).reshape(2, 2, ages, -1)
            self._offsets = {"movers": movers, "migrants": migrants}

    def rounded_among_regions(self, persons: np.ndarray, kind: str, ages: slice) -> np.ndarray:
        """The same along the regions, so that a cell of movers or balanced migrants still sums to zero."""
        if not self.chance:
            return persons
        return np.diff(np.floor(self._offsets[kind][:, ages] + persons.cumsum(axis=0)), axis=0, prepend=0)

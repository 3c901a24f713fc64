"""The split into those younger than, of, and older than working age."""

import numpy as np

from pepsim.demography import AgeGroup
from pepsim.totals.settlements.corridor import bounds, scatter, spread
from pepsim.totals.settlements.equation import sigmoid
from pepsim.totals.settlements.fitting import fit_curve, parameters_of
from pepsim.totals.settlements.indicators import Indicator, indicator, population_error
from pepsim.totals.settlements.projection import Projection
from pepsim.totals.settlements.records import MIN_YEARS
from pepsim.totals.settlements.repairs import OBSERVED, RESTORED, interpolated

NAMES = ("younger_than_working_age", "working_age", "older_than_working_age")
_DAMPING = 0.8  # a year


def band_indicators(projection: Projection, working_age: AgeGroup, z: np.ndarray) -> dict[str, Indicator]:
    """The three stocks, which add up to the population. There are none without ages or band columns."""
    records, ahead = projection.records, len(projection.forecast.flows)
    if len(records.ages) > 1:
        actual, past, shares = _from_cohorts(projection, projection.single_ages, working_age)
    elif records.bands is not None and np.isfinite(records.bands).all(axis=1).any():
        actual = records.bands
        past, shares = _from_columns(actual, ahead)
    else:
        return {}
    people = projection.repaired.population.sum(axis=1)
    total = np.append(
        projection.fitted.population.sum(axis=1), projection.forecast.population[1:].sum(axis=1)
    )
    total_error = population_error(projection, np.ones(len(projection.fits), bool))[len(people) :]
    found = {}
    for band, name in enumerate(NAMES):
        point, used = shares[:, band] * total, past[:, band] * people
        share_error = spread(np.diff(past[1:, band]), ahead).accumulated
        coming = np.hypot(share_error * total[len(people) :], total_error * shares[len(people) :, band])
        error = np.append(scatter(used - point[: len(people)]), coming)
        status = np.where(np.isnan(actual[:, band]), RESTORED, OBSERVED)
        found[name] = indicator(
            actual[:, band], used, status, point, *bounds(point, error, np.append(z[0], z), False)
        )
    return found


def _from_cohorts(
    projection: Projection, single: np.ndarray, working_age: AgeGroup
) -> tuple[np.ndarray, ...]:
    """The observed stocks, the past shares, and the model's shares in all years: each (year + 1, band)."""
    records, limits = projection.records, [working_age.first, working_age.end]
    band_of = np.eye(3)[np.searchsorted(limits, np.arange(single.shape[1]), side="right")]
    by_band = single @ band_of
    shares = by_band / np.maximum(by_band.sum(axis=1, keepdims=True), 1e-300)
    firsts = [age.first for age in records.ages]
    actual = np.full((len(records.population), 3), np.nan)
    if set(limits) <= set(firsts):  # otherwise the limits fall inside the file's groups
        actual = np.add.reduceat(records.population, np.searchsorted(firsts, [0, *limits]), axis=1)
    return actual, shares[: len(actual)], shares


def _from_columns(bands: np.ndarray, ahead: int) -> tuple[np.ndarray, np.ndarray]:
    """A sigmoid for each share, moved to go through its last value. With too few years the shares stay."""
    observed = bands / bands.sum(axis=1, keepdims=True)
    t, past = np.arange(2.0, len(bands) + ahead + 2), interpolated(observed)
    curves = np.zeros((len(t), 3))
    if np.isfinite(observed[:, 0]).sum() >= MIN_YEARS:
        fits = [fit_curve(share, late=1.0).fitted for share in observed.T]
        curves = sigmoid(parameters_of(np.array(fits)), t).T
    offsets = interpolated(np.pad(observed, ((0, ahead), (0, 0)), constant_values=np.nan) - curves)
    # Cohorts move a share in slow waves, so its latest drift from the curve dies away only gradually.
    drift = offsets[len(bands) - 1] - offsets[len(bands) - 2]
    offsets[len(bands) :] += drift * np.cumsum(_DAMPING ** np.arange(1, ahead + 1))[:, None]
    shares = np.maximum(curves + offsets, 0.0)
    return past, shares / shares.sum(axis=1, keepdims=True)

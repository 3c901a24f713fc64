"""The rate at which mortality has declined."""

import numpy as np

BANDWIDTH = 3.0
"""The standard deviation, in years of age, of the kernel that pools neighbouring ages."""


def estimate_decline(rates: np.ndarray) -> np.ndarray:
    """Yearly rates of decline by (sex, age), from death rates of (year, sex, age) in consecutive years.

    Single ages have years with no deaths, whose logarithm does not exist. So each age's series is divided
    by its mean, neighbouring ages are averaged, and a line is fitted to the logarithm of that average.
    Infants die of other causes than children do, and are not pooled with them.
    """
    age = np.arange(rates.shape[-1])
    kernel = np.exp(-0.5 * ((age[:, None] - age) / BANDWIDTH) ** 2)
    kernel[0, 1:] = kernel[1:, 0] = 0.0
    known = np.isfinite(rates) & (np.nansum(rates, axis=0) > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        level = np.nansum(rates, axis=0) / known.sum(axis=0)
        log_index = np.log(np.where(known, rates / level, 0.0) @ kernel / (known @ kernel))
        usable = np.isfinite(log_index)
        year = np.arange(len(rates))[:, None, None]
        centred = np.where(usable, year - (year * usable).sum(axis=0) / usable.sum(axis=0), 0.0)
        slope = (centred * np.where(usable, log_index, 0.0)).sum(axis=0) / (centred**2).sum(axis=0)
    return -np.nan_to_num(slope)

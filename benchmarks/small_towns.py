"""The error of a town's forecast life expectancy in 2054, against the truth that its deaths were drawn from.

    python -m benchmarks.small_towns

The rates are those of 2020-2024, and the decline that of the past 15 years.
"""

import numpy as np

from pepsim.demography import expectancy_at_birth
from tests.towns import forecast_of, lives, town, true_rates

TOWNS = 40


def main() -> None:
    print("decline     people  mean error  largest error  least gain")
    for decline in (0.012, 0.006):
        truth = expectancy_at_birth(true_rates(2054, decline), period=True)
        for size in (8_000, 30_000, 100_000):
            tables = (town(size, 1000 + seed, decline) for seed in range(TOWNS))
            found = np.array(
                [lives(forecast_of(one, {"file": one, "years": [2020, 2024]}))[0] for one in tables]
            )
            error, gain = found[:, 1] - truth, found[:, 1] - found[:, 0]
            print(
                f"{decline:7.1%} {size:10,}{error.mean():12.1f}{np.abs(error).max():15.1f}{gain.min():12.1f}"
            )


if __name__ == "__main__":
    main()

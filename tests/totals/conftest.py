import numpy as np
import pandas as pd
import pytest

SIGMOIDS = {
    "births": (0.016, 0.010, 4.0, 12.0),
    "deaths": (0.012, 0.009, 3.0, 15.0),
    "arrivals": (2000.0, 3200.0, 5.0, 14.0),
    "departures": (2400.0, 1900.0, 3.0, 10.0),
}


def simulate_town(years=30, first=1990, size=80_000.0, jumps=None, extra=None, noise=None):
    """The source's equations (4) and (6), written out apart from the model's code.

    `jumps` maps a year to the persons who join at its start, `extra` a flow and year to what is added to
    its curve, and `noise` is a generator of Poisson counts.
    """
    rows = []
    for year in range(first, first + years):
        size += (jumps or {}).get(year, 0)
        before, after = (
            np.array([(a + b * (t / d) ** c) / (1 + (t / d) ** c) for a, b, c, d in SIGMOIDS.values()])
            + [(extra or {}).get((flow, year), 0) for flow in SIGMOIDS]
            for t in (year - first + 1, year - first + 2)
        )
        migration = (before[2:] + after[2:]) / 2
        closing = size * (1 + (before[0] - before[1]) / 2) + migration[0] - migration[1]
        closing /= 1 - (after[0] - after[1]) / 2
        flows = np.append((size * before[:2] + closing * after[:2]) / 2, migration)
        flows = flows if noise is None else noise.poisson(flows).astype(float)
        size += flows @ [1, -1, 1, -1]
        rows.append([year, size, *flows])
    return pd.DataFrame(rows, columns=["year", "population", *SIGMOIDS]).set_index("year")


@pytest.fixture(scope="session")
def sigmoids():
    return np.array(list(SIGMOIDS.values()))


@pytest.fixture(scope="session")
def town():
    return simulate_town

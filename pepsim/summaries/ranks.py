"""The rule that turns order statistics into quantiles."""

import numpy as np


def ranks_for(probabilities: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order statistics on either side of each quantile, (2, probability, cell), and the upper's weight.

    This is NumPy's and R's default rule, Hyndman and Fan's type 7.
    """
    position = probabilities[:, None] * np.maximum(count - 1, 0)
    ranks = np.stack([np.floor(position), np.ceil(position)]).astype(np.int64)
    return ranks, position - ranks[0]

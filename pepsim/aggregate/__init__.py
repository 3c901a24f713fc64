"""Models of the total population: trend curves, demographic potential and the settlement model.

Each function returns an `xarray.Dataset`, which its command prints, draws or writes as NetCDF.
"""

from pepsim.aggregate.potentials.forecasts import potential
from pepsim.aggregate.settlements.forecasts import settlement
from pepsim.aggregate.trends.comparison import cross_check
from pepsim.aggregate.trends.forecasts import trend

__all__ = ["cross_check", "potential", "settlement", "trend"]

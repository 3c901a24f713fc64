"""Demographic arithmetic in plain NumPy. Age is the last axis, and sex the one before it."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.demography import stable
    from pepsim.demography.ages import MAX_AGE, SEXES, AgeGroup
    from pepsim.demography.decline import estimate_decline
    from pepsim.demography.few_deaths import noise_between_years, shrunk_decline, smooth_death_rates
    from pepsim.demography.leslie import leslie_matrix, leslie_projection, two_sex_matrix
    from pepsim.demography.life_table import (
        expectancy_at_birth,
        fold_period_rates,
        fold_projective_rates,
        infant_separation,
        life_expectancy_at_birth,
        person_years,
        person_years_from,
        survival_ratio,
        to_projective,
    )
    from pepsim.demography.old_age import KANNISTO_AGE, extend_death_rates, kannisto_rates
    from pepsim.demography.schedules import (
        bisect,
        fertility_schedule,
        migration_schedule,
        mortality_response,
        mortality_schedule,
        solve,
        standard_mortality,
        standard_person_years,
        tilt_for_mean_age,
        tilted,
    )
    from pepsim.demography.splitting import (
        fold_totals,
        split_death_rates,
        split_infants,
        split_totals,
        thin_out,
    )
else:
    __getattr__ = on_first_use(__name__)

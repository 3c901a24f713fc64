"""The specification of the errors."""

from typing import Any

import numpy as np

from pepsim.config import Config
from pepsim.engine import ErrorProcess
from pepsim.errors import InputError, under
from pepsim.forecast.frame import Frame

MAX_LOG_SCALE = 1.0
MAX_MIGRATION_SCALE = {"per_thousand": 1000.0, "persons": 1e9}


def error_processes(config: Config, frame: Frame) -> dict[str, ErrorProcess]:
    settings = config.uncertainty
    with under("uncertainty.fertility"):
        fertility = _process(settings.fertility, frame, frame.childbearing_ages, MAX_LOG_SCALE)
        fertility = ErrorProcess(fertility.scale[:, :1], fertility.kappa[:1], fertility.age_correlation, 0.0)
    with under("uncertainty.mortality"):
        mortality = _process(settings.mortality, frame, frame.ages, MAX_LOG_SCALE)
    with under("uncertainty.migration"):
        migration = _migration(config, frame)
    with under("uncertainty.jump_off.scale"):
        scale = frame.levels(settings.jump_off.scale, frame.ages, 0, MAX_LOG_SCALE)
    jump_off = ErrorProcess(
        scale[None],
        np.zeros_like(scale),
        settings.jump_off.age_correlation,
        settings.jump_off.sex_correlation,
    )
    return {"fertility": fertility, "mortality": mortality, "migration": migration, "jump_off": jump_off}


def _process(settings: Any, frame: Frame, ages: np.ndarray, max_scale: float) -> ErrorProcess:
    with under("scale"):
        scale = frame.trajectory(settings.scale, lambda form: frame.levels(form, ages, 0, max_scale))
    with under("kappa"):
        kappa = frame.levels(settings.kappa, ages, 0, 1)
    return ErrorProcess(scale[1:], kappa, settings.age_correlation, getattr(settings, "sex_correlation", 0.0))


def _migration(config: Config, frame: Frame) -> ErrorProcess:
    settings = config.uncertainty.migration
    process = _process(settings, frame, frame.ages, MAX_MIGRATION_SCALE[settings.unit])
    scale, kappa = process.scale * (config.migration is not None), process.kappa
    if settings.unit == "per_thousand":
        if np.ptp(scale, axis=-1).any() or np.ptp(kappa, axis=-1).any():
            raise InputError(
                "with `unit: per_thousand` there is one process for each sex, so scale and kappa cannot vary "
                "by age. Give the ages in migration.pattern, or use `unit: persons`."
            )
        scale, kappa = scale[..., :1], kappa[..., :1]
    return ErrorProcess(scale, kappa, process.age_correlation, process.sex_correlation)

"""The specification of the errors."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pepsim.config import Config
from pepsim.engine import ErrorProcess
from pepsim.errors import InputError, under
from pepsim.forecast.frame import Frame

MAX_LOG_SCALE = 1.0
MAX_MIGRATION_SCALE = {"per_thousand": 1000.0, "persons": 1e9}


def error_processes(config: Config, frame: Frame) -> dict[str, ErrorProcess]:
    settings, factor = config.uncertainty, config.uncertainty.factor
    with under("uncertainty.fertility"):
        fertility = _process(settings.fertility, factor, frame, frame.childbearing_ages, MAX_LOG_SCALE)
        fertility = replace(fertility, scale=fertility.scale[:, :1], kappa=fertility.kappa[:1])
    with under("uncertainty.mortality"):
        mortality = _process(settings.mortality, factor, frame, frame.ages, MAX_LOG_SCALE)
    with under("uncertainty.migration"):
        migration = _migration(config, frame)
    with under("uncertainty.jump_off"):
        with under("scale"):
            scale = frame.levels(settings.jump_off.scale, frame.ages, 0, MAX_LOG_SCALE)
        jump_off = _scaled(settings.jump_off, factor, scale[None], np.zeros_like(scale), MAX_LOG_SCALE)
    return {"fertility": fertility, "mortality": mortality, "migration": migration, "jump_off": jump_off}


def _process(settings: Any, factor: float, frame: Frame, ages: np.ndarray, max_scale: float) -> ErrorProcess:
    with under("scale"):
        scale = frame.trajectory(settings.scale, lambda form: frame.levels(form, ages, 0, max_scale))
    with under("kappa"):
        kappa = frame.levels(settings.kappa, ages, 0, 1)
    return _scaled(settings, factor, scale[1:], kappa, max_scale)


def _scaled(settings: Any, factor: float, scale: np.ndarray, kappa: np.ndarray, limit: float) -> ErrorProcess:
    if (factor := factor * settings.factor) != 1:
        scale = scale * factor
        if scale.max() > limit:
            raise InputError(
                f"with a factor of {factor:g} the scale reaches {scale.max():g}, and its limit is {limit:g}. "
                "Lower the factor."
            )
    return ErrorProcess(
        scale,
        kappa,
        settings.age_correlation,
        getattr(settings, "sex_correlation", 0.0),
        reversion=getattr(settings, "reversion", 0.0),
        coherence=getattr(settings, "coherence", 0.0),
        degrees_of_freedom=settings.degrees_of_freedom or math.inf,
    )


def _migration(config: Config, frame: Frame) -> ErrorProcess:
    settings = config.uncertainty.migration
    process = _process(
        settings, config.uncertainty.factor, frame, frame.ages, MAX_MIGRATION_SCALE[settings.unit]
    )
    scale, kappa = process.scale * (config.migration is not None), process.kappa
    if settings.unit == "per_thousand":
        if np.ptp(scale, axis=-1).any() or np.ptp(kappa, axis=-1).any():
            raise InputError(
                "with `unit: per_thousand` there is one process for each sex, so scale and kappa cannot vary "
                "by age. Give the ages in migration.pattern, or use `unit: persons`."
            )
        scale, kappa = scale[..., :1], kappa[..., :1]
    return replace(process, scale=scale, kappa=kappa)

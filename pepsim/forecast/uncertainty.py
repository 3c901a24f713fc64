"""The specification of the errors."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from pepsim.config import ByYear, Config, Ramp, Uncertainty
from pepsim.engine import SAMPLED, ErrorProcess
from pepsim.errors import InputError, under
from pepsim.forecast.frame import Frame

MAX_LOG_SCALE = 1.0
MAX_MIGRATION_SCALE = {"per_thousand": 1000.0, "persons": 1e9}


def error_processes(
    config: Config, uncertainty: Uncertainty, frame: Frame, samples: Collection[str]
) -> dict[str, ErrorProcess]:
    """`uncertainty` is the configuration's, with what its preset finds for this population.

    `samples` are the keys that follow sample paths. Their components need a scale to have errors too.
    """
    given, processes = config._given.get("uncertainty", {}), {}
    unit = uncertainty.migration.unit
    for name, ages, limit in (
        ("fertility", frame.childbearing_ages, MAX_LOG_SCALE),
        ("mortality", frame.ages, MAX_LOG_SCALE),
        ("migration", frame.ages, MAX_MIGRATION_SCALE[unit]),
        ("jump_off", frame.ages, MAX_LOG_SCALE),
    ):
        process = error_process(uncertainty, name, frame, ages, limit)
        sampled = any(SAMPLED[key] == name for key in samples) and "scale" not in given.get(name, {})
        closed = name == "migration" and config.migration is None
        processes[name] = process.certain() if sampled or closed else process
    processes["fertility"] = for_one(processes["fertility"], "sex")
    if unit == "per_thousand":
        if varies(processes["migration"], "age"):
            raise InputError(
                "uncertainty.migration: with `unit: per_thousand` there is one process for each sex, so "
                "scale and kappa cannot vary by age. Give the ages in migration.pattern, or use "
                "`unit: persons`."
            )
        processes["migration"] = for_one(processes["migration"], "age")
    return processes


def error_process(
    uncertainty: Uncertainty, name: str, frame: Frame, ages: np.ndarray, limit: float
) -> ErrorProcess:
    """One component's, for both sexes and all these ages."""
    with under("uncertainty"):
        factor = frame.files.with_numbers(uncertainty).factor
    with under(f"uncertainty.{name}"):
        settings = frame.files.with_numbers(getattr(uncertainty, name))
        with under("scale"):
            if isinstance(settings.scale, Ramp | ByYear):
                scale = frame.trajectory(settings.scale, lambda form: frame.levels(form, ages, 0, limit))[1:]
            else:
                scale = frame.levels(settings.scale, ages, 0, limit)[None]
        with under("kappa"):
            kappa = frame.levels(getattr(settings, "kappa", 0.0), ages, 0, 1)
        process = _scaled(settings, factor, scale, kappa, limit)
    # A scale that is the same in all years is held once, which counts with thousands of regions.
    years = 1 if name == "jump_off" else len(frame.years) - 1
    return replace(process, scale=np.broadcast_to(process.scale, (years, *kappa.shape)))


def varies(process: ErrorProcess, by: str) -> bool:
    first = for_one(process, by)
    return bool((process.scale != first.scale).any() or (process.kappa != first.kappa).any())


def for_one(process: ErrorProcess, of: str) -> ErrorProcess:
    """The process of the first "sex" or "age" alone."""
    kept = np.s_[..., :1, :] if of == "sex" else np.s_[..., :1]
    return replace(process, scale=process.scale[kept], kappa=process.kappa[kept])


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
        getattr(settings, "age_correlation", 0.0),
        getattr(settings, "sex_correlation", 0.0),
        reversion=getattr(settings, "reversion", 0.0),
        coherence=getattr(settings, "coherence", 0.0),
        degrees_of_freedom=settings.degrees_of_freedom or math.inf,
    )

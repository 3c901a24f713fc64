"""YAML to a validated, frozen configuration."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.config.days import part_of_year
    from pepsim.config.explanations import explain
    from pepsim.config.forms import (
        NUMERIC,
        BySex,
        ByYear,
        DataFile,
        FertilitySchedule,
        FileTable,
        MortalitySchedule,
        Number,
        NumberFile,
        PastYears,
        Ramp,
        Samples,
        Table,
        Targets,
        Trajectory,
    )
    from pepsim.config.json_schema import schema_text
    from pepsim.config.loading import ConfigSource, example_path, load, set_key
    from pepsim.config.presets import PRESETS
    from pepsim.config.regions import (
        CORRELATION_GUIDE,
        MAX_REGIONS,
        SHARED_KEYS,
        MoveKeys,
        RegionKeys,
        is_within,
    )
    from pepsim.config.schema import (
        MAX_PATHS,
        MAX_YEARS,
        Config,
        Fertility,
        JumpOff,
        LabelledMeasure,
        Migration,
        Mortality,
        Uncertainty,
    )
    from pepsim.config.section import Section, plain
    from pepsim.config.yaml_text import dump_yaml, parse_yaml, read_yaml
else:
    __getattr__ = on_first_use(__name__)

"""YAML to a validated, frozen configuration."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.config.days import part_of_year
    from pepsim.config.forms import (
        NUMERIC,
        BySex,
        ByYear,
        DataFile,
        FertilitySchedule,
        FileTable,
        MortalitySchedule,
        Number,
        PastYears,
        Ramp,
        Section,
        Trajectory,
    )
    from pepsim.config.json_schema import schema_text
    from pepsim.config.loading import ConfigSource, example_path, explain, load, plain, set_key
    from pepsim.config.schema import (
        MAX_PATHS,
        MAX_YEARS,
        Config,
        Fertility,
        JumpOff,
        LabelledMeasure,
        Migration,
        Mortality,
    )
    from pepsim.config.yaml_text import dump_yaml, parse_yaml, read_yaml
else:
    __getattr__ = on_first_use(__name__)

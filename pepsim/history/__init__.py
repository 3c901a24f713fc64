"""A population's past records."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.history.accounts import (
        CHILDBEARING_AGES,
        LAST_MIGRATING_AGE,
        History,
        net_migration,
        sex_ratio_at_birth,
    )
    from pepsim.history.five_years import FiveYearFiles
    from pepsim.history.folder import (
        five_year_files,
        folder_name,
        history_files,
        input_files,
        read_history,
        read_records,
    )
    from pepsim.history.newer_count import newer_population
    from pepsim.history.records import MIN_YEARS, Records, history_until
else:
    __getattr__ = on_first_use(__name__)

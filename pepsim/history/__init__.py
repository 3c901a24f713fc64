"""A population's past records."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.history.balance import LAST_MIGRATING_AGE, net_migration, sex_ratio_at_birth
    from pepsim.history.folder import history_files, read_records
    from pepsim.history.records import CHILDBEARING_AGES, MIN_YEARS, History, Records, history_until
else:
    __getattr__ = on_first_use(__name__)

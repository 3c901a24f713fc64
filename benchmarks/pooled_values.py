"""Estimate the shipped pooled values from history folders.

    python benchmarks/pooled_values.py HISTORY...

It rewrites pepsim/calibration/pooled.yaml, and prints the preset for pepsim/config/presets.py.
"""

import sys
from pprint import pprint

from pepsim.calibration.pool import SHIPPED, member, pool_of, shipped_pool
from pepsim.calibration.preset import preset_of
from pepsim.config.yaml_text import dump_yaml
from pepsim.files import replacing
from pepsim.history.folder import read_records
from pepsim.history.records import history_until


def main(folders: list[str]) -> None:
    histories = [history_until(records, records.last_year) for records in map(read_records, folders)]
    pool = pool_of([member(history) for history in histories])
    head = (
        "# Summary figures of past forecast errors (see docs/calibration.md).\n"
        "# Written by benchmarks/pooled_values.py.\n"
        "# From the Human Mortality Database, the Human Fertility Database and Eurostat, for\n"
        f"# {', '.join(history.name for history in histories)}.\n"
    )
    with replacing(SHIPPED) as temporary:
        temporary.write_text(head + dump_yaml(pool.to_plain()), encoding="utf-8")
    pprint(preset_of(shipped_pool()), sort_dicts=False, width=110)


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))

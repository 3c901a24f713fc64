"""What each function of the measure language costs, in microseconds a path on one thread.

The Finland example, 51 years and 101 ages. Each figure is the best of several chunks, evaluated on the
kernel's own arrays. It leaves out the simulation, which the first rows show.
"""

import time
from collections.abc import Callable
from functools import partial

from pepsim.config.loading import example_path
from pepsim.engine.ensemble import Ensemble
from pepsim.engine.sampler import Sampler
from pepsim.engine.vectors.blocks import lanes_first
from pepsim.measures import parse_measure
from pepsim.simulation.planning import plan, settle

MEASURES = (
    "births - deaths > 0",
    'pop("7-15")',
    'pop("65+") / pop("20-64")',
    "median_age",
    'life_expectancy(65, "female")',
    'cohort_life_expectancy(0, "female")',
    'annuity(65, "female", 0.02)',
    "infant_mortality",
    "nrr",
    "demographic_potential",
    "momentum",
)


def microseconds(work: Callable[[], object], paths: int) -> float:
    times = []
    for _ in range(15):
        started = time.thread_time()
        work()
        times.append(time.thread_time() - started)
    return 1e6 * min(times) / paths


def main() -> None:
    inputs = plan(settle(example_path("finland"))).inputs
    for detail in ((), ("population",)):
        cost = microseconds(partial(Sampler(inputs, 1, detail, 512).sample, 0, 512), 512)
        print(f"{'the kernel, with ' + ('population' if detail else 'indicators only'):40}{cost:7.1f}")
    costs = {}
    for text in MEASURES:
        measure = parse_measure(text, inputs)
        paths = Ensemble(inputs, 1, derived={"measure": measure}).chunk_paths
        simulated = Sampler(inputs, 1, measure.needs, paths).sample(0, paths)
        values = {name: lanes_first(blocks) for name, blocks in simulated.items()}
        costs[text] = microseconds(partial(measure, values), paths)
        print(f"{text:40}{costs[text]:7.1f}")
    print(f"{'momentum over nrr':40}{costs['momentum'] / costs['nrr']:8.2f}")


if __name__ == "__main__":
    main()

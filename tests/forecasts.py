"""Made-up inputs for the engine, with one population or with regions."""

from dataclasses import replace

import numpy as np
import pytest

from pepsim.engine import ErrorProcess, Inputs, Moves, Regions


class MadeUp:
    """Eight ages, and rates high enough that every cell has events."""

    AGES = 8

    def error(self, scale, shape, years, **keys):
        keys = {"age_correlation": 0.6, "sex_correlation": 0.4} | keys
        kappa = np.full(shape, keys.pop("kappa", 0.2))
        return ErrorProcess(np.full((years, *shape), float(scale)), kappa, **keys)

    def population(self, seed=0, people=1e5, years=6, errors=None, **fields):
        """`errors` has, by component, a scale and further keys."""
        random, cells = np.random.default_rng(seed), (2, self.AGES)
        shapes = {"fertility": (1, 4), "mortality": cells, "migration": (2, 1), "jump_off": cells}
        usual = {"fertility": 0.08, "mortality": 0.06, "migration": 2.0, "jump_off": 0.02}
        given = {name: {"scale": scale} | (errors or {}).get(name, {}) for name, scale in usual.items()}
        inputs = Inputs(
            jump_off_year=2000,
            population=people * random.uniform(0.5, 1.5, cells),
            fertility_rate=random.uniform(0.3, 0.7, (years + 1, 4)),
            first_childbearing_age=1,
            sex_ratio_at_birth=random.uniform(1, 1.1),
            death_rate=random.uniform(0.02, 0.3, (years + 1, *cells)),
            net_migration=people * random.uniform(-0.05, 0.05, (years + 1, *cells)),
            migrants_bear_children=bool(seed % 2),
            migration_weight=people * random.uniform(0, 0.01, cells),
            cumulative_migration=False,
            errors={
                name: self.error(shape=shapes[name], years=1 if name == "jump_off" else years, **keys)
                for name, keys in given.items()
            },
        )
        return replace(inputs, **fields)

    def samples(self, seed=0, years=6):
        random = np.random.default_rng(seed)
        counts = {"fertility": 7, "female_mortality": 20, "male_mortality": 20, "migration": 3}
        samples = {kind: random.normal(0, 0.2, (count, years + 1)) for kind, count in counts.items()}
        samples["migration"] *= 1e4
        pattern = random.dirichlet(np.ones(2 * self.AGES)).reshape(2, -1)
        return {"samples": samples, "migration_pattern": pattern}

    def regions(self, moves=None, balance=False, **settings):
        """Five regions in two levels of groups, of which one is in no group of the finer level."""
        members = tuple(self.population(seed, **settings) for seed in range(5))
        random, cells = np.random.default_rng(9), (2, self.AGES)
        errors = (self.error(0.1, (1, 1), len(members[0].years) - 1),) * 5
        tables = {
            "matrix": {"rates": random.uniform(0, 0.05, (5, 5, *cells)) * (1 - np.eye(5))[..., None, None]},
            "pool": {
                "out": random.uniform(0, 0.2, (5, *cells)),
                "into": np.moveaxis(random.dirichlet(np.ones(5), cells), -1, 0),
            },
        }
        return Regions(
            ("Åbo", "Bay, North", "=Cape", "Dale", "Edge"),
            members,
            {"county": ("Coast", "Coast", "", "Hills", "Hills"), "part": ("West",) * 3 + ("East",) * 2},
            correlation={
                "fertility": {"all": 0.1, "part": 0.3, "county": 0.7},
                "mortality": {"all": 0.5},
                "migration": {"county": 0.4},
                "moves": {"all": 0.2},
            },
            moves=moves and Moves(errors, **tables[moves]),
            balance=balance,
        )


@pytest.fixture(scope="session")
def made_up():
    return MadeUp()

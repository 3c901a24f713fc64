"""A known table, rearranged at random, gives its own values or a refusal, and never other values."""

import gzip
import random
from itertools import product

import numpy as np
import pytest

from tests.tables import advice, writers
from tests.tables.test_random_tables import LANGUAGES, ROUNDS

REGIONS = ["North", "South: coast", "007"]
EAST_ASIAN = ("年齢", "男女別", "年次", "女", "男", "総数", "{}歳", "{}～{}歳", "{}歳以上")


def known_table(rng):
    """Counts of (region, sex, age), and the labels and cells of a table that adds totals and summaries."""
    age, sex, _, female, male, total, single, closed, opened = rng.choice([*LANGUAGES, EAST_ASIAN])
    size, step = rng.randint(4, 20), rng.choice([1, 5])
    ages = [(single if step == 1 else closed).format(a * step, a * step + 4) for a in range(size - 1)]
    ages.append(opened.format((size - 1) * step))
    if step == 1 and rng.random() < 0.4:
        ages[0] = rng.choice(["Infant", "Kūdikiai", "0-1", "On 1st year"])
    counts = np.array([rng.randrange(100, 9000) for _ in range(6 * size)]).reshape(3, 2, size)
    axes, stated = {"region": REGIONS, sex: [female, male], age: ages}, counts
    for axis, name in enumerate(axes):
        if rng.random() < 0.4:
            at = rng.choice([0, len(axes[name])])
            axes[name] = [*axes[name][:at], rng.choice([total, total, ""]), *axes[name][at:]]
            stated = np.insert(stated, at, stated.sum(axis=axis), axis=axis)
    if rng.random() < 0.3:
        summary = rng.choice(["Working age", "Median age", "Kiti", closed.format(step, 3 * step - 1)])
        at = axes[age].index(ages[1])
        axes[age] = [*axes[age], summary]
        stated = np.concatenate([stated, stated[..., at : at + 2].sum(axis=-1, keepdims=True)], axis=-1)
    return counts, axes, stated, total


def rearranged(rng):
    counts, axes, stated, total = known_table(rng)
    order = rng.sample(list(axes), 3)
    apart = order.pop(0) if rng.random() < 0.4 else None
    across = order.pop() if rng.random() < 0.4 else None
    flags, metadata = rng.random() < 0.3, rng.random() < 0.2
    staircase = rng.random() < 0.2 and all(map(all, axes.values()))
    heads = [head or total for head in axes.get(across, [rng.choice(["value", "Persons", "n"])])]
    tables = {}
    for outer, caption in enumerate(axes.get(apart, [None])):
        rows = [[*order, *heads, *["value flag"] * flags]]
        rows += [["Unit", *[""] * (len(order) - 1), *["Persons"] * len(heads)]] * metadata
        for place in product(*(range(len(axes[name])) for name in order)):
            labels = [axes[name][at] for name, at in zip(order, place, strict=True)]
            labels = ["" if staircase and any(place[k + 1 :]) else label for k, label in enumerate(labels)]
            chosen = dict(zip(order, place, strict=True)) | {apart: outer}
            cells = [tuple((chosen | {across: head})[name] for name in axes) for head in range(len(heads))]
            rows.append([*labels, *(int(stated[c]) for c in cells), *[rng.choice(["", "ND", "p"])] * flags])
        tables[caption or total] = rows
    way = rng.choices(["sheets", "beside", "below"], [1, 4, 3])[0] if apart else None
    if way == "sheets":
        return writers.xlsx(*([[apart, caption], [], *rows] for caption, rows in tables.items())), counts
    captioned = [[[caption], *rows] for caption, rows in tables.items()]
    if way == "beside":
        rows = writers.side_by_side(captioned, rng.randint(0, 2))
    else:
        rows = [row for table in captioned for row in [*table, []]] if way else tables[total]
    rows = [["Table 2. Residents"], []] * rng.randint(0, 1) + rows + [[], ["1) Provisional"]]
    content = writers.text(rows, rng.choice(",;\t"))
    return rng.choice([content, gzip.compress(content, mtime=0), writers.zipped(table=content)]), counts


def meant_by(settings, counts):
    """The counts that the settings ask for. None if they choose something other than regions."""
    if set(settings) == {"sum_over"} and len(settings["sum_over"]) == 1:
        return counts.sum(axis=0)
    chosen = [label for key in ("where", "columns") for label in settings.get(key, {}).values()]
    regions = [at for at, name in enumerate(REGIONS) for label in chosen if label.startswith(name[:3])]
    return counts[regions[0]] if len(chosen) == len(settings) == len(regions) == 1 else None


def answers(read, seed):
    content, counts = rearranged(random.Random(seed))
    names = {"region": "North"}
    for settings, found in advice.outcomes(read, content, names, {}):
        assert settings or isinstance(found, str), f"seed {seed}: three regions are read as one"
        yield settings, found, meant_by(settings, counts)


@pytest.mark.parametrize("batch", range(2 * ROUNDS))
def test_its_own_values_or_a_refusal(read, batch):
    answered = set()
    for seed in range(60 * batch, 60 * batch + 60):
        for settings, found, expected in answers(read, seed):
            if expected is not None and not isinstance(found, str):
                answered.add(seed)
                assert found.sexes == ("female", "male"), f"seed {seed}, {settings}"
                np.testing.assert_array_equal(found.values[0], expected, f"seed {seed}, {settings}")
    assert len(answered) > 50

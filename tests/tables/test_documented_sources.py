"""The configurations of docs/data-sources.md, on made-up files with the sources' column names."""

import gzip
import re

import numpy as np
import pytest

import pepsim
from pepsim.config.yaml_text import parse_yaml
from pepsim.forecast.resolution import resolve

YEARS, AGES, MOTHERS = range(2004, 2021), range(101), range(15, 50)
PEOPLE, FERTILITY, MORTALITY = 2000, 0.05, 0.02


def plain(age):
    return "100+" if age == 100 else str(age)


def eurostat(keys, rows):
    lines = [f"{keys},geo\\TIME_PERIOD" + "".join(f"\t{year} " for year in YEARS)]
    for geo, factor in (("FI", 1), ("SE", 2)):
        lines += [f"{key},{geo}" + f"\t{value * factor} p" * len(YEARS) for key, value in rows]
    return gzip.compress("\n".join(lines).encode())


def by_year(header, row, ages=AGES):
    rows = (row.format(year=year, age=plain(age), first=age) for year in YEARS for age in ages)
    return "\n".join([header, *rows]).encode()


def files():
    codes = ["Y_LT1", *(f"Y{age}" for age in range(1, 100))]
    population = [(f"A,NR,{age},{sex}", PEOPLE) for age in [*codes, "Y_OPEN"] for sex in "FM"]
    indicators = {"DEATHRATE": MORTALITY, "PROBDEATH": 0.5, "SURVIVORS": 90_000}
    lives = [
        (f"A,{i},{s},{a}", v) for i, v in indicators.items() for s in "FM" for a in [*codes[:85], "Y_GE85"]
    ]
    births = [(f"A,NR,Y{age},{kind}", FERTILITY) for age in MOTHERS for kind in ("COMPLET", "REACH")]
    un = "SortOrder,LocID,Notes,ISO3_code,Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan"
    place = "9,246,,FIN,Finland,2,Medium,{year},{year}.5,{age},{first},1"
    region, north = "region,year,age,women,men", "North,{year},{age}"
    made = {
        "estat_demo_pjan.tsv.gz": eurostat("freq,unit,age,sex", population),
        "estat_demo_frate.tsv.gz": eurostat("freq,unit,age,agedef", births),
        "estat_demo_mlifetable.tsv.gz": eurostat("freq,indic_de,sex,age", lives),
        "Population.txt": by_year("Year  Age  Female  Male  Total", "{year}  {age}  2000  2000  4000"),
        "Mx_1x1.txt": by_year("Year  Age  Female  Male  Total", "{year}  {age}  0.02  0.02  0.02"),
        "asfrRR.txt": by_year("Code Year  Age  ASFR", "FIN  {year}  {age}  0.05", MOTHERS),
        "un_population.csv": by_year(f"{un},PopMale,PopFemale,PopTotal", f"{place},2,2,4"),
        "un_fertility.csv": by_year(f"{un},ASFR,PASFR,Births", f"{place},50,2.86,0.1", MOTHERS),
        "population.csv": by_year(
            f"{region},marital status", f"{north},1500,1500,single\n{north},500,500,other"
        ),
        "births.csv": by_year("region,year,age of mother,births", f"{north},100", MOTHERS),
        "deaths.csv": by_year(region, f"{north},40,40"),
        "net_migration.csv": by_year(region, f"{north},3,-1"),
    }
    for sex in ("Female", "Male"):
        made[f"{sex[0].lower()}ltper_1x1.txt"] = by_year(
            f"Life tables, {sex}s\n\nYear  Age  mx  qx  lx  Lx", "{year}  {age}  0.02  0.5  9  8"
        )
        made[f"un_{sex.lower()}.csv"] = by_year(
            f"{un},SexID,Sex,mx,qx,lx,Lx", f"{place},2,{sex},0.02,0.5,9,8"
        )
    return made


@pytest.mark.filterwarnings("error", "ignore:.*life expectancy.*implausible")  # one rate at all ages
def test_each_configuration_gives_the_inputs(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in files().items():
        (tmp_path / name).write_bytes(content)
    blocks = re.findall(r"```yaml\n(.*?)```", (repository / "docs/data-sources.md").read_text("utf-8"), re.S)
    assert len(blocks) == 5
    config = {}
    for block in blocks:
        given = parse_yaml(block, "the page")
        config = given if "years" in given else config | given
        inputs = resolve(pepsim.load(config))
        np.testing.assert_allclose(inputs.population, PEOPLE)
        np.testing.assert_allclose(inputs.fertility_rate[0], FERTILITY)
        np.testing.assert_allclose(inputs.death_rate[0, :, 2:85], MORTALITY)

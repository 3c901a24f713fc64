# A made-up country of four regions in two groups. It needs no data files.
# Real regions come from files with a column for the region: see docs/regions.md.
name: Four regions 2025-2065 (made up)
years: 40
paths: 1500
seed: 1

regions:
  total: Country
  groups: {South: [Capital, Coast], North: [Lakes, Highlands]}
  correlation:            # of two regions' errors: any two, and two in one group
    fertility: {all: 0.7, group: 0.8}
    mortality: 0.8
    migration: 0.5
  moves:                  # through a pool: the yearly probability of leaving, and a weight for arriving
    out: {0-14: 0.015, 15-34: 0.05, 35-64: 0.012, 65+: 0.005}
    in: 1
  each:                   # a region's own values, in place of those below
    Capital:
      jump_off.population:
        female: {0-14: 128000, 15-39: 310000, 40-64: 262000, 65-84: 135000, 85+: 20000}
        male: {0-14: 134000, 15-39: 312000, 40-64: 258000, 65-84: 106000, 85+: 9000}
      fertility.rates: {tfr: 1.35, mean_age: 32.6}
      migration.net: 6000
      regions.moves.out: {0-14: 0.012, 15-34: 0.03, 35-64: 0.009, 65+: 0.005}
      regions.moves.in: {0-14: 36, 15-34: 52, 35-64: 38, 65+: 28}
    Coast:
      jump_off.population:
        female: {0-14: 72000, 15-39: 140000, 40-64: 146000, 65-84: 104000, 85+: 17000}
        male: {0-14: 76000, 15-39: 148000, 40-64: 147000, 65-84: 88000, 85+: 8000}
      migration.net: 2000
      regions.moves.in: {0-14: 34, 15-34: 28, 35-64: 34, 65+: 44}
    Lakes:
      jump_off.population:
        female: {0-14: 38000, 15-39: 70000, 40-64: 84000, 65-84: 70000, 85+: 12000}
        male: {0-14: 40000, 15-39: 78000, 40-64: 87000, 65-84: 62000, 85+: 5500}
      migration.net: 700
      regions.moves.in: {0-14: 21, 15-34: 15, 35-64: 20, 65+: 21}
    Highlands:
      jump_off.population:
        female: {0-14: 15000, 15-39: 24000, 40-64: 29000, 65-84: 24000, 85+: 3800}
        male: {0-14: 15800, 15-39: 27500, 40-64: 30500, 65-84: 22500, 85+: 1800}
      fertility.rates: {tfr: 1.8, mean_age: 30.2}
      mortality.rates: {life_expectancy: {female: 83.2, male: 77.4}}
      migration.net: 200
      regions.moves.in: {0-14: 9, 15-34: 5, 35-64: 8, 65+: 7}

jump_off:
  year: 2025
  highest_age: 100

fertility:
  rates: {tfr: 1.55, mean_age: 31.2}

mortality:
  rates: {life_expectancy: {female: 84.6, male: 79.5}}
  decline: {0-79: 0.018, 80-89: 0.012, 90+: 0.005}

uncertainty:
  preset: world
  moves: {scale: 0.03, kappa: 0.1}

# A stylised Finland, built from model schedules and rounded figures of Statistics Finland for 2004.
# It needs no data files. docs/configuration.md explains every key.
name: Finland 2004-2054 (stylised)
years: 50
paths: 1500
seed: 1                 # without it, a seed is drawn, printed and stored

jump_off:
  year: 2004            # the population is that of 31 December
  highest_age: 100      # the open age group
  population:           # or from a file: {file: population.csv, year: 2004}
    female: {0-4: 138000, 5-9: 147000, 10-14: 163000, 15-19: 156000, 20-24: 163000, 25-29: 162000,
             30-34: 150000, 35-39: 176000, 40-44: 187000, 45-49: 190000, 50-54: 198000, 55-59: 207000,
             60-64: 140000, 65-69: 130000, 70-74: 116000, 75-79: 108000, 80-84: 82000, 85-89: 42000,
             90+: 21000}
    male: {0-4: 145000, 5-9: 153000, 10-14: 169000, 15-19: 163000, 20-24: 170000, 25-29: 169000,
           30-34: 157000, 35-39: 182000, 40-44: 193000, 45-49: 193000, 50-54: 199000, 55-59: 206000,
           60-64: 133000, 65-69: 114000, 70-74: 90000, 75-79: 69000, 80-84: 38000, 85-89: 14000,
           90+: 6000}

fertility:
  rates: {tfr: 1.80, mean_age: 29.9}      # a model schedule; or births per woman by age
  ages: [15, 49]
  tfr: {ultimate: 1.85, until: 2054}      # linear until that year, then level
  mean_age: {ultimate: 31, until: 2054}
  sex_ratio_at_birth: 1.05

mortality:
  rates: {life_expectancy: {female: 82.3, male: 75.3}}    # a model schedule; or death rates by age
  decline: {0-79: 0.022, 80-89: 0.015, 90+: 0.006}        # a year; or {past_years: 15} with a file

migration:              # leave it out for a closed population
  net: 6700             # persons a year; or {initial: 6700, ultimate: 4000, until: 2054}

uncertainty:            # these are the defaults
  fertility: {scale: 0.06, kappa: 0, age_correlation: 0.95}
  mortality: {scale: 0.033, kappa: 0.05, age_correlation: 0.95, sex_correlation: 0.85}
  migration: {scale: 2, kappa: 0.3, sex_correlation: 0.9, unit: per_thousand}

output:
  detail: [population]  # variables by age: also death_rate and fertility_rate; [] for none
  # keep_paths: 3000    # the paths that are stored; the summaries cover all of them
  # measures: {pupils: pop("7-15")}

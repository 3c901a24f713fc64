# Scenarios for a country like Russia in 2000, of the kind in Ediev (2001), "Application of the demographic
# potential concept to understanding the Russian population history and prospects".
# The paper gives some rates for 2020 and its rule after that: replacement, a life expectancy of 80 and no
# migration by 2050. The other values are assumptions of this example. It is no forecast of Russia.
name: Russia-style recovery scenarios
years: 100

jump_off:
  year: 2000
  population: 145_000_000
  potential: 56_000_000
  mean_potential_change: -0.004

scenarios:
  low:
    intrinsic_rate: {by_year: {2000: -0.02, 2020: -0.03, 2050: 0}}
    life_expectancy: {by_year: {2000: 65.5, 2020: 66, 2050: 80}}
    net_migration: {by_year: {2000: 200_000, 2020: 0}}
  medium:
    intrinsic_rate: {by_year: {2000: -0.02, 2020: -0.0266, 2050: 0}}
    life_expectancy: {by_year: {2000: 65.5, 2020: 69, 2050: 80}}
    net_migration: {by_year: {2000: 200_000, 2020: 200_000, 2050: 0}}
  high: &high
    intrinsic_rate: {by_year: {2000: -0.02, 2010: -0.016, 2020: -0.016, 2050: 0}}
    life_expectancy: {by_year: {2000: 65.5, 2020: 72, 2050: 80}}
    net_migration: {by_year: {2000: 200_000, 2010: 350_000, 2020: 350_000, 2050: 0}}
  fast recovery:             # a baby boom in the 2010s, and replacement after it
    <<: *high
    intrinsic_rate: {by_year: {2000: -0.02, 2010: 0.005, 2020: 0.005, 2021: 0}}
  late recovery:             # the same boom forty years later
    <<: *high
    intrinsic_rate: {by_year: {2000: -0.02, 2010: -0.016, 2020: -0.016, 2050: 0.005, 2060: 0.005, 2061: 0}}
  high immigration:          # 0.5% a year more
    <<: *high
    migration_rate: {by_year: {2000: 0, 2010: 5, 2040: 5, 2050: 0}}

undisturbed: fast recovery   # losses are counted against this scenario

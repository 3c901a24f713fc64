# The constants of the preset `world`.
# Written by benchmarks/pooled_values.py; docs/calibration.md explains them.
# Fitted on data of the United Nations, World Population Prospects 2019 (CC BY 3.0 IGO), and of the
# Human Mortality Database, the Human Fertility Database and Eurostat. None of those data is in this file.
fertility:
  scale: 0.0328
  slopes: [0.0, -0.255, 0.0]
  kappa: 0.418
  reversion: 0.101
  by_age: null
  reversion_slope: -0.916
mortality:
  scale: 0.0501
  slopes: [0.0, 0.0, -0.404]
  kappa: 0.101
  reversion: 0.02
  by_age: {0-14: 1.54, 15-29: 1.5, 30-44: 1.43, 45-54: 1.02, 55-64: 0.81, 65-74: 0.74, 75-84: 0.65, 85-94: 0.61,
    95+: 0.7}
  reversion_slope: 0.0
migration:
  scale: 1.61
  slopes: [-0.325, 0.387, 0.0]
  kappa: 0.0
  reversion: 0.05
  by_age: null
  reversion_slope: 0.0

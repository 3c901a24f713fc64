# The constants of the preset `world`.
# Written by benchmarks/pooled_values.py; docs/calibration.md explains them.
# Fitted on data of the United Nations, World Population Prospects 2019 (CC BY 3.0 IGO), and of the
# Human Mortality Database, the Human Fertility Database and Eurostat. None of those data is in this file.
fertility:
  scale: 0.037
  slopes: [0.0, 0.069, 0.0]
  kappa: 0.277
  reversion: 0.0795
  by_age: null
mortality:
  scale: 0.0492
  slopes: [0.0, 0.0, -0.375]
  kappa: 0.0981
  reversion: 0.02
  by_age: {0-14: 1.48, 15-29: 1.47, 30-44: 1.43, 45-54: 1.01, 55-64: 0.82, 65-74: 0.79, 75-84: 0.68, 85-94: 0.62,
    95+: 0.7}
migration:
  scale: 1.52
  slopes: [-0.265, 0.457, 0.0]
  kappa: 0.0
  reversion: 0.05
  by_age: null

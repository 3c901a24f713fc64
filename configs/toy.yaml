# The example of chapter 7 in Yanulevskaya's thesis (2006): six age groups and five years.
# The thesis follows women only. Here the men are given the same numbers and rates.
name: Toy example
years: 5
paths: 1500
seed: 1

jump_off:
  year: 0
  population:
    female: &people [100, 105, 110, 100, 90, 60]
    male: *people

fertility:
  ages: [2, 4]
  rates: [1.1, 1.5, 0.7]
  tfr: {ultimate: 3.8, until: 3}
  mean_age: {ultimate: 3.05, until: 3}

mortality:
  kind: projective
  rates: [0.1, 0.4, 0.4, 0.6, 0.8, 0.12]
  decline:
    initial: [0.04, 0.037, 0.034, 0.02, 0.017, 0.011]
    ultimate: [0.038, 0.032, 0.029, 0.02, 0.013, 0.008]
    until: 3

migration:
  net:
    initial: {female: &initial [4, 12, 20, 16, 2, 0], male: *initial}
    ultimate: {female: &ultimate [2, 10, 16, 10, -2, 0], male: *ultimate}
    until: 3

uncertainty:
  fertility: {scale: 0.06}
  mortality: {scale: 0.033}
  migration: {scale: 0.84, unit: persons}

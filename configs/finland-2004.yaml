# The forecast of chapter 9 in Yanulevskaya's thesis (2006), from published data.
# Set PEPSIM_DATA to a folder whose finland/ holds your own downloads:
#   population_31dec.csv, net_migration.csv   Statistics Finland, as year,age,sex,value
#   Mx_1x1.txt                                Human Mortality Database
#   asfrRR.txt                                Human Fertility Database, the file with all countries
name: Finland 2004-2054
years: 50
paths: 1500
seed: 1

jump_off:
  year: 2004
  population: {file: "${PEPSIM_DATA}/finland/population_31dec.csv", year: 2004}
  highest_age: 100

fertility:
  rates: {file: "${PEPSIM_DATA}/finland/asfrRR.txt", year: 2004, where: {Code: FIN}}
  ages: [15, 49]
  tfr: {ultimate: 1.85, until: 2054}
  mean_age: {ultimate: 31, until: 2054}

mortality:
  rates: {file: "${PEPSIM_DATA}/finland/Mx_1x1.txt", year: 2004}
  decline: {past_years: 15}

migration:
  net: {file: "${PEPSIM_DATA}/finland/net_migration.csv", year: 2004}

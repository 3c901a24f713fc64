# The constants of `calibrate`, and for backtests those of five folds that each leave countries out.
# Written by benchmarks/pooled_values.py; docs/calibration.md explains them.
# Fitted on data of the United Nations, World Population Prospects 2019 (CC BY 3.0 IGO), and of the
# Human Mortality Database, the Human Fertility Database and Eurostat. None of those data is in this file.
all:
  rule:
    fertility: {level: 1.6, pull: 0.0373, fastest: 0.0241, low_memory: 0.551, high_memory: 0.931, recovery: 2.37}
    mortality:
      own_share: 0.811
      closing: 0.0159
      usual_gap: 0.505
      low: [0.0333, 0.0504, 0.0332, 0.0263, 0.0219, 0.0213, 0.0188, 0.0163, 0.0134, 0.0119, 0.0099, 0.009,
        0.0081, 0.0079, 0.0078, 0.0072, 0.0066, 0.006, 0.0054, 0.005, 0.0044, 0.0035]
      high: [0.0402, 0.0344, 0.0334, 0.0269, 0.0233, 0.0182, 0.0189, 0.02, 0.022, 0.0218, 0.0214, 0.021,
        0.0209, 0.0218, 0.0224, 0.0231, 0.0221, 0.019, 0.0146, 0.0098, 0.0056, 0.0024]
    migration: {usual_share: 0.518, intake: 2.46, crowding: 0.147, surge: 4.95, memory: 0.923}
  errors:
    pooled:
      fertility:
        scale: 0.0328
        slopes: [0.0, -0.255, 0.0]
        kappa: 0.418
        reversion: 0.101
        by_age: null
        reversion_slope: -0.916
        weight: 1.26
        level: 0.981
      mortality:
        scale: 0.0501
        slopes: [0.0, 0.0, -0.404]
        kappa: 0.101
        reversion: 0.02
        by_age: {0-14: 1.54, 15-29: 1.5, 30-44: 1.43, 45-54: 1.02, 55-64: 0.81, 65-74: 0.74, 75-84: 0.65,
          85-94: 0.61, 95+: 0.7}
        reversion_slope: 0.0
        weight: 0.589
        level: 1.1
      migration:
        scale: 1.61
        slopes: [-0.325, 0.387, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        reversion_slope: 0.0
        weight: 0.336
        level: 1.05
    naive:
      fertility:
        scale: 0.0414
        slopes: [0.0, 0.367, 0.0]
        kappa: 0.463
        reversion: 0.0714
        by_age: null
        reversion_slope: -1.0
        weight: 1.26
        level: 1.02
      mortality:
        scale: 0.0482
        slopes: [0.0, 0.0, -0.26]
        kappa: 0.218
        reversion: 0.02
        by_age: {0-14: 1.57, 15-29: 1.47, 30-44: 1.41, 45-54: 0.98, 55-64: 0.78, 65-74: 0.74, 75-84: 0.65,
          85-94: 0.6, 95+: 0.79}
        reversion_slope: 0.0
        weight: 0.27
        level: 1.16
      migration:
        scale: 2.12
        slopes: [-0.303, 0.349, 0.0]
        kappa: 0.0
        reversion: 0.0682
        by_age: null
        reversion_slope: 0.0
        weight: 0.208
        level: 1.1
folds:
- without: [CAN, HUN, SWE, Antigua and Barbuda, Bahamas, Belize, Canada, Chad, Comoros, Cuba, Ecuador,
    Ethiopia, Germany, Guatemala, Iran (Islamic Republic of), Kiribati, Lesotho, Maldives, Mayotte, Myanmar,
    Nigeria, Philippines, Republic of Moldova, Sao Tome and Principe, Singapore, State of Palestine, Sweden,
    Thailand, Turkey, Uzbekistan]
  rule:
    fertility: {level: 1.62, pull: 0.0383, fastest: 0.0227, low_memory: 0.573, high_memory: 0.926, recovery: 2.27}
    mortality:
      own_share: 0.795
      closing: 0.0127
      usual_gap: 0.57
      low: [0.0327, 0.0509, 0.0321, 0.0263, 0.0218, 0.021, 0.0182, 0.0156, 0.0129, 0.0114, 0.0094, 0.0085,
        0.0076, 0.0074, 0.0071, 0.0066, 0.0062, 0.0054, 0.0049, 0.0044, 0.0037, 0.0025]
      high: [0.0407, 0.0337, 0.0333, 0.0266, 0.0234, 0.0183, 0.0189, 0.0196, 0.0214, 0.0214, 0.0215, 0.0212,
        0.0213, 0.0224, 0.023, 0.0239, 0.0228, 0.0197, 0.0154, 0.0106, 0.0064, 0.0034]
    migration: {usual_share: 0.465, intake: 1.99, crowding: 0.145, surge: 4.31, memory: 0.929}
  errors:
    pooled:
      fertility:
        scale: 0.0319
        slopes: [0.0, -0.256, 0.0]
        kappa: 0.427
        reversion: 0.0924
        by_age: null
        reversion_slope: -0.895
        weight: 1.55
        level: 0.984
      mortality:
        scale: 0.0524
        slopes: [0.0, 0.0, -0.353]
        kappa: 0.096
        reversion: 0.02
        by_age: {0-14: 1.54, 15-29: 1.49, 30-44: 1.39, 45-54: 1.04, 55-64: 0.84, 65-74: 0.76, 75-84: 0.66,
          85-94: 0.61, 95+: 0.67}
        reversion_slope: 0.0
        weight: 0.629
        level: 1.1
      migration:
        scale: 1.54
        slopes: [-0.33, 0.496, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        reversion_slope: 0.0
        weight: 0.295
        level: 1.06
    naive:
      fertility:
        scale: 0.0401
        slopes: [0.0, 0.329, 0.0]
        kappa: 0.514
        reversion: 0.0691
        by_age: null
        reversion_slope: -1.0
        weight: 1.13
        level: 1.02
      mortality:
        scale: 0.0505
        slopes: [0.0, 0.0, -0.218]
        kappa: 0.204
        reversion: 0.02
        by_age: {0-14: 1.58, 15-29: 1.46, 30-44: 1.4, 45-54: 1.01, 55-64: 0.81, 65-74: 0.74, 75-84: 0.63,
          85-94: 0.6, 95+: 0.78}
        reversion_slope: 0.0
        weight: 0.281
        level: 1.16
      migration:
        scale: 2.18
        slopes: [-0.309, 0.45, 0.0]
        kappa: 0.0
        reversion: 0.0789
        by_age: null
        reversion_slope: 0.0
        weight: 0.15
        level: 1.13
- without: [CZE, ITA, USA, Argentina, Bahrain, Bhutan, Channel Islands, Congo, Curacao, Czechia, Egypt,
    Fiji, Ghana, Guinea, Iraq, Kyrgyzstan, Liberia, Mali, Mexico, Namibia, Oman, Poland, Reunion, Saudi
      Arabia, Slovakia, Sudan, Togo, Uganda, United States of America, Vanuatu]
  rule:
    fertility: {level: 1.61, pull: 0.0424, fastest: 0.0234, low_memory: 0.514, high_memory: 0.925, recovery: 2.02}
    mortality:
      own_share: 0.808
      closing: 0.0168
      usual_gap: 0.527
      low: [0.0338, 0.0509, 0.0352, 0.0273, 0.0225, 0.022, 0.0192, 0.0166, 0.0136, 0.0121, 0.0102, 0.0094,
        0.0086, 0.0086, 0.0086, 0.0078, 0.0071, 0.0065, 0.0059, 0.0055, 0.005, 0.0042]
      high: [0.0393, 0.0344, 0.0324, 0.0263, 0.0232, 0.0181, 0.0184, 0.0195, 0.0219, 0.0218, 0.0212, 0.0206,
        0.0207, 0.0217, 0.0223, 0.0232, 0.0222, 0.019, 0.0146, 0.0098, 0.0057, 0.0025]
    migration: {usual_share: 0.478, intake: 2.52, crowding: 0.157, surge: 5.81, memory: 0.932}
  errors:
    pooled:
      fertility:
        scale: 0.0344
        slopes: [0.0, -0.21, 0.0]
        kappa: 0.391
        reversion: 0.109
        by_age: null
        reversion_slope: -0.821
        weight: 1.28
        level: 0.983
      mortality:
        scale: 0.0518
        slopes: [0.0, 0.0, -0.441]
        kappa: 0.0791
        reversion: 0.02
        by_age: {0-14: 1.57, 15-29: 1.52, 30-44: 1.43, 45-54: 1.0, 55-64: 0.78, 65-74: 0.72, 75-84: 0.65,
          85-94: 0.62, 95+: 0.71}
        reversion_slope: 0.0
        weight: 0.489
        level: 1.1
      migration:
        scale: 1.59
        slopes: [-0.352, 0.375, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        reversion_slope: 0.0
        weight: 0.364
        level: 1.05
    naive:
      fertility:
        scale: 0.0419
        slopes: [0.0, 0.436, 0.0]
        kappa: 0.411
        reversion: 0.0696
        by_age: null
        reversion_slope: -1.0
        weight: 1.31
        level: 1.02
      mortality:
        scale: 0.0501
        slopes: [0.0, 0.0, -0.293]
        kappa: 0.188
        reversion: 0.02
        by_age: {0-14: 1.59, 15-29: 1.5, 30-44: 1.41, 45-54: 0.98, 55-64: 0.78, 65-74: 0.74, 75-84: 0.65,
          85-94: 0.59, 95+: 0.77}
        reversion_slope: 0.0
        weight: 0.237
        level: 1.16
      migration:
        scale: 1.94
        slopes: [-0.353, 0.34, 0.0]
        kappa: 0.0
        reversion: 0.0566
        by_age: null
        reversion_slope: 0.0
        weight: 0.254
        level: 1.1
- without: [EST, JPN, Albania, Aruba, Bangladesh, Brazil, Chile, Costa Rica, Dem. People's Republic of
      Korea, El Salvador, French Guiana, Greece, Haiti, Ireland, Japan, Lao People's Democratic Republic,
    Luxembourg, Martinique, Micronesia (Fed. States of), Nepal, Papua New Guinea, Portugal, Romania, Senegal,
    Somalia, Suriname, Tonga, United Republic of Tanzania, Venezuela (Bolivarian Republic of)]
  rule:
    fertility: {level: 1.65, pull: 0.0351, fastest: 0.0261, low_memory: 0.537, high_memory: 0.939, recovery: 2.7}
    mortality:
      own_share: 0.847
      closing: 0.018
      usual_gap: 0.441
      low: [0.0335, 0.0503, 0.0332, 0.0264, 0.0221, 0.0211, 0.0182, 0.0153, 0.0122, 0.0107, 0.0089, 0.0083,
        0.0075, 0.0073, 0.0073, 0.0067, 0.0061, 0.0056, 0.0051, 0.0048, 0.0042, 0.0035]
      high: [0.0398, 0.0342, 0.0331, 0.0275, 0.0236, 0.019, 0.0201, 0.0216, 0.0234, 0.0228, 0.0223, 0.0217,
        0.0214, 0.0221, 0.0224, 0.023, 0.0218, 0.0186, 0.014, 0.009, 0.0048, 0.0015]
    migration: {usual_share: 0.593, intake: 2.35, crowding: 0.127, surge: 3.71, memory: 0.908}
  errors:
    pooled:
      fertility:
        scale: 0.0318
        slopes: [0.0, -0.303, 0.0]
        kappa: 0.48
        reversion: 0.108
        by_age: null
        reversion_slope: -0.968
        weight: 0.884
        level: 0.978
      mortality:
        scale: 0.0494
        slopes: [0.0, 0.0, -0.472]
        kappa: 0.0924
        reversion: 0.02
        by_age: {0-14: 1.51, 15-29: 1.5, 30-44: 1.43, 45-54: 1.03, 55-64: 0.8, 65-74: 0.75, 75-84: 0.66,
          85-94: 0.62, 95+: 0.71}
        reversion_slope: 0.0
        weight: 0.686
        level: 1.09
      migration:
        scale: 1.55
        slopes: [-0.277, 0.468, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        reversion_slope: 0.0
        weight: 0.343
        level: 1.05
    naive:
      fertility:
        scale: 0.0409
        slopes: [0.0, 0.356, 0.0]
        kappa: 0.506
        reversion: 0.0792
        by_age: null
        reversion_slope: -1.0
        weight: 1.14
        level: 1.02
      mortality:
        scale: 0.047
        slopes: [0.0, 0.0, -0.303]
        kappa: 0.212
        reversion: 0.02
        by_age: {0-14: 1.55, 15-29: 1.45, 30-44: 1.42, 45-54: 1.0, 55-64: 0.78, 65-74: 0.74, 75-84: 0.65,
          85-94: 0.61, 95+: 0.8}
        reversion_slope: 0.0
        weight: 0.333
        level: 1.13
      migration:
        scale: 2.04
        slopes: [-0.247, 0.429, 0.0]
        kappa: 0.0
        reversion: 0.0724
        by_age: null
        reversion_slope: 0.0
        weight: 0.228
        level: 1.11
- without: [FIN, NLD, Algeria, Australia, Barbados, Burundi, 'China, Hong Kong SAR', Cote d'Ivoire, Djibouti,
    Equatorial Guinea, Finland, French Polynesia, Guadeloupe, Iceland, Jordan, Latvia, Madagascar, Mauritania,
    Mongolia, New Zealand, Paraguay, Qatar, Saint Vincent and the Grenadines, Serbia, South Sudan, Syrian
      Arab Republic, Trinidad and Tobago, United States Virgin Islands, Yemen]
  rule:
    fertility: {level: 1.56, pull: 0.0383, fastest: 0.022, low_memory: 0.579, high_memory: 0.923, recovery: 2.2}
    mortality:
      own_share: 0.829
      closing: 0.016
      usual_gap: 0.535
      low: [0.034, 0.0511, 0.0335, 0.0269, 0.0222, 0.0217, 0.0194, 0.0169, 0.014, 0.0123, 0.0104, 0.0094,
        0.0082, 0.0081, 0.0079, 0.0073, 0.0067, 0.006, 0.0054, 0.005, 0.0044, 0.0035]
      high: [0.041, 0.0349, 0.0342, 0.0269, 0.0231, 0.0181, 0.0188, 0.02, 0.0217, 0.0216, 0.0209, 0.0203,
        0.0204, 0.0211, 0.0218, 0.0225, 0.0217, 0.019, 0.0147, 0.01, 0.0055, 0.0022]
    migration: {usual_share: 0.541, intake: 2.46, crowding: 0.158, surge: 4.81, memory: 0.932}
  errors:
    pooled:
      fertility:
        scale: 0.0341
        slopes: [0.0, -0.222, 0.0]
        kappa: 0.375
        reversion: 0.0948
        by_age: null
        reversion_slope: -0.754
        weight: 1.37
        level: 0.985
      mortality:
        scale: 0.0509
        slopes: [0.0, 0.0, -0.415]
        kappa: 0.108
        reversion: 0.02
        by_age: {0-14: 1.57, 15-29: 1.56, 30-44: 1.44, 45-54: 1.0, 55-64: 0.79, 65-74: 0.73, 75-84: 0.64,
          85-94: 0.6, 95+: 0.68}
        reversion_slope: 0.0
        weight: 0.5
        level: 1.11
      migration:
        scale: 1.71
        slopes: [-0.333, 0.255, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        reversion_slope: 0.0
        weight: 0.434
        level: 1.06
    naive:
      fertility:
        scale: 0.0433
        slopes: [0.0, 0.333, 0.0]
        kappa: 0.424
        reversion: 0.0657
        by_age: null
        reversion_slope: -1.0
        weight: 1.33
        level: 1.0
      mortality:
        scale: 0.0494
        slopes: [0.0, 0.0, -0.28]
        kappa: 0.217
        reversion: 0.02
        by_age: {0-14: 1.59, 15-29: 1.51, 30-44: 1.42, 45-54: 0.97, 55-64: 0.78, 65-74: 0.73, 75-84: 0.64,
          85-94: 0.59, 95+: 0.77}
        reversion_slope: 0.0
        weight: 0.249
        level: 1.16
      migration:
        scale: 2.21
        slopes: [-0.313, 0.206, 0.0]
        kappa: 0.0
        reversion: 0.0657
        by_age: null
        reversion_slope: 0.0
        weight: 0.275
        level: 1.1
- without: [FRA, RUS, Angola, Azerbaijan, Belgium, Cambodia, Colombia, Croatia, Dominican Republic, Eritrea,
    Georgia, Guam, Indonesia, Kenya, Lebanon, Malaysia, Mauritius, Mozambique, Nicaragua, Peru, Republic
      of Korea, Russian Federation, Samoa, Sierra Leone, Sri Lanka, Tajikistan, Tunisia, Uruguay, Zimbabwe]
  rule:
    fertility: {level: 1.57, pull: 0.0358, fastest: 0.0268, low_memory: 0.553, high_memory: 0.94, recovery: 2.36}
    mortality:
      own_share: 0.774
      closing: 0.0166
      usual_gap: 0.474
      low: [0.0327, 0.0487, 0.0317, 0.0247, 0.0208, 0.0208, 0.0191, 0.017, 0.0142, 0.0126, 0.0105, 0.0095,
        0.0086, 0.0084, 0.0082, 0.0075, 0.0069, 0.0064, 0.0058, 0.0054, 0.0047, 0.0035]
      high: [0.0402, 0.0349, 0.0338, 0.027, 0.0231, 0.0175, 0.0183, 0.0194, 0.0215, 0.0213, 0.0211, 0.0209,
        0.0209, 0.0217, 0.0221, 0.023, 0.0218, 0.0187, 0.0143, 0.0096, 0.0056, 0.0025]
    migration: {usual_share: 0.508, intake: 3.27, crowding: 0.173, surge: 7.34, memory: 0.908}
  errors:
    pooled:
      fertility:
        scale: 0.0319
        slopes: [0.0, -0.217, 0.0]
        kappa: 0.379
        reversion: 0.0937
        by_age: null
        reversion_slope: -0.96
        weight: 1.31
        level: 0.981
      mortality:
        scale: 0.0458
        slopes: [0.0, 0.0, -0.352]
        kappa: 0.128
        reversion: 0.02
        by_age: {0-14: 1.54, 15-29: 1.45, 30-44: 1.43, 45-54: 1.01, 55-64: 0.81, 65-74: 0.76, 75-84: 0.67,
          85-94: 0.62, 95+: 0.72}
        reversion_slope: 0.0
        weight: 0.813
        level: 1.07
      migration:
        scale: 1.58
        slopes: [-0.33, 0.39, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        reversion_slope: 0.0
        weight: 0.289
        level: 1.02
    naive:
      fertility:
        scale: 0.0409
        slopes: [0.0, 0.398, 0.0]
        kappa: 0.44
        reversion: 0.0704
        by_age: null
        reversion_slope: -1.0
        weight: 1.51
        level: 1.01
      mortality:
        scale: 0.0439
        slopes: [0.0, 0.0, -0.205]
        kappa: 0.279
        reversion: 0.02
        by_age: {0-14: 1.56, 15-29: 1.42, 30-44: 1.41, 45-54: 0.95, 55-64: 0.78, 65-74: 0.76, 75-84: 0.67,
          85-94: 0.62, 95+: 0.83}
        reversion_slope: 0.0
        weight: 0.287
        level: 1.15
      migration:
        scale: 2.11
        slopes: [-0.301, 0.347, 0.0]
        kappa: 0.0
        reversion: 0.0668
        by_age: null
        reversion_slope: 0.0
        weight: 0.164
        level: 1.09

# The constants of `calibrate`, and for backtests those of five folds that each leave countries out.
# Written by benchmarks/pooled_values.py; docs/calibration.md explains them.
# Fitted on data of the United Nations, World Population Prospects 2019 (CC BY 3.0 IGO), and of the
# Human Mortality Database, the Human Fertility Database and Eurostat. None of those data is in this file.
all:
  rule:
    fertility: {level: 1.58, pull: 0.036, fastest: 0.0253, low_memory: 0.576, high_memory: 0.937, recovery: 2.79}
    mortality:
      own_share: 0.734
      closing: 0.00179
      low: [0.0349, 0.0498, 0.0347, 0.0263, 0.0213, 0.0209, 0.0187, 0.0164, 0.0139, 0.0123, 0.0101, 0.0091,
        0.0081, 0.0082, 0.0081, 0.0077, 0.0071, 0.0067, 0.0061, 0.0057, 0.0053, 0.0052]
      high: [0.0383, 0.0335, 0.0324, 0.0274, 0.0235, 0.0179, 0.018, 0.019, 0.0205, 0.0206, 0.0199, 0.0196,
        0.0201, 0.0214, 0.0226, 0.0234, 0.0224, 0.0193, 0.0145, 0.0094, 0.0049, 0.0014]
    migration: {usual_share: 0.573, intake: 2.39, crowding: 0.145, surge: 5.9, memory: 0.927}
  errors:
    pooled:
      fertility:
        scale: 0.037
        slopes: [0.0, 0.069, 0.0]
        kappa: 0.277
        reversion: 0.0795
        by_age: null
        weight: 4.57
        level: 0.98
      mortality:
        scale: 0.0492
        slopes: [0.0, 0.0, -0.375]
        kappa: 0.0981
        reversion: 0.02
        by_age: {0-14: 1.48, 15-29: 1.47, 30-44: 1.43, 45-54: 1.01, 55-64: 0.82, 65-74: 0.79, 75-84: 0.68,
          85-94: 0.62, 95+: 0.7}
        weight: 0.757
        level: 1.16
      migration:
        scale: 1.52
        slopes: [-0.265, 0.457, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        weight: 0.411
        level: 1.05
    naive:
      fertility:
        scale: 0.0465
        slopes: [0.0, 0.605, 0.0]
        kappa: 0.274
        reversion: 0.0445
        by_age: null
        weight: 7.17
        level: 1.01
      mortality:
        scale: 0.0477
        slopes: [0.0, 0.0, -0.232]
        kappa: 0.216
        reversion: 0.02
        by_age: {0-14: 1.53, 15-29: 1.42, 30-44: 1.41, 45-54: 0.98, 55-64: 0.79, 65-74: 0.77, 75-84: 0.68,
          85-94: 0.62, 95+: 0.79}
        weight: 0.407
        level: 1.26
      migration:
        scale: 2.06
        slopes: [-0.244, 0.397, 0.0]
        kappa: 0.0
        reversion: 0.0755
        by_age: null
        weight: 0.223
        level: 1.16
folds:
- without: [CAN, HUN, SWE, Argentina, Barbados, Canada, Chile, Curacao, El Salvador, French Polynesia,
    Haiti, Kyrgyzstan, Liberia, Mauritius, Nepal, Paraguay, Saint Vincent and the Grenadines, Singapore,
    State of Palestine, Sweden, Uganda, Zimbabwe]
  rule:
    fertility: {level: 1.6, pull: 0.034, fastest: 0.0296, low_memory: 0.592, high_memory: 0.95, recovery: 3.1}
    mortality:
      own_share: 0.722
      closing: 3.0e-05
      low: [0.0341, 0.049, 0.0351, 0.0264, 0.0209, 0.0206, 0.0187, 0.0165, 0.0143, 0.0128, 0.0107, 0.0097,
        0.0086, 0.0087, 0.0085, 0.0079, 0.0075, 0.0072, 0.0067, 0.0063, 0.0061, 0.006]
      high: [0.0415, 0.0354, 0.0335, 0.0281, 0.0247, 0.0189, 0.0182, 0.0184, 0.0195, 0.0196, 0.0192, 0.0191,
        0.0199, 0.0215, 0.0228, 0.0238, 0.0228, 0.0195, 0.0146, 0.0094, 0.0047, 0.0009]
    migration: {usual_share: 0.529, intake: 1.64, crowding: 0.106, surge: 5.27, memory: 0.933}
  errors:
    pooled:
      fertility:
        scale: 0.0359
        slopes: [0.0, 0.03, 0.0]
        kappa: 0.273
        reversion: 0.0703
        by_age: null
        weight: 4.53
        level: 0.975
      mortality:
        scale: 0.0503
        slopes: [0.0, 0.0, -0.288]
        kappa: 0.107
        reversion: 0.02
        by_age: {0-14: 1.46, 15-29: 1.41, 30-44: 1.39, 45-54: 1.01, 55-64: 0.85, 65-74: 0.83, 75-84: 0.7,
          85-94: 0.65, 95+: 0.7}
        weight: 0.808
        level: 1.14
      migration:
        scale: 1.49
        slopes: [-0.28, 0.465, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        weight: 0.598
        level: 1.01
    naive:
      fertility:
        scale: 0.0447
        slopes: [0.0, 0.541, 0.0]
        kappa: 0.304
        reversion: 0.0405
        by_age: null
        weight: 5.87
        level: 1.01
      mortality:
        scale: 0.049
        slopes: [0.0, 0.0, -0.164]
        kappa: 0.215
        reversion: 0.02
        by_age: {0-14: 1.53, 15-29: 1.39, 30-44: 1.38, 45-54: 0.99, 55-64: 0.82, 65-74: 0.81, 75-84: 0.68,
          85-94: 0.63, 95+: 0.79}
        weight: 0.422
        level: 1.26
      migration:
        scale: 2.1
        slopes: [-0.257, 0.408, 0.0]
        kappa: 0.0
        reversion: 0.0783
        by_age: null
        weight: 0.223
        level: 1.13
- without: [CZE, ITA, USA, Aruba, Belize, 'China, Hong Kong SAR', Czechia, Dem. People's Republic of Korea,
    Equatorial Guinea, Georgia, Indonesia, Lao People's Democratic Republic, Madagascar, Mexico, New Zealand,
    Poland, Samoa, Slovakia, Sudan, United Republic of Tanzania, United States of America]
  rule:
    fertility: {level: 1.59, pull: 0.0393, fastest: 0.0245, low_memory: 0.524, high_memory: 0.933, recovery: 2.39}
    mortality:
      own_share: 0.777
      closing: 0.00115
      low: [0.0352, 0.0505, 0.0349, 0.0265, 0.0216, 0.021, 0.0185, 0.0161, 0.0136, 0.0121, 0.01, 0.0091,
        0.0082, 0.0085, 0.0086, 0.0082, 0.0076, 0.0072, 0.0066, 0.0063, 0.0061, 0.0062]
      high: [0.0373, 0.0357, 0.0332, 0.0287, 0.0245, 0.0191, 0.0193, 0.0202, 0.022, 0.0219, 0.021, 0.0202,
        0.0205, 0.0216, 0.0227, 0.0236, 0.0227, 0.0196, 0.0148, 0.0096, 0.0051, 0.0013]
    migration: {usual_share: 0.614, intake: 2.13, crowding: 0.133, surge: 5.06, memory: 0.935}
  errors:
    pooled:
      fertility:
        scale: 0.0398
        slopes: [0.0, 0.155, 0.0]
        kappa: 0.213
        reversion: 0.0822
        by_age: null
        weight: 4.1
        level: 0.984
      mortality:
        scale: 0.0531
        slopes: [0.0, 0.0, -0.45]
        kappa: 0.0617
        reversion: 0.02
        by_age: {0-14: 1.52, 15-29: 1.52, 30-44: 1.44, 45-54: 0.99, 55-64: 0.8, 65-74: 0.75, 75-84: 0.65,
          85-94: 0.6, 95+: 0.72}
        weight: 0.745
        level: 1.17
      migration:
        scale: 1.46
        slopes: [-0.264, 0.521, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        weight: 0.493
        level: 1.04
    naive:
      fertility:
        scale: 0.0487
        slopes: [0.0, 0.702, 0.0]
        kappa: 0.19
        reversion: 0.0382
        by_age: null
        weight: 7.39
        level: 1.01
      mortality:
        scale: 0.051
        slopes: [0.0, 0.0, -0.27]
        kappa: 0.163
        reversion: 0.02
        by_age: {0-14: 1.58, 15-29: 1.45, 30-44: 1.4, 45-54: 0.97, 55-64: 0.78, 65-74: 0.76, 75-84: 0.67,
          85-94: 0.6, 95+: 0.8}
        weight: 0.401
        level: 1.26
      migration:
        scale: 1.96
        slopes: [-0.26, 0.524, 0.0]
        kappa: 0.0
        reversion: 0.0813
        by_age: null
        weight: 0.273
        level: 1.15
- without: [EST, JPN, Albania, Australia, Brazil, Comoros, Dominican Republic, Eritrea, Greece, Ireland,
    Japan, Latvia, Malaysia, Micronesia (Fed. States of), Nicaragua, Portugal, Sao Tome and Principe,
    Somalia, Thailand, United States Virgin Islands]
  rule:
    fertility: {level: 1.64, pull: 0.0351, fastest: 0.0266, low_memory: 0.575, high_memory: 0.938, recovery: 2.85}
    mortality:
      own_share: 0.809
      closing: 0.00441
      low: [0.0348, 0.0497, 0.0337, 0.0251, 0.0212, 0.0207, 0.0185, 0.016, 0.0134, 0.0118, 0.0097, 0.0087,
        0.0079, 0.008, 0.008, 0.0076, 0.0071, 0.0066, 0.006, 0.0056, 0.0053, 0.0053]
      high: [0.0365, 0.0322, 0.032, 0.0275, 0.0229, 0.0175, 0.0181, 0.02, 0.0216, 0.0214, 0.0204, 0.0197,
        0.02, 0.0209, 0.0219, 0.0225, 0.0213, 0.0183, 0.0133, 0.0082, 0.0038, 0.0005]
    migration: {usual_share: 0.695, intake: 2.9, crowding: 0.149, surge: 4.69, memory: 0.906}
  errors:
    pooled:
      fertility:
        scale: 0.0375
        slopes: [0.0, 0.105, 0.0]
        kappa: 0.241
        reversion: 0.0737
        by_age: null
        weight: 4.66
        level: 0.978
      mortality:
        scale: 0.0468
        slopes: [0.0, 0.0, -0.404]
        kappa: 0.121
        reversion: 0.02
        by_age: {0-14: 1.44, 15-29: 1.44, 30-44: 1.44, 45-54: 1.01, 55-64: 0.81, 65-74: 0.8, 75-84: 0.69,
          85-94: 0.63, 95+: 0.73}
        weight: 1.05
        level: 1.12
      migration:
        scale: 1.38
        slopes: [-0.222, 0.532, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        weight: 0.399
        level: 1.08
    naive:
      fertility:
        scale: 0.0467
        slopes: [0.0, 0.623, 0.0]
        kappa: 0.262
        reversion: 0.0465
        by_age: null
        weight: 6.89
        level: 1.01
      mortality:
        scale: 0.0449
        slopes: [0.0, 0.0, -0.262]
        kappa: 0.244
        reversion: 0.02
        by_age: {0-14: 1.49, 15-29: 1.4, 30-44: 1.42, 45-54: 0.99, 55-64: 0.78, 65-74: 0.78, 75-84: 0.7,
          85-94: 0.64, 95+: 0.8}
        weight: 0.613
        level: 1.19
      migration:
        scale: 1.95
        slopes: [-0.196, 0.422, 0.0]
        kappa: 0.0
        reversion: 0.0798
        by_age: null
        weight: 0.223
        level: 1.21
- without: [FIN, NLD, Algeria, Bahamas, Chad, Congo, Ecuador, Ethiopia, Finland, Guam, Jordan, Lebanon,
    Maldives, Mongolia, Oman, Republic of Korea, Serbia, South Sudan, Tonga, Venezuela (Bolivarian Republic
      of)]
  rule:
    fertility: {level: 1.57, pull: 0.0391, fastest: 0.0222, low_memory: 0.595, high_memory: 0.931, recovery: 2.52}
    mortality:
      own_share: 0.633
      closing: 0.00127
      low: [0.0335, 0.0468, 0.0326, 0.0253, 0.0197, 0.0191, 0.0167, 0.0145, 0.0124, 0.011, 0.0087, 0.0076,
        0.0065, 0.0069, 0.0069, 0.0069, 0.0064, 0.0056, 0.0048, 0.0042, 0.0038, 0.0036]
      high: [0.0388, 0.0334, 0.0328, 0.027, 0.0238, 0.0183, 0.0181, 0.0187, 0.0197, 0.0197, 0.0194, 0.0194,
        0.0201, 0.0212, 0.0225, 0.0232, 0.0224, 0.0197, 0.0152, 0.0103, 0.0057, 0.0022]
    migration: {usual_share: 0.431, intake: 2.64, crowding: 0.21, surge: 5.5, memory: 0.938}
  errors:
    pooled:
      fertility:
        scale: 0.037
        slopes: [0.0, -0.0666, 0.0]
        kappa: 0.28
        reversion: 0.078
        by_age: null
        weight: 7.39
        level: 0.988
      mortality:
        scale: 0.0497
        slopes: [0.0, 0.0, -0.354]
        kappa: 0.0926
        reversion: 0.02
        by_age: {0-14: 1.52, 15-29: 1.53, 30-44: 1.43, 45-54: 1.01, 55-64: 0.83, 65-74: 0.78, 75-84: 0.65,
          85-94: 0.59, 95+: 0.68}
        weight: 0.528
        level: 1.19
      migration:
        scale: 1.62
        slopes: [-0.272, 0.291, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        weight: 0.442
        level: 1.03
    naive:
      fertility:
        scale: 0.0483
        slopes: [0.0, 0.52, 0.0]
        kappa: 0.288
        reversion: 0.0471
        by_age: null
        weight: 6.05
        level: 1.01
      mortality:
        scale: 0.0489
        slopes: [0.0, 0.0, -0.23]
        kappa: 0.206
        reversion: 0.02
        by_age: {0-14: 1.56, 15-29: 1.5, 30-44: 1.41, 45-54: 0.97, 55-64: 0.79, 65-74: 0.75, 75-84: 0.65,
          85-94: 0.59, 95+: 0.77}
        weight: 0.292
        level: 1.3
      migration:
        scale: 2.13
        slopes: [-0.257, 0.219, 0.0]
        kappa: 0.0
        reversion: 0.0687
        by_age: null
        weight: 0.301
        level: 1.11
- without: [FRA, RUS, Angola, Bangladesh, Channel Islands, Cuba, Egypt, Fiji, Guinea, Kiribati, Lesotho,
    Mali, Myanmar, Papua New Guinea, Reunion, Russian Federation, Sierra Leone, Sri Lanka, Turkey, Yemen]
  rule:
    fertility: {level: 1.53, pull: 0.0381, fastest: 0.0233, low_memory: 0.596, high_memory: 0.923, recovery: 2.53}
    mortality:
      own_share: 0.721
      closing: 0.00202
      low: [0.037, 0.0531, 0.0375, 0.0283, 0.0234, 0.0232, 0.0212, 0.0189, 0.016, 0.0141, 0.0118, 0.0106,
        0.0095, 0.009, 0.0085, 0.0079, 0.0072, 0.0068, 0.0064, 0.0059, 0.0054, 0.0051]
      high: [0.0373, 0.0309, 0.0306, 0.0258, 0.0218, 0.0158, 0.0162, 0.0176, 0.0195, 0.0199, 0.0195, 0.0193,
        0.02, 0.0216, 0.0229, 0.0238, 0.0226, 0.0193, 0.0143, 0.0093, 0.0052, 0.0018]
    migration: {usual_share: 0.527, intake: 3.3, crowding: 0.184, surge: 8.44, memory: 0.918}
  errors:
    pooled:
      fertility:
        scale: 0.0358
        slopes: [0.0, 0.129, 0.0]
        kappa: 0.326
        reversion: 0.0864
        by_age: null
        weight: 3.42
        level: 0.983
      mortality:
        scale: 0.047
        slopes: [0.0, 0.0, -0.373]
        kappa: 0.112
        reversion: 0.02
        by_age: {0-14: 1.46, 15-29: 1.43, 30-44: 1.44, 45-54: 1.02, 55-64: 0.82, 65-74: 0.78, 75-84: 0.69,
          85-94: 0.64, 95+: 0.71}
        weight: 0.921
        level: 1.12
      migration:
        scale: 1.56
        slopes: [-0.278, 0.517, 0.0]
        kappa: 0.0
        reversion: 0.05
        by_age: null
        weight: 0.254
        level: 1.08
    naive:
      fertility:
        scale: 0.0451
        slopes: [0.0, 0.655, 0.0]
        kappa: 0.287
        reversion: 0.0442
        by_age: null
        weight: 7.39
        level: 1.01
      mortality:
        scale: 0.0447
        slopes: [0.0, 0.0, -0.237]
        kappa: 0.259
        reversion: 0.02
        by_age: {0-14: 1.51, 15-29: 1.39, 30-44: 1.42, 45-54: 0.97, 55-64: 0.8, 65-74: 0.78, 75-84: 0.71,
          85-94: 0.63, 95+: 0.79}
        weight: 0.41
        level: 1.27
      migration:
        scale: 2.17
        slopes: [-0.253, 0.436, 0.0]
        kappa: 0.0
        reversion: 0.0707
        by_age: null
        weight: 0.223
        level: 1.15

title: Do the audit's tests keep their level?
description: >-
  How often each test of a forecaster's own record rejects at a nominal 10%. The series is an AR(1).
  Under the null the forecaster is optimal; for encompassing it adds noise to an optimal benchmark, and
  for direction it forecasts another series' changes. A test that is undefined does not reject.

experiments:
  efficient:
    for_each: &grid {rho: [0.7, 0.9, 0.98], h: [1, 4, 12, 24]}
    labels: &labels {process: "AR({rho})", h: "{h}", variance: ewc}
    <<: &records
      kind: calibration
      horizon: "{h}"
      forecasts: [20, 40, 120, 480]
      replications: {quick: 100, paper: 1000}
    forecaster: {persistence: "{rho}"}
    tests: &own [bias, mincer_zarnowitz, revision_error, nordhaus]
  tails:
    <<: *records
    for_each: {errors: [t, garch], h: [1, 4, 12]}
    labels: {<<: *labels, process: "{errors}"}
    forecaster: {errors: "{errors}"}
    tests: *own
  noisy:
    <<: *records
    for_each: *grid
    labels: *labels
    forecaster: {persistence: "{rho}", under_null: noisy}
    tests: [encompassing]
  unrelated:
    <<: *records
    for_each: *grid
    labels: *labels
    forecaster: {persistence: "{rho}", under_null: unrelated}
    tests: [direction]
  ranges:
    <<: *records
    for_each: *grid
    labels: *labels
    forecaster: {persistence: "{rho}", ranges: normal}
    tests: &of_ranges [coverage, calibration]
  three_quantiles:
    <<: *records
    for_each: {h: [1, 4, 12]}
    labels: {<<: *labels, process: three quantiles}
    forecaster: {ranges: quantiles}
    tests: *of_ranges

  published: &published
    <<: *records
    for_each: {h: [1, 4, 12]}
    labels: {process: AR(0.9), h: "{h}", variance: bartlett}
    variance: bartlett
    forecaster: {}
    tests: *own
  published_noisy: {<<: *published, forecaster: {under_null: noisy}, tests: [encompassing]}
  published_unrelated: {<<: *published, forecaster: {under_null: unrelated}, tests: [direction]}
  published_ranges: {<<: *published, forecaster: {ranges: normal}, tests: [calibration]}

goals:
  - text: With the cosine variance, a test's size is at most 0.15
    select: {quantity: size, variance: ewc}
    at_most: 0.15

tables:
  size:
    title: Size
    caption: Rejection rates at a nominal 0.10, by steps ahead and number of forecasts.
    digits: 2
    select: {quantity: size}
    rows: &rows
      - bias: {test: bias}
        mincer_zarnowitz: {test: mincer_zarnowitz}
        revision_error: {test: revision_error}
        nordhaus: {test: nordhaus}
        encompassing: {test: encompassing}
        direction: {test: direction}
        coverage: {test: coverage}
        calibration: {test: calibration}
      - AR(0.7): {process: AR(0.7)}
        AR(0.9): {process: AR(0.9), variance: ewc}
        AR(0.98): {process: AR(0.98)}
        Heavy tails: {process: t}
        GARCH: {process: garch}
        Three quantiles: {process: three quantiles}
        "AR(0.9), Bartlett": {variance: bartlett}
    columns: &shapes
      - {h = 1: {h: 1}, h = 4: {h: 4}, h = 12: {h: 12}, h = 24: {h: 24}}
      - {"20": {forecasts: 20}, "40": {forecasts: 40}, "120": {forecasts: 120}, "480": {forecasts: 480}}
  power:
    title: Power
    caption: >-
      Against a forecaster who is sluggish and biased; for encompassing and direction, against an
      optimal one; for ranges, against errors half as large again as they allow for. The Bartlett rows are not adjusted for their size.
    digits: 2
    select: {quantity: power}
    rows: *rows
    columns: *shapes

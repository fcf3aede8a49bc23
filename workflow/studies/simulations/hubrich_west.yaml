title: "Hubrich and West: simulations"
description: >-
  An aggregate is the sum of three or four components that follow a VAR(1). The benchmark is an
  AR(1) in the aggregate, and each of m alternatives adds a lag of one component. Windows roll.
paper: hubrich_west

experiments:
  size_2: &two
    kind: forecasting
    process:
      equations: {a: &a {constant: 1, a(-1): 0.5}, b: &b {constant: 1, b(-1): 0.5}, c: &c {constant: 1, c(-1): 0.5}}
      target: [a, b, c]
    models:
      ar: {lags: 1}
      with_a: {lags: 1, predictors: {a: 1}}
      with_b: {lags: 1, predictors: {b: 1}}
    schemes: [rolling]
    windows: [40, 100, 200, 400]
    forecasts: [40, 100, 200]
    tests: {asymptotic: [max_t, chi2_adj, chi2_unadj], bootstrap: [reality_check]}
    block_length: 2
    replications: {quick: 512, paper: 1000}
    draws: {quick: 199, paper: 1000}
    densities: true
  size_4: &four
    <<: *two
    process:
      equations: {a: *a, b: *b, c: *c, d: {constant: 1, d(-1): 0.5}}
      target: [a, b, c, d]
    models:
      ar: {lags: 1}
      with_a: {lags: 1, predictors: {a: 1}}
      with_b: {lags: 1, predictors: {b: 1}}
      with_c: {lags: 1, predictors: {c: 1}}
      with_d: {lags: 1, predictors: {d: 1}}
    densities: false
  power_2:
    <<: *two
    process:
      equations:
        a: &linked_a {constant: 1, a(-1): 0.5, b(-1): -0.6}
        b: &linked_b {constant: 1, a(-1): -0.4, b(-1): 0.3}
        c: *c
      target: [a, b, c]
    densities: false
  power_4:
    <<: *four
    process:
      equations: {a: *linked_a, b: *linked_b, c: {constant: 1, c(-1): 0.3}, d: {constant: 1, d(-1): 0.3}}
      target: [a, b, c, d]
  critical_values:
    kind: critical_values
    correlations: [1, 0.8, 0.6, 0.4, 0.2, 0, -0.2, -0.4, -0.6, -0.8, -1]
    levels: [0.05, 0.1]

tables:
  table_1:
    title: Table 1
    printed: Table 1
    caption: Critical values for the larger of two standard normals with correlation ρ. They are exact, not simulated.
    select: {experiment: critical_values}
    rows: {5%: {level: 0.05}, 10%: {level: 0.1}}
    columns:
      - ρ: {}
      - "1": {term: 1.0}
        "0.8": {term: 0.8}
        "0.6": {term: 0.6}
        "0.4": {term: 0.4}
        "0.2": {term: 0.2}
        "0": {term: 0.0}
        "-0.2": {term: -0.2}
        "-0.4": {term: -0.4}
        "-0.6": {term: -0.6}
        "-0.8": {term: -0.8}
        "-1": {term: -1.0}
  table_2: &table
    title: Table 2
    printed: Table 2
    caption: Size at 10%, one step ahead.
    select: {experiment: [size_2, size_4], quantity: rejection_rate}
    rows:
      - &forecasts {P = 40: {forecasts: 40}, P = 100: {forecasts: 100}, P = 200: {forecasts: 200}}
      - max t adj.: {test: max_t}
        χ² adj.: {test: chi2_adj}
        χ² unadj.: {test: chi2_unadj}
        Reality check: {test: reality_check}
    columns:
      - {m = 2: {experiment: [size_2, power_2]}, m = 4: {experiment: [size_4, power_4]}}
      - &windows {R = 40: {window: 40}, R = 100: {window: 100}, R = 200: {window: 200}, R = 400: {window: 400}}
  table_3:
    <<: *table
    title: Table 3
    printed: Table 3
    caption: Power at 10%, not adjusted for size.
    select: {experiment: [power_2, power_4], quantity: rejection_rate}

figures:
  figure_1a: &density
    kind: density
    title: "Figure 1A: MSPE differences under the null, P = 100"
    caption: The benchmark's MSPE less an alternative's. It centres below zero, and less so as the window grows.
    select: {experiment: size_2, model: with_a, quantity: density_of_difference, forecasts: 100}
    columns: *windows
    x_label: MSPE difference
    reference: 0
  figure_1b:
    <<: *density
    title: "Figure 1B: MSPE differences under the null, R = 100"
    caption: More forecasts tighten the density around the same negative value.
    select: {experiment: size_2, model: with_a, quantity: density_of_difference, window: 100}
    columns: *forecasts

title: "Granziera, Hubrich and Moon: simulations"
description: >-
  Three predictors are added in turn to an AR(1), on recursive windows. In DGP 1 they are
  independent AR(1)s; in DGP 2 they follow a VAR(1). Four steps ahead the errors are MA(3).
paper: granziera_hubrich_moon

experiments:
  size_1_1: &size_1_1
    kind: forecasting
    models:
      m0: {lags: 1}
      m1: {lags: 1, predictors: {x1: 1}}
      m2: {lags: 1, predictors: {x1: 1, x2: 1}}
      m3: {lags: 1, predictors: {x1: 1, x2: 1, x3: 1}}
    schemes: [recursive]
    windows: [80, 100, 200]
    forecasts: [40, 100]
    tests: {asymptotic: [qlr_i, qlr_d, max_t, qlr_i_unadj, qlr_d_unadj, max_t_unadj]}
    replications: {quick: 512, paper: 10000}
    block_length: 1
    labels: {aim: size, dgp: 1, horizon: 1}
    process:
      equations:
        y: {constant: 1, y(-1): 0.25}
        x1: {constant: 1, x1(-1): 0.8}
        x2: {constant: 1, x2(-1): 0.8}
        x3: {constant: 1, x3(-1): 0.8}
  size_1_4: &size_1_4
    <<: *size_1_1
    labels: {aim: size, dgp: 1, horizon: 4}
    horizon: 4
    process:
      equations:
        y: {constant: 1, y(-4): 0.25}
        x1: {constant: 1, x1(-1): 0.8}
        x2: {constant: 1, x2(-1): 0.8}
        x3: {constant: 1, x3(-1): 0.8}
      moving_average: [0.95, 0.9, 0.8]
  size_2_1: &size_2_1
    <<: *size_1_1
    labels: {aim: size, dgp: 2, horizon: 1}
    process:
      equations:
        y: {constant: 1, y(-1): 0.25}
        x1: {constant: 1, x1(-1): 0.6, x2(-1): 0.1}
        x2: {constant: 1, x1(-1): 0.6, x2(-1): 0.25}
        x3: {constant: 1, x3(-1): 0.9}
  size_2_4: &size_2_4
    <<: *size_1_1
    labels: {aim: size, dgp: 2, horizon: 4}
    horizon: 4
    process:
      equations:
        y: {constant: 1, y(-4): 0.25}
        x1: {constant: 1, x1(-1): 0.6, x2(-1): 0.1}
        x2: {constant: 1, x1(-1): 0.6, x2(-1): 0.25}
        x3: {constant: 1, x3(-1): 0.9}
      moving_average: [0.95, 0.9, 0.8]
  power_1_1: &power_1_1
    <<: *size_1_1
    labels: {aim: power, dgp: 1, horizon: 1}
    process:
      equations:
        y: {constant: 1, y(-1): 0.25, x1(-1): 0.05, x2(-1): 0.05, x3(-1): 0.25}
        x1: {constant: 1, x1(-1): 0.8}
        x2: {constant: 1, x2(-1): 0.8}
        x3: {constant: 1, x3(-1): 0.8}
  power_1_4: &power_1_4
    <<: *size_1_1
    labels: {aim: power, dgp: 1, horizon: 4}
    horizon: 4
    process:
      equations:
        y: {constant: 1, y(-4): 0.25, x1(-4): 0.15, x2(-4): 0.15, x3(-4): 0.75}
        x1: {constant: 1, x1(-1): 0.8}
        x2: {constant: 1, x2(-1): 0.8}
        x3: {constant: 1, x3(-1): 0.8}
      moving_average: [0.95, 0.9, 0.8]
  power_2_1: &power_2_1
    <<: *size_1_1
    labels: {aim: power, dgp: 2, horizon: 1}
    process:
      equations:
        y: {constant: 1, y(-1): 0.25, x1(-1): 0.15, x2(-1): 0.15, x3(-1): -0.15}
        x1: {constant: 1, x1(-1): 0.6, x2(-1): 0.1}
        x2: {constant: 1, x1(-1): 0.6, x2(-1): 0.25}
        x3: {constant: 1, x3(-1): 0.9}
  power_2_4: &power_2_4
    <<: *size_1_1
    labels: {aim: power, dgp: 2, horizon: 4}
    horizon: 4
    process:
      equations:
        y: {constant: 1, y(-4): 0.25, x1(-4): 0.25, x2(-4): 0.25, x3(-4): -0.25}
        x1: {constant: 1, x1(-1): 0.6, x2(-1): 0.1}
        x2: {constant: 1, x1(-1): 0.6, x2(-1): 0.25}
        x3: {constant: 1, x3(-1): 0.9}
      moving_average: [0.95, 0.9, 0.8]
  # The paper gives its bootstraps fewer replications.
  size_1_1_bootstrap:
    <<: *size_1_1
    tests: &tests
      bootstrap: [qlr_i, qlr_d, max_t, max_f, qlr_i_unadj, qlr_d_unadj, max_t_unadj, max_f_unadj,
        reality_check, spa, spa_cs]
    replications: &replications {quick: 200, paper: 1000}
    draws: &draws {quick: 99, paper: 500}
  size_1_4_bootstrap: {<<: *size_1_4, tests: *tests, replications: *replications, draws: *draws}
  size_2_1_bootstrap: {<<: *size_2_1, tests: *tests, replications: *replications, draws: *draws}
  size_2_4_bootstrap: {<<: *size_2_4, tests: *tests, replications: *replications, draws: *draws}
  power_1_1_bootstrap: {<<: *power_1_1, size_from: size_1_1_bootstrap, tests: *tests, replications: *replications, draws: *draws}
  power_1_4_bootstrap: {<<: *power_1_4, size_from: size_1_4_bootstrap, tests: *tests, replications: *replications, draws: *draws}
  power_2_1_bootstrap: {<<: *power_2_1, size_from: size_2_1_bootstrap, tests: *tests, replications: *replications, draws: *draws}
  power_2_4_bootstrap: {<<: *power_2_4, size_from: size_2_4_bootstrap, tests: *tests, replications: *replications, draws: *draws}

tables:
  table_1: &adjusted
    title: Table 1
    printed: Table 1
    caption: Size at 10%. T is the first estimation sample and P the out-of-sample period.
    select: {aim: size, quantity: rejection_rate}
    chosen:
      SPA: &blocks The paper states no block length. Of nine readings, blocks of 1 fit SPA H best.
    rows:
      - &steps {One step: {horizon: 1}, Four steps: {horizon: 4}}
      - Bootstrap QLR I: {test: qlr_i, method: bootstrap}
        Bootstrap QLR D: {test: qlr_d, method: bootstrap}
        Bootstrap max-t: {test: max_t, method: bootstrap}
        Bootstrap max-F: {test: max_f, method: bootstrap}
        Normal QLR I: {test: qlr_i, method: asymptotic}
        Normal QLR D: {test: qlr_d, method: asymptotic}
        Normal max-t: {test: max_t, method: asymptotic}
        SPA W: {test: reality_check, method: bootstrap}
        SPA H: {test: spa, method: bootstrap}
        SPA CS: {test: spa_cs, method: bootstrap}
    columns:
      - {DGP 1: {dgp: 1}, DGP 2: {dgp: 2}}
      - {P = 40: {forecasts: 40}, P = 100: {forecasts: 100}}
      - {T = 80: {window: 80}, T = 100: {window: 100}, T = 200: {window: 200}}
  table_2: &unadjusted
    <<: *adjusted
    title: Table 2
    printed: Table 2
    caption: Size at 10% without the Clark-West adjustment. One cell is an evident misprint in the paper and is not scored.
    chosen: {}
    rows:
      - *steps
      - Bootstrap QLR I, unadj.: {test: qlr_i_unadj, method: bootstrap}
        Bootstrap QLR D, unadj.: {test: qlr_d_unadj, method: bootstrap}
        Bootstrap max-t, unadj.: {test: max_t_unadj, method: bootstrap}
        Bootstrap max-F, unadj.: {test: max_f_unadj, method: bootstrap}
        Normal QLR I, unadj.: {test: qlr_i_unadj, method: asymptotic}
        Normal QLR D, unadj.: {test: qlr_d_unadj, method: asymptotic}
        Normal max-t, unadj.: {test: max_t_unadj, method: asymptotic}
  table_3:
    <<: *adjusted
    title: Table 3
    printed: Table 3
    caption: Power at 10%. Only SPA W is adjusted for size.
    chosen:
      SPA W: >-
        Of twelve readings, SPA W's printed power fits best if it takes its critical values from the
        null experiment.
      SPA: *blocks
    select: {aim: power}
    rows:
      - *steps
      - Bootstrap QLR I: &raw {test: qlr_i, method: bootstrap, quantity: rejection_rate}
        Bootstrap QLR D: {<<: *raw, test: qlr_d}
        Bootstrap max-t: {<<: *raw, test: max_t}
        Bootstrap max-F: {<<: *raw, test: max_f}
        Normal QLR I: {<<: *raw, method: asymptotic}
        Normal QLR D: {<<: *raw, test: qlr_d, method: asymptotic}
        Normal max-t: {<<: *raw, test: max_t, method: asymptotic}
        SPA W: {<<: *raw, test: reality_check, quantity: size_adjusted_power}
        White's test, not adjusted: {<<: *raw, test: reality_check}
        SPA H: {<<: *raw, test: spa}
        SPA CS: {<<: *raw, test: spa_cs}
  table_4:
    <<: *unadjusted
    title: Table 4
    printed: Table 4
    caption: Power at 10% without the Clark-West adjustment.
    select: {aim: power, quantity: rejection_rate}

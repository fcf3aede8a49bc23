title: "Clark and West: simulations"
description: >-
  Size and power of pairwise tests for nested models. DGP 1 resembles monthly stock returns and a
  dividend-price ratio; DGP 2 resembles quarterly GDP growth and an activity index. Year-ahead
  forecasts are of the sum over the year, with Bartlett weights and h - 1 lags.
paper: clark_west

experiments:
  dgp1: &dgp1
    kind: forecasting
    process: &returns
      equations: {y: {constant: 0.5}, z: &ratio {constant: 0.15, z(-1): 0.95}}
      # The correlation is -0.75.
      covariance: [[18.0, -0.503115295], [-0.503115295, 0.025]]
    models: {small: {}, large: {predictors: {z: 1}}}
    schemes: [rolling, recursive]
    windows: [120, 240]
    forecasts: [120, 240, 360, 720]
    levels: [0.1, 0.05]
    tests:
      asymptotic: [clark_west, dm, ccs]
      simulated_limit: [clark_west]
      bootstrap: [clark_west, dm, ccs]
    nested_bootstrap: model_based
    replications: {quick: 256, paper: 5000}
    draws: {quick: 99, paper: 999}
    densities: true
  dgp2: &dgp2
    <<: *dgp1
    process:
      equations:
        y: {constant: 2.237, y(-1): 0.261}
        z: &index {z(-1): 0.804, z(-2): -0.221, z(-3): 0.226, z(-4): -0.205}
      covariance: &shocks [[10.505, 1.036], [1.036, 0.366]]
    models: {small: {lags: 1}, large: {lags: 1, predictors: {z: 4}}}
    windows: [80, 120]
    forecasts: [40, 80, 120, 160]
    densities: false
  garch: {<<: *dgp1, process: {<<: *returns, errors: garch}, windows: [120], densities: false}
  multiplicative: {<<: *dgp1, process: {<<: *returns, errors: multiplicative}, windows: [120], densities: false}
  dgp1_year: {<<: *dgp1, horizon: 12, measure: sum, densities: false}
  dgp2_year: {<<: *dgp2, horizon: 4, measure: sum}
  dgp1_power:
    <<: *dgp1
    process: {<<: *returns, equations: {y: {constant: 0.5, z(-1): 0.35}, z: *ratio}}
    size_from: dgp1
    densities: false
  dgp2_power:
    <<: *dgp2
    process:
      equations:
        y: {constant: 2.237, y(-1): 0.261, z(-1): 3.363, z(-2): -0.633, z(-3): -0.377, z(-4): -0.529}
        z: *index
      covariance: *shocks
    size_from: dgp2

tables:
  table_1: &table
    title: Table 1
    printed: Table 1
    caption: Size at 10%, one step ahead. P takes its first value under DGP 1 and its second under DGP 2.
    select: {experiment: [dgp1, dgp2], quantity: rejection_rate, level: 0.1}
    rows:
      - &schemes {Rolling: {scheme: rolling}, Recursive: {scheme: recursive}}
      - &designs
        DGP 1, R=120: {experiment: &first [dgp1, dgp1_year, dgp1_power], window: 120}
        DGP 1, R=240: {experiment: *first, window: 240}
        DGP 2, R=80: {experiment: &second [dgp2, dgp2_year, dgp2_power], window: 80}
        DGP 2, R=120: {experiment: *second, window: 120}
      - &five
        MSPE-adjusted: &adjusted {test: clark_west, method: asymptotic}
        MSPE-normal: &normal {test: dm, method: asymptotic}
        CCS: &ccs {test: ccs, method: asymptotic}
        MSPE-adj., simulated: &simulated {test: clark_west, method: simulated_limit}
        MSPE-adj., bootstrap: &bootstrap {test: clark_west, method: bootstrap}
    columns:
      P = 120 or 40: {place: 1}
      P = 240 or 80: {place: 2}
      P = 360 or 120: {place: 3}
      P = 720 or 160: {place: 4}
  table_2: &heteroskedastic
    title: Table 2
    printed: Table 2
    caption: Size at 10% under DGP 1 with conditional heteroskedasticity, R = 120.
    select: {quantity: rejection_rate, level: 0.1}
    rows: [*schemes, &errors {GARCH: {experiment: garch}, Multiplicative: {experiment: multiplicative}}, *five]
    columns: {P = 120: {place: 1}, P = 240: {place: 2}, P = 360: {place: 3}, P = 720: {place: 4}}
  table_3:
    <<: *table
    title: Table 3
    printed: Table 3
    caption: Size-adjusted power at 10%, with critical values from the experiments of Table 1.
    select: {quantity: size_adjusted_power, level: 0.1}
    rows: [*schemes, *designs, {MSPE-adjusted: *adjusted, MSPE-normal: *normal, CCS: *ccs}]
  appendix_table_1:
    <<: *table
    title: Appendix Table 1
    printed: Appendix Table 1
    caption: Size of the bootstrap tests at 10%.
    rows:
      - *schemes
      - *designs
      - &three
        MSPE-adj., bootstrap: *bootstrap
        MSPE, bootstrap: &raw {test: dm, method: bootstrap}
        CCS, bootstrap: &moments {test: ccs, method: bootstrap}
  appendix_table_2:
    <<: *heteroskedastic
    title: Appendix Table 2
    printed: Appendix Table 2
    caption: Size of the bootstrap tests at 10% with conditional heteroskedasticity.
    rows: [*schemes, *errors, *three]
  appendix_table_3: &all
    <<: *table
    title: Appendix Table 3
    printed: Appendix Table 3
    caption: Size at 5%, one step ahead.
    select: {experiment: [dgp1, dgp2], quantity: rejection_rate, level: 0.05}
    rows:
      - *schemes
      - *designs
      - &seven
        MSPE-adjusted: *adjusted
        MSPE-normal: *normal
        CCS: *ccs
        MSPE-adj., simulated: *simulated
        MSPE-adj., bootstrap: *bootstrap
        MSPE, bootstrap: *raw
        CCS, bootstrap: *moments
  appendix_table_4:
    <<: *heteroskedastic
    title: Appendix Table 4
    printed: Appendix Table 4
    caption: Size at 5% with conditional heteroskedasticity.
    select: {quantity: rejection_rate, level: 0.05}
    rows: [*schemes, *errors, *seven]
  appendix_table_5:
    <<: *all
    title: Appendix Table 5
    printed: Appendix Table 5
    caption: Size at 10%, a year ahead.
    select: {experiment: [dgp1_year, dgp2_year], quantity: rejection_rate, level: 0.1}
  appendix_table_6:
    <<: *all
    title: Appendix Table 6
    printed: Appendix Table 6
    caption: Power at 10%, not adjusted for size. Cells without a printed number are garbled in our copy of the paper.
    select: {experiment: [dgp1_power, dgp2_power], quantity: rejection_rate, level: 0.1}

figures:
  figure_1:
    kind: density
    title: "Figure 1: null densities of the t-statistics, DGP 1, R = 240"
    caption: A test rejects to the right of the dotted line, 1.282. Without the adjustment the density drifts left as P grows.
    select: {experiment: dgp1, window: 240, quantity: density_of_statistic}
    panels: [*schemes, {MSPE-normal: *normal, MSPE-adjusted: *adjusted}]
    columns: {P = 120: {forecasts: 120}, P = 240: {forecasts: 240}, P = 720: {forecasts: 720}}
    x_label: t-statistic
    reference: 1.282

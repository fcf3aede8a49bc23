title: "Hansen, Lunde and Nason: simulations"
description: >-
  Design I.A spreads m mean losses evenly, with equal correlations and stochastic volatility. Design
  I.B has one, two or five best models among ten. Design II compares twelve regressions in sample.
  The printed results follow the "min" rule; the range and max rules are shown beside it.
paper: hansen_lunde_nason

experiments:
  spread:
    for_each: {m: [10, 40, 100], phi: [0, 0.5, 0.8], rho: [0, 0.5, 0.75, 0.95], lambda: [0, 5, 10, 20, 40]}
    labels: {design: I.A, m: "{m}", phi: "{phi}", rho: "{rho}", lambda: "{lambda}"}
    kind: losses
    observations: 250
    models: "{m}"
    spread: "{lambda}"
    correlation: "{rho}"
    volatility: "{phi}"
    tests: &rules [mcs_min, mcs_range, mcs_max]
    block_length: 2
    replications: &replications {quick: 200, paper: 2500}
    draws: &draws {quick: 192, paper: 1000}
  dependent:
    for_each: {best: [1, 2, 5], rho: [0, 0.5, 0.75], n: [30, 100, 200, 400, 600, 800, 1000]}
    labels: {design: I.B, best: "{best}", rho: "{rho}", n: "{n}"}
    kind: losses
    observations: "{n}"
    models: 10
    steps: [["{best}", 0.2]]
    correlation: "{rho}"
    decaying: true
    tests: *rules
    block_length: 2
    replications: *replications
    draws: *draws
  regressions:
    for_each: {n: [50, 100, 500], rho: [0.3, 0.9]}
    labels: {design: II, n: "{n}", rho: "{rho}"}
    kind: in_sample
    observations: "{n}"
    correlation: "{rho}"
    r_squared: 0.5
    block_length: 1
    models:
      X0: []
      X0, X1: [1]
      X0, X1 to X2: [1, 2]
      X0, X1 to X3: [1, 2, 3]
      X0, X1 to X4: [1, 2, 3, 4]
      X0, X1 to X5: [1, 2, 3, 4, 5]
      X0, X1 to X6: [1, 2, 3, 4, 5, 6]
      X0, X2: [2]
      X0, X2 to X3: [2, 3]
      X0, X2 to X4: [2, 3, 4]
      X0, X2 to X5: [2, 3, 4, 5]
      X0, X2 to X6: [2, 3, 4, 5, 6]
    replications: {quick: 256, paper: 10000}
    draws: {quick: 500, paper: 1000}

tables:
  table_2: &table
    title: Table 2
    printed: Table 2
    caption: Design I.A by the printed rule. Coverage is how often the 90% set holds every best model; size is its mean number of models.
    select: {design: I.A, test: mcs_min}
    chosen: {"": The printed sizes follow another rule than the text defines.}
    rows:
      - {φ = 0: {phi: 0}, φ = 0.5: {phi: 0.5}, φ = 0.8: {phi: 0.8}}
      - {Coverage: {quantity: coverage}, Size: {quantity: set_size, digits: 2}}
      - {λ = 0: {lambda: 0}, λ = 5: {lambda: 5}, λ = 10: {lambda: 10}, λ = 20: {lambda: 20}, λ = 40: {lambda: 40}}
    columns:
      - {m = 10: {m: 10}, m = 40: {m: 40}, m = 100: {m: 100}}
      - {ρ = 0: {rho: 0}, ρ = 0.5: {rho: 0.5}, ρ = 0.75: {rho: 0.75}, ρ = 0.95: {rho: 0.95}}
  table_2_range:
    {<<: *table, title: Table 2 by the range rule, printed: null, caption: The same by the default rule., select: {design: I.A, test: mcs_range}}
  table_2_max:
    {<<: *table, title: Table 2 by the max rule, printed: null, caption: The same by the rule that the paper's text defines., select: {design: I.A, test: mcs_max}}
  table_3:
    title: Table 3
    printed: Table 3
    caption: Design II. Mean Q and degrees of freedom, and how often each regression is in the 90% set by each criterion.
    select: {design: II}
    rows:
      - {n = 50: {n: 50}, n = 100: {n: 100}, n = 500: {n: 500}}
      - X0: {model: "X0"}
        X0, X1: {model: "X0, X1"}
        X0, X1 to X2: {model: "X0, X1 to X2"}
        X0, X1 to X3: {model: "X0, X1 to X3"}
        X0, X1 to X4: {model: "X0, X1 to X4"}
        X0, X1 to X5: {model: "X0, X1 to X5"}
        X0, X1 to X6: {model: "X0, X1 to X6"}
        X0, X2: {model: "X0, X2"}
        X0, X2 to X3: {model: "X0, X2 to X3"}
        X0, X2 to X4: {model: "X0, X2 to X4"}
        X0, X2 to X5: {model: "X0, X2 to X5"}
        X0, X2 to X6: {model: "X0, X2 to X6"}
    columns:
      - Q: {quantity: q, digits: 1}
        k*: {quantity: k_star, digits: 2}
        KLIC: {test: mcs_klic}
        AIC*: {test: mcs_aic}
        BIC*: {test: mcs_bic}
      - {ρ = 0.3: {rho: 0.3}, ρ = 0.9: {rho: 0.9}}

figures:
  figure_1: &figure
    kind: lines
    title: "Figure 1: design I.B by the printed rule"
    caption: On the left, how often the 90% set holds every best model; on the right, its mean number of models.
    select: {design: I.B, test: mcs_min}
    panels:
      - {One best: {best: 1}, Two best: {best: 2}, Five best: {best: 5}}
      - {coverage: {quantity: coverage}, size: {quantity: set_size}}
    rows: {30: {n: 30}, 100: {n: 100}, 200: {n: 200}, 400: {n: 400}, 600: {n: 600}, 800: {n: 800}, 1000: {n: 1000}}
    columns: {ρ = 0: {rho: 0}, ρ = 0.5: {rho: 0.5}, ρ = 0.75: {rho: 0.75}}
    x_label: sample size
  figure_1_range: {<<: *figure, title: Figure 1 by the range rule, select: {design: I.B, test: mcs_range}}
  figure_1_max: {<<: *figure, title: Figure 1 by the max rule, select: {design: I.B, test: mcs_max}}
